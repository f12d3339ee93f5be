package driver

import (
	"context"
	"errors"
	"slices"
	"testing"
)

// A hookedContext calls a function before each look at it.
type hookedContext struct {
	context.Context
	hook func()
}

func (c hookedContext) Err() error {
	c.hook()
	return c.Context.Err()
}

// A part may wait for the one before it, and would then wait for ever.
func TestCancellationSkipsNoPartBelowOneThatBegan(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var began []int
	s := &spread{t: new(Attempt), count: 3, part: func(i int) error { began = append(began, i); return nil }}
	s.t.ctx = hookedContext{ctx, func() { // another goroutine overtakes this one
		s.t.ctx = ctx
		s.step()
		cancel()
	}}
	for s.step() {
	}
	if !slices.Equal(began, []int{0}) || !errors.Is(s.err, context.Canceled) {
		t.Errorf("parts %v began, and the error is %v", began, s.err)
	}
}
