package driver

import (
	"context"
	"reflect"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/internal/yield"
)

// A Handle is one request. Package assets documents what its methods promise.
// The zero Handle is one that has ended.
type Handle struct {
	r  *request
	a  *asset
	id uint64
}

// Live reports that the request has not ended.
func (h Handle) Live() bool { return h.r != nil && h.r.Tenant.Load() == h.id }

func (h Handle) ready() bool { return h.Live() && h.a.currentState() == graph.Ready }

// locked runs f under the lock if the request is live.
func (h Handle) locked(f func(*Driver)) {
	if h.r == nil {
		return
	}
	d := h.a.place.d
	d.lock()
	defer d.unlock()
	if h.Live() {
		f(d)
	}
}

// ID returns the request's ID, which can be looked up from then on.
func (h Handle) ID() uint64 {
	if h.Live() && h.a.place.d.requests.index.Get(h.id) == nil {
		h.locked(func(d *Driver) { d.requests.publish(h.r) })
	}
	return h.id
}

// Names returns the asset's path and type.
func (h Handle) Names() (string, reflect.Type) {
	if h.r == nil {
		return "", nil
	}
	return h.a.name(), h.a.kind().Type()
}

// Get returns the current value.
func (h Handle) Get() (any, bool) {
	if !h.Live() {
		return nil, false
	}
	return h.a.store.get()
}

// Version returns the number of the latest value.
func (h Handle) Version() uint64 {
	if !h.Live() {
		return 0
	}
	return h.a.store.Version()
}

// State returns the request's state.
func (h Handle) State() (state graph.State) {
	if h.ready() {
		return graph.Ready
	}
	// A pool may have been told already; the lock waits for the state to follow.
	h.locked(func(*Driver) { state = h.a.currentState() })
	return state
}

// Err returns the failure of the asset, or else of the request's callback.
func (h Handle) Err() error {
	err := fault.ErrUnloaded
	h.locked(func(d *Driver) {
		if err = h.a.err(); err == nil && h.r.subscription != nil {
			err = d.news.hub.Failure(h.r.subscription)
		}
	})
	return err
}

// Dirty reports a change that waits for a manual reload.
func (h Handle) Dirty() (dirty bool) {
	h.locked(func(d *Driver) { dirty = d.graph.IsDirty(&h.a.Node) })
	return dirty
}

// Subscribe makes f the callback.
func (h Handle) Subscribe(f func(any)) { h.locked(func(d *Driver) { d.news.subscribe(h.r, f) }) }

// Unsubscribe removes the callback and waits for it, also after the request has ended.
func (h Handle) Unsubscribe() {
	if h.r == nil {
		return
	}
	d := h.a.place.d
	d.lock()
	defer d.unlock()
	if h.r.ID == h.id && h.r.subscription != nil {
		d.news.unsubscribe(h.r, true)
	}
}

// SetPriority changes the request's priority.
func (h Handle) SetPriority(p graph.Priority) {
	h.locked(func(d *Driver) { d.graph.SetPriority(&h.r.Request, p) })
}

// Reload runs the loader again.
func (h Handle) Reload() { h.locked(func(d *Driver) { d.changes.reload(h.a) }) }

// Unload ends the request.
func (h Handle) Unload() {
	if h.r != nil {
		d := h.a.place.d
		d.lock()
		d.requests.unload(h, true)
		d.unlock()
	}
}

// whyEmpty returns why h has no value, or nil if it has one. It needs the lock.
func (h Handle) whyEmpty() error {
	if h.Live() {
		switch h.a.currentState() {
		case graph.Ready:
			return nil
		case graph.Loading:
			return fault.ErrLoading
		case graph.Failed:
			return h.a.err()
		}
	}
	return fault.ErrUnloaded
}

// Wait returns once h is not Loading, with nil if it is Ready.
func (h Handle) Wait(ctx context.Context) error {
	if h.r == nil {
		return fault.ErrUnloaded
	}
	if h.ready() {
		return nil
	}
	d := h.a.place.d
	w := waiterOf(ctx, d)
	for cancelled := ctx.Err(); ; cancelled = ctx.Err() {
		d.lock()
		err := h.whyEmpty()
		if err == fault.ErrLoading { //nolint:errorlint // the very error; a loader's may wrap it
			if err = h.ringFailure(); err == nil {
				err = cancelled
			}
			if err == nil {
				changed := d.requests.nextChange(h.a)
				w.follow(h.a)
				d.unlock()
				yield.Until(ctx, changed)
				continue
			}
		}
		w.follow(nil)
		d.unlock()
		return err
	}
}

// ringFailure returns the error of the loader that has just closed a ring with this link, or nil.
func (h Handle) ringFailure() error {
	if ed := h.r.Edge(); ed != nil && ed.ClosesRing() {
		if j := assetOf(ed.Parent()).job; j != nil && j.attempt != nil {
			return j.attempt.fatal
		}
	}
	return nil
}

// A waiter is a goroutine that waits for one asset at a time, as the graph knows it.
type waiter struct {
	d    *Driver
	by   *graph.Run // nil unless it is one of d's loaders
	wait graph.Wait
}

func waiterOf(ctx context.Context, d *Driver) *waiter {
	if t, ok := ctx.Value(yield.Key{}).(*Attempt); ok && t.d == d {
		return &waiter{d: d, by: &t.run}
	}
	return &waiter{d: d}
}

// follow says what is waited for now, or with nil that nothing is. It needs the lock.
func (w *waiter) follow(a *asset) {
	var n *graph.Node
	if a != nil {
		n = &a.Node
	}
	w.d.graph.Await(&w.wait, n, w.by)
}
