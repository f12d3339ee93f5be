package tasking

// A class is why a task is queued. Within a priority, earlier classes go first:
// finishing what has begun frees memory and goroutines.
type class uint8

const (
	unblocked class = iota // back from I/O; still holds its limits
	resumed                // back from Suspend
	awaited                // not started, and a suspended task waits for it
	required               // not started, and a started task will want it
	fresh
)

// A queue holds tasks that the same gates hold back, so that if its first
// cannot go on, none can.
type queue struct {
	// Nearly all tasks come in order, and go on a list. The others go on a heap.
	head, tail *Task
	rest       heap[*Task]

	gates []gate
	in    *heap[*queue] // the line's, or that of the gate where it waits; nil when empty
	at    int32
}

const onList = -1 // in place of an index in the heap

func (q *queue) index() *int32 { return &q.at }

// first returns nil if the queue is empty.
func (q *queue) first() *Task {
	if len(q.rest) > 0 && (q.head == nil || q.rest[0].key < q.head.key()) {
		return q.rest[0].item
	}
	return q.head
}

// all yields the tasks in no particular order.
func (q *queue) all(yield func(*Task) bool) {
	for t := q.head; t != nil; t = t.next {
		if !yield(t) {
			return
		}
	}
	for _, queued := range q.rest {
		if !yield(queued.item) {
			return
		}
	}
}

func (q *queue) push(t *Task) {
	switch {
	case q.tail == nil:
		t.at, q.head, q.tail = onList, t, t
	case q.tail.key() < t.key():
		t.at, t.prev, q.tail.next, q.tail = onList, q.tail, t, t
	default:
		q.rest.push(t.key(), t)
	}
}

func (q *queue) remove(t *Task) {
	if t.at != onList {
		q.rest.remove(t)
		return
	}
	if t.prev != nil {
		t.prev.next = t.next
	} else {
		q.head = t.next
	}
	if t.next != nil {
		t.next.prev = t.prev
	} else {
		q.tail = t.prev
	}
	t.prev, t.next = nil, nil
}

func (q *queue) moveTo(h *heap[*queue]) {
	if q.in != nil {
		q.in.remove(q)
	}
	q.in = nil
	if first := q.first(); first != nil {
		q.in = h
		h.push(first.key(), q)
	}
}
