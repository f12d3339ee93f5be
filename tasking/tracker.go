package tasking

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/larder-go/larder/internal/yield"
)

// A Tracker waits for a set of outcomes, like a [sync.WaitGroup] with errors
// and a context. The zero Tracker is ready for use, and can be used again after
// Wait. It is safe for concurrent use, and must not be copied.
type Tracker struct {
	mu       sync.Mutex
	pending  int
	failures []error
	reported bool         // Wait has returned the failures; the next Add forgets them
	owners   []Attendant  // of the outcomes to come
	changed  yield.Signal // the last outcome has come, or a new owner
}

// An Attendant produces outcomes, and may hold some back until somebody waits.
// It must be comparable.
type Attendant interface {
	// Attend is called, with no lock held, when a goroutine begins to wait for t
	// with ctx, and leave when it stops. Calls may be concurrent.
	Attend(ctx context.Context, t *Tracker) (leave func())
}

// Add notes one outcome to come.
func (t *Tracker) Add() { t.AddFrom(nil) }

// AddFrom is [Tracker.Add] for an outcome whose owner is to hear of waiters.
func (t *Tracker) AddFrom(owner Attendant) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if owner != nil && !slices.Contains(t.owners, owner) {
		t.owners = append(t.owners, owner)
		t.changed.Send()
	}
	if t.reported {
		t.failures, t.reported = nil, false
	}
	t.pending++
}

// Done gives one outcome: nil for success. A call with none pending does nothing.
func (t *Tracker) Done(err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.pending == 0 {
		return
	}
	if err != nil {
		t.failures = append(t.failures, err)
	}
	if t.pending--; t.pending == 0 {
		t.owners = nil
		t.changed.Send()
	}
}

// Wait returns once no outcome is pending, with all failures joined, or with
// ctx's error if that ends first. An asset's loader that waits with its own
// context gives its worker to others meanwhile.
func (t *Tracker) Wait(ctx context.Context) error {
	t.mu.Lock()
	for t.pending > 0 {
		changed, owners := t.changed.Next(), t.owners
		t.mu.Unlock()
		if !yield.Attending(ctx, changed, owners, func(a Attendant) func() { return a.Attend(ctx, t) }) {
			return ctx.Err()
		}
		t.mu.Lock()
	}
	defer t.mu.Unlock()
	t.reported = true
	return errors.Join(t.failures...)
}
