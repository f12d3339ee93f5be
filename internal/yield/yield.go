// Package yield lets code that waits give up its worker, without knowing who
// runs it: whoever does puts a [Worker] in the context.
package yield

import "context"

// Key finds the [Worker] in a context.
type Key struct{}

// A Worker is a scarce slot that the waiting goroutine holds.
type Worker interface {
	// Yield runs wait with the slot given to others.
	Yield(wait func())
}

// Until waits until done is closed or ctx ends, and reports whether done was first.
func Until(ctx context.Context, done <-chan struct{}) (closed bool) {
	wait := func() {
		select {
		case <-done:
			closed = true
		case <-ctx.Done():
		}
	}
	if w, ok := ctx.Value(Key{}).(Worker); ok {
		w.Yield(wait)
	} else {
		wait()
	}
	return closed
}

// Attending is Until, with attend called beforehand for each owner of what is
// waited for, and the function that it returns, if any, afterwards.
func Attending[T any](ctx context.Context, done <-chan struct{}, owners []T, attend func(T) (leave func())) bool {
	for _, owner := range owners {
		if leave := attend(owner); leave != nil {
			defer leave()
		}
	}
	return Until(ctx, done)
}

// A Signal wakes all who wait for something to change. Its user's lock guards it.
type Signal struct{ next chan struct{} }

// Next returns a channel that the next Send closes.
func (s *Signal) Next() <-chan struct{} {
	if s.next == nil {
		s.next = make(chan struct{})
	}
	return s.next
}

// Send wakes the waiters, if there are any.
func (s *Signal) Send() {
	if s.next != nil {
		close(s.next)
		s.next = nil
	}
}
