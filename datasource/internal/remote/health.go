package remote

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

const (
	// downAfter is how many different things must fail, with no answer between, to
	// show that the fault is the server's and not one file's.
	downAfter = 3
	// While the server is down, a failed probe speaks for all requests for as long as it took, within these bounds.
	shortestRest, longestRest = 250 * time.Millisecond, 5 * time.Second
	// The gap between the starts of requests, once a server has refused some as too many.
	firstGap, longestGap = 5 * time.Millisecond, 250 * time.Millisecond
)

var errAskedToWait = Temporary(errors.New("the server has asked for a pause"))

// health is what all the requests of a source learn from each other: that the server
// is down, or how fast it may be asked. The zero value is ready, and safe for concurrent use.
type health struct {
	mu      sync.Mutex
	answers uint64 // so far, of any kind but a temporary failure

	failing   map[string]struct{} // what has failed since the last answer
	down      error               // why, or nil
	restUntil time.Time
	probe     chan struct{} // closed when the one request to a server that is down ends

	gap           time.Duration
	nextStart     time.Time
	slowedAt      time.Time
	slowedAnswers uint64
}

// A ticket is the right to make one attempt. It goes back through settle.
type ticket struct {
	issued, began time.Time
	isProbe       bool
}

// admit waits for an attempt's turn. A hurried one has something to fall back on.
func (h *health) admit(ctx context.Context, hurried bool) (ticket, error) {
	h.mu.Lock()
	for h.probe != nil && h.down != nil && !hurried {
		probe := h.probe
		h.mu.Unlock()
		select {
		case <-probe:
		case <-ctx.Done():
			return ticket{}, ctx.Err()
		}
		h.mu.Lock()
	}
	t, err := h.reserveLocked(hurried)
	h.mu.Unlock()
	if wait := time.Until(t.began); err == nil && wait > 0 && !Sleep(ctx, wait) {
		h.settle(t, nil, context.Canceled)
		return t, ctx.Err()
	}
	return t, err
}

func (h *health) reserveLocked(hurried bool) (ticket, error) {
	now := time.Now()
	t := ticket{issued: now, began: later(now, h.nextStart), isProbe: h.down != nil}
	switch {
	case t.isProbe && (h.probe != nil || now.Before(h.restUntil)):
		return t, fmt.Errorf("%w (as for the requests before it)", h.down)
	case hurried && t.began.Sub(now) > hurriedPatience:
		return t, errAskedToWait
	case t.isProbe:
		h.probe = make(chan struct{})
	}
	h.nextStart = t.began.Add(h.gap)
	return t, nil
}

func later(a, b time.Time) time.Time {
	if a.Before(b) {
		return b
	}
	return a
}

// settle takes an attempt's outcome: nil or any lasting failure is an answer, and
// context.Canceled says nothing of the server.
func (h *health) settle(t ticket, r *request, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t.isProbe {
		close(h.probe)
		h.probe = nil
	}
	switch failure, _ := errors.AsType[*temporary](err); {
	case errors.Is(err, context.Canceled) && failure == nil:
	case !IsOutOfReach(err):
		h.answers++
		h.down, h.failing = nil, nil
		if h.gap -= h.gap / 128; h.gap < firstGap/8 {
			h.gap = 0
		}
	case t.isProbe && h.down != nil:
		h.down, h.restUntil = err, time.Now().Add(min(max(time.Since(t.began), shortestRest), longestRest))
	case isTimeout(err):
		h.noteFailingLocked(r, err) // it has cost too long a wait to ask for more proof
	case failure != nil && failure.busy:
		h.slowDownLocked(t, r, failure.after)
	}
}

func isTimeout(err error) bool {
	var timeout interface{ Timeout() bool }
	return errors.As(err, &timeout) && timeout.Timeout()
}

func (h *health) slowDownLocked(t ticket, r *request, after time.Duration) {
	now := time.Now()
	if after <= maxRetryAfter {
		h.nextStart = later(h.nextStart, now.Add(after))
	}
	// Only a refusal at the present pace counts, from a server that answers
	// some requests, and not the many of one file that it never serves.
	if t.issued.After(h.slowedAt) && h.answers > h.slowedAnswers && r.failures+r.excused < 3 {
		h.gap = min(max(h.gap*3/2, firstGap), longestGap)
		h.slowedAt, h.slowedAnswers = now, h.answers
	}
}

// gaveUp notes a request that has used its retries.
func (h *health) gaveUp(r *request, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.noteFailingLocked(r, err)
}

func (h *health) noteFailingLocked(r *request, err error) {
	if h.down != nil || h.answers != r.answers {
		return
	}
	if h.failing == nil {
		h.failing = map[string]struct{}{}
	}
	if h.failing[r.what] = struct{}{}; len(h.failing) >= downAfter {
		h.down, h.restUntil = err, time.Now().Add(shortestRest)
	}
}

func (h *health) answerCount() uint64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.answers
}
