package driver

import (
	"context"
	"time"

	"github.com/larder-go/larder/internal/yield"
)

// An attemptContext is an attempt as its loader's context. Most loads never ask for Done,
// so the standard context that does the cancelling is made only when one does.
type attemptContext Attempt

type cancellable struct {
	context.Context
	cancel context.CancelFunc
}

func newCancellable() *cancellable {
	ctx, cancel := context.WithCancel(context.Background())
	return &cancellable{ctx, cancel}
}

// cancelledUnasked serves every attempt that was cancelled before anybody asked for Done.
var cancelledUnasked = func() *cancellable {
	c := newCancellable()
	c.cancel()
	return c
}()

func (*attemptContext) Deadline() (time.Time, bool) { return time.Time{}, false }

func (c *attemptContext) Done() <-chan struct{} {
	if c.standard.Load() == nil {
		c.standard.CompareAndSwap(nil, newCancellable())
	}
	return c.standard.Load().Done()
}

func (c *attemptContext) Err() error {
	if standard := c.standard.Load(); standard != nil {
		return standard.Err()
	}
	return nil
}

func (c *attemptContext) Value(key any) any {
	if key == (yield.Key{}) {
		return (*Attempt)(c)
	}
	if standard := c.standard.Load(); standard != nil {
		if v := standard.Value(key); v != nil { // by this, a derived context needs no goroutine to follow c
			return v
		}
	}
	return c.job.loader.labels.Value(key)
}

// String keeps a logger from printing the whole attempt.
func (c *attemptContext) String() string { return "load of " + (*Attempt)(c).Path() }

func (t *Attempt) cancel() {
	if !t.standard.CompareAndSwap(nil, cancelledUnasked) && t.standard.Load() != cancelledUnasked {
		t.standard.Load().cancel()
	}
}
