package fifo

import "testing"

func TestQueueThatNeverEmptiesKeepsItsOrderAndItsSize(t *testing.T) {
	var q Queue[int]
	for i := range 10_000 {
		if q.Push(i); i >= 10 {
			if got := q.Pop(); got != i-10 || q.Len() != 10 {
				t.Fatalf("got %d of %d, want %d of 10", got, q.Len(), i-10)
			}
		}
	}
	if cap(q.items) > 64 {
		t.Errorf("it has room for %d", cap(q.items))
	}
}
