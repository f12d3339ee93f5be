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
	tasks heap[*Task]
	gates []gate
	in    *heap[*queue] // the line's, or that of the gate where it waits; nil when empty
	at    int32
}

func (q *queue) index() *int32 { return &q.at }

func (q *queue) first() *Task { return q.tasks[0].item }

func (q *queue) moveTo(h *heap[*queue]) {
	if q.in != nil {
		q.in.remove(q)
	}
	if q.in = nil; len(q.tasks) > 0 {
		q.in = h
		h.push(q.tasks[0].key, q)
	}
}

// A line finds the most pressing task that nothing holds back, in logarithmic
// time however many lanes there are. A queue that meets a shut gate waits at that
// gate; whenever a gate may have opened, the best queue there comes back.
type line struct {
	open      heap[*queue] // not known to be held back
	unblocked queue
	hungry    queue // waiting for room in the budget
	attended  int   // queued tasks with that need
	lend      func(t *Task, level uint8)
}

func (l *line) add(t *Task, q *queue) {
	if t.queue = q; t.need&Attended != 0 {
		l.attended++
	}
	q.tasks.push(uint64(t.level())<<60|uint64(t.class)<<56|t.arrival, t)
	if t.at == 0 {
		q.moveTo(&l.open)
	}
	if q == &l.unblocked || q == &l.hungry {
		l.recallWaitersFor(t, t.lane.gates)
		l.recallWaitersFor(t, l.hungry.gates)
	}
}

func (l *line) remove(t *Task) {
	q, wasFirst := t.queue, t.at == 0
	if q.tasks.remove(t); t.need&Attended != 0 {
		l.attended--
	}
	if t.queue = nil; wasFirst {
		q.moveTo(&l.open)
		l.reopen(q.gates)
	}
}

// reopen brings back the best queue at each gate that would let it through now.
func (l *line) reopen(gates []gate) {
	for _, g := range gates {
		if waiting := *g.waiting(); len(waiting) > 0 && !g.stops(waiting[0].item.first()) {
			waiting[0].item.moveTo(&l.open)
		}
	}
}

// recallWaitersFor brings back the more pressing queues that wait for what t
// holds, so that they lend it their turn.
func (l *line) recallWaitersFor(t *Task, gates []gate) {
	for _, g := range gates {
		if waiting := *g.waiting(); len(waiting) > 0 && waiting[0].item.first().level() < t.level() && g.heldBy(t) {
			waiting[0].item.moveTo(&l.open)
		}
	}
}

// next returns the task that should have a free slot, or nil.
func (l *line) next() *Task {
	for len(l.open) > 0 {
		q := l.open[0].item
		shut := shutGate(q.first())
		if shut == nil {
			return q.first()
		}
		if holder := l.readyHolder(shut); holder != nil {
			return holder
		}
		if holder := l.hungryHolder(shut, q.first()); holder != nil {
			l.lend(holder, q.first().level())
			continue
		}
		q.moveTo(shut.waiting())
		l.reopen(q.gates)
	}
	return nil
}

func shutGate(t *Task) gate {
	for _, g := range t.queue.gates {
		if g.stops(t) {
			return g
		}
	}
	return nil
}

// readyHolder returns a task that needs only a slot to bring g nearer to opening, or nil.
func (l *line) readyHolder(g gate) *Task {
	for _, queued := range l.unblocked.tasks {
		if g.heldBy(queued.item) {
			return queued.item
		}
	}
	return nil
}

// hungryHolder returns a task that holds g and waits for room at a lower priority than waiter's, or nil.
func (l *line) hungryHolder(g gate, waiter *Task) (holder *Task) {
	if len(l.hungry.tasks) == 0 || waiter.level() == Low.level() {
		return nil
	}
	for _, queued := range l.hungry.tasks {
		if t := queued.item; g.heldBy(t) && t.level() <= waiter.level() {
			return nil // one is enough
		} else if g.heldBy(t) {
			holder = t
		}
	}
	return holder
}
