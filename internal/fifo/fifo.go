// Package fifo has a first-in, first-out queue.
package fifo

// A Queue gives its items in the order in which they came. The zero Queue is
// empty. It is not safe for concurrent use.
type Queue[T any] struct {
	items []T
	first int
}

// keptRoom is the most items for which an empty queue keeps its memory.
const keptRoom = 256

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.items) - q.first }

// Push adds an item at the back.
func (q *Queue[T]) Push(item T) {
	if len(q.items) == cap(q.items) && q.first > len(q.items)/2 {
		n := copy(q.items, q.items[q.first:])
		clear(q.items[n:])
		q.items, q.first = q.items[:n], 0
	}
	q.items = append(q.items, item)
}

// Pop takes the item at the front. There must be one.
func (q *Queue[T]) Pop() T {
	var zero T
	item := q.items[q.first]
	q.items[q.first] = zero
	if q.first++; q.first == len(q.items) {
		if q.items, q.first = q.items[:0], 0; cap(q.items) > keptRoom {
			q.items = nil
		}
	}
	return item
}
