package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

type stallError time.Duration

func (e stallError) Error() string {
	return fmt.Sprintf("timed out: the transfer stalled for %v", time.Duration(e))
}
func (stallError) Timeout() bool { return true }

// An attempt is one request, which is cancelled if the server stays silent.
type attempt struct {
	ctx      context.Context
	cancel   context.CancelCauseFunc
	patience time.Duration
	source   *source
	answered atomic.Bool
	timer    *time.Timer // nil if patience is endless

	// For one that start has made.
	request *request
	ticket  ticket
	settled atomic.Bool
	hurry   *time.Timer
}

type attemptKey struct{}

func (s *source) begin(ctx context.Context) *attempt {
	a := &attempt{source: s, patience: s.opts.StallTimeout}
	a.ctx, a.cancel = context.WithCancelCause(context.WithValue(ctx, attemptKey{}, a))
	if a.patience > 0 {
		received := s.received.Load()
		a.timer = time.AfterFunc(a.patience, func() { a.expire(received) })
	}
	return a
}

// start begins the next attempt of a request, once the server's health allows.
func (s *source) start(ctx context.Context, r *request) (*attempt, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t, err := s.health.admit(ctx, r.hurried)
	if err != nil {
		return nil, err
	}
	answers := s.health.answerCount()
	a := s.begin(ctx)
	a.request, a.ticket, r.answers = r, t, answers
	if r.hurried {
		a.hurry = time.AfterFunc(hurriedPatience, func() {
			if s.health.answerCount() == answers {
				a.cancel(stallError(hurriedPatience))
			}
		})
	}
	return a, nil
}

// run finishes the attempt even if try panics, as a user's transport may, since others may be waiting for it.
func (a *attempt) run(try func(*attempt) error) (err error) {
	err = context.Canceled
	defer func() { err = a.finish(err) }()
	return try(a)
}

// settle tells the source's health how the attempt went, once.
func (a *attempt) settle(err error) {
	if a.request == nil || a.settled.Swap(true) {
		return
	}
	if a.hurry != nil {
		a.hurry.Stop()
	}
	a.source.health.settle(a.ticket, a.request, err)
}

// expire cancels the attempt, unless it may only be waiting its turn behind
// transfers that are moving.
func (a *attempt) expire(received int64) {
	for a.source.opts.Queued && !a.answered.Load() {
		now := a.source.received.Load()
		if now == received {
			break
		}
		received = now
		if !Sleep(a.ctx, a.patience) || a.answered.Load() {
			return
		}
	}
	a.cancel(stallError(a.patience))
}

// Progress tells the attempt that ctx belongs to that the server is still
// answering. A backend calls it in the course of a long listing.
func Progress(ctx context.Context) {
	if a, ok := ctx.Value(attemptKey{}).(*attempt); ok {
		a.arm()
	}
}

func (a *attempt) arm() {
	if a.timer != nil {
		a.timer.Reset(a.patience)
	}
}

func (a *attempt) disarm() {
	if a.timer != nil {
		a.timer.Stop()
	}
}

// finish releases the attempt, and names a stall if that is what caused err.
func (a *attempt) finish(err error) error {
	a.disarm()
	defer a.cancel(nil)
	if stall, ok := errors.AsType[stallError](context.Cause(a.ctx)); ok && err != nil {
		err = Temporary(stall)
	} else if a.ctx.Err() != nil {
		a.settle(context.Canceled)
	}
	a.settle(err)
	return err
}

// guard times a body's reads, but not the caller's pauses between them.
func (a *attempt) guard(body io.ReadCloser) io.ReadCloser {
	a.disarm()
	a.answered.Store(true)
	a.settle(nil)
	return &guardedBody{body, a}
}

type guardedBody struct {
	io.ReadCloser
	attempt *attempt
}

func (b *guardedBody) Read(p []byte) (int, error) {
	b.attempt.arm()
	n, err := b.ReadCloser.Read(p)
	b.attempt.disarm()
	b.attempt.source.received.Add(int64(n))
	// An aborted body can look complete, hence the context.
	if err == nil || err == io.EOF && b.attempt.ctx.Err() == nil {
		return n, err
	}
	return n, Temporary(fmt.Errorf("the body was cut off: %w", err))
}
