package remote

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"time"

	"github.com/larder-go/larder/datasource"
)

const (
	firstDelay    = 100 * time.Millisecond
	longestDelay  = 2 * time.Second
	maxRetryAfter = 30 * time.Second
	// maxExcused bounds the refusals that cost no retry, since the server was answering others.
	maxExcused = 20
	// hurriedPatience is how long a request waits for an answer if a kept copy can stand in.
	hurriedPatience = 3 * time.Second
)

// Backoff returns the jittered wait that follows a number of earlier failures.
func Backoff(failures int) time.Duration {
	delay := min(firstDelay<<min(failures, 8), longestDelay)
	return delay/2 + rand.N(delay/2)
}

// Sleep waits, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// A request is what a run of attempts is for, and what it has used.
type request struct {
	what    string
	hurried bool // a kept copy can stand in

	failures, stalls, excused int
	answers                   uint64 // the source's count, as the latest attempt began
}

// do is repeat for an operation on a name.
func (s *source) do(ctx context.Context, op, name string, hurried bool, try func(*attempt) error) error {
	if err := s.admit(ctx, op, name); err != nil {
		return err
	}
	if err := s.repeat(ctx, &request{what: name, hurried: hurried}, try); err != nil {
		return s.explain(ctx, op, name, err)
	}
	return nil
}

// repeat runs try until it succeeds, fails for good, or has used its retries.
func (s *source) repeat(ctx context.Context, r *request, try func(*attempt) error) error {
	ctx, cancel := s.bind(ctx)
	defer cancel()
	for {
		a, err := s.start(ctx, r)
		if err != nil {
			return err
		}
		if err = a.run(try); err == nil {
			return nil
		}
		if err = s.pause(ctx, r, err); err != nil {
			return err
		}
	}
}

// admit makes the checks that begin every operation on a name.
func (s *source) admit(ctx context.Context, op, name string) error {
	if err := CheckName(name); err != nil || ctx.Err() != nil || s.life.Err() != nil {
		return s.explain(ctx, op, name, err)
	}
	return nil
}

// CheckName refuses a name that is not clean.
func CheckName(name string) error {
	clean, err := datasource.CleanPath(name)
	if err == nil && clean != name {
		return datasource.ErrInvalidPath
	}
	return err
}

// bind returns a context that also ends when the source is closed.
func (s *source) bind(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	if s.life.Err() != nil {
		cancel()
	}
	stop := context.AfterFunc(s.life, cancel)
	return ctx, func() { stop(); cancel() }
}

// pause waits before the next attempt, or returns the error to give up with.
func (s *source) pause(ctx context.Context, r *request, err error) error {
	t, ok := errors.AsType[*temporary](err)
	if _, final := errors.AsType[unreachable](err); final || !ok {
		return err
	}
	if isTimeout(err) {
		r.stalls++
	}
	switch {
	case t.after > maxRetryAfter:
		return fmt.Errorf("%w; it asks for a wait of %v, and the limit is %v", err, t.after, maxRetryAfter)
	case r.failures >= s.opts.Retries || r.stalls > 1 || // each stall has cost a long wait already
		r.hurried && (!t.busy || r.failures > 0 || t.after > hurriedPatience):
		s.health.gaveUp(r, err)
		return fmt.Errorf("%w (attempts: %d)", err, r.failures+r.excused+1)
	case !Sleep(ctx, t.after+Backoff(r.failures)):
		return ctx.Err()
	case t.busy && r.excused < maxExcused && s.health.answerCount() != r.answers:
		r.excused++
	default:
		r.failures++
	}
	return nil
}

func (s *source) explain(ctx context.Context, op, name string, err error) error {
	if s.life.Err() != nil {
		err = datasource.ErrClosed
	} else if ctx.Err() != nil {
		err = ctx.Err()
	} else if inner, ok := err.(*fs.PathError); ok { //nolint:errorlint // only an outermost one would repeat the name
		err = inner.Err
	}
	return &fs.PathError{Op: op, Path: name, Err: err}
}
