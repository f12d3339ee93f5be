package delivery

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/larder-go/larder/internal/fifo"
	"github.com/larder-go/larder/internal/goid"
	"github.com/larder-go/larder/tasking"
)

// A Feed is a value with versions.
type Feed interface {
	// Version and Pin take no lock. Pin holds the value until release is called,
	// and returns a nil release if there is none.
	Version() uint64
	Pin() (v any, version uint64, release func())
	// Explain words the failure of a callback. It is called with no lock held.
	Explain(cause error) error
}

// A Subscription is one callback's place in a [Hub].
type Subscription struct {
	feed Feed

	// Guarded by the hub's lock.
	f         func(any) // nil when stopped
	delivered uint64    // the version that f last got
	scheduled bool      // a delivery is queued or under way
	call      *call     // the one under way
	failure   error
}

// NewSubscription returns a subscription that has no callback yet.
func NewSubscription(feed Feed) *Subscription { return &Subscription{feed: feed} }

// A call is one run of a callback.
type call struct {
	goroutine uint64
	done      chan struct{}
}

// A Hub calls each subscription's callback with the newest value, never
// concurrently. The zero Hub is ready, and safe for concurrent use.
type Hub struct {
	// Post, if not nil, queues a delivery for the main goroutine, or reports false.
	Post func(func()) bool

	active atomic.Int64

	mu         sync.Mutex
	due        fifo.Queue[*Subscription] // while there are any, a goroutine is on its way to deliverNext
	running    map[*call]bool
	waitingFor map[uint64]*call // by goroutine
	closed     bool
}

// Any reports that some subscription has a callback.
func (h *Hub) Any() bool { return h.active.Load() > 0 }

// Set makes f the callback, and has it called with the current value. A nil f
// prevents further calls, but does not wait for one that is under way.
func (h *Hub) Set(s *Subscription, f func(any)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if s.f == nil && f != nil {
		h.active.Add(1)
	} else if s.f != nil && f == nil {
		h.active.Add(-1)
	}
	s.f, s.delivered, s.failure = f, 0, nil
	h.notifyLocked(s)
}

// Notify says that the feed may have a new version.
func (h *Hub) Notify(s *Subscription) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.notifyLocked(s)
}

// Failure returns the failure of the latest call, or nil.
func (h *Hub) Failure(s *Subscription) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	return s.failure
}

// Waiter returns what waits for the call of s that is under way now, or nil.
func (h *Hub) Waiter(s *Subscription) func() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if c := s.call; c != nil {
		return func() { h.await(c) }
	}
	return nil
}

// Close prevents further calls, and returns what waits for those under way on other goroutines.
func (h *Hub) Close() (wait func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.closed = true
	for c := range h.running {
		if c.goroutine == goid.Current() {
			h.endLocked(c) // it may be about to wait for others, so they must not wait for it
		}
	}
	calls := slices.Collect(maps.Keys(h.running))
	return func() {
		for _, c := range calls {
			h.await(c)
		}
	}
}

func (h *Hub) await(c *call) {
	self := goid.Current()
	h.mu.Lock()
	defer h.mu.Unlock()
	// Waiting for this goroutine, directly or through others that wait, would never end.
	for next := c; h.running[next]; next = h.waitingFor[next.goroutine] {
		if next.goroutine == self {
			return
		}
	}
	h.waitingFor[self] = c
	h.mu.Unlock()
	<-c.done
	h.mu.Lock()
	delete(h.waitingFor, self)
}

func (h *Hub) notifyLocked(s *Subscription) {
	if s.f == nil || s.scheduled || h.closed || s.feed.Version() == s.delivered {
		return
	}
	s.scheduled = true
	if h.Post != nil && h.Post(func() { h.deliver(s) }) {
		return
	}
	if h.due.Push(s); h.due.Len() == 1 {
		go h.deliverNext()
	}
}

// deliverNext makes the first delivery that is due, and starts a goroutine for
// the next. So a callback that waits holds up no other, and yet a reload with
// a hundred thousand subscribers does not start as many goroutines at once.
func (h *Hub) deliverNext() {
	h.mu.Lock()
	s := h.due.Pop()
	if h.closed {
		h.due = fifo.Queue[*Subscription]{}
	} else if h.due.Len() > 0 {
		go h.deliverNext()
	}
	h.mu.Unlock()
	h.deliver(s)
}

func (h *Hub) deliver(s *Subscription) {
	c := &call{goid.Current(), make(chan struct{})}
	h.mu.Lock()
	f := s.f
	var v any
	var version uint64
	var release func()
	if f != nil && !h.closed && s.feed.Version() != s.delivered {
		v, version, release = s.feed.Pin()
	}
	if release == nil {
		s.scheduled = false
		h.mu.Unlock()
		return
	}
	if h.running == nil {
		h.running, h.waitingFor = map[*call]bool{}, map[uint64]*call{}
	}
	s.delivered, s.call, h.running[c] = version, c, true
	h.mu.Unlock()

	tasking.Protect(func() error { f(v); return nil }, func(err error) {
		defer func() { h.finish(s, c, err) }() // also if Free calls Goexit
		defer release()
		if err != nil {
			err = s.feed.Explain(err)
		}
	})
}

func (h *Hub) finish(s *Subscription, c *call, failure error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	s.call, s.scheduled, s.failure = nil, false, failure
	h.endLocked(c)
	h.notifyLocked(s)
}

// endLocked frees those who wait for a call.
func (h *Hub) endLocked(c *call) {
	if h.running[c] {
		delete(h.running, c)
		close(c.done)
	}
}
