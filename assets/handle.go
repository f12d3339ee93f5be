package assets

import (
	"context"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/snapshot"
	"github.com/larder-go/larder/tasking"
)

// A State is how far a request has come.
type State uint8

// The states of a request. A reload does not leave Ready.
const (
	// Unloaded is the state after Unload, and of the zero Handle.
	Unloaded State = iota
	// Loading means that there is no value yet.
	Loading
	// Ready means that there is a value, even if the latest reload failed.
	Ready
	// Failed means that there is no value, and Err says why.
	Failed
)

// String returns the state's name in lower case.
func (s State) String() string { return nameOf(s, "unloaded", "loading", "ready", "failed") }

// A Handle is one request for an asset. It is a small value: copies are the
// same request. It is safe for concurrent use. The zero Handle is Unloaded.
type Handle[T any] struct{ h driver.Typed[T] }

func typed[T any](h driver.Handle) Handle[T] { return Handle[T]{driver.As[T](h)} }

// Any returns the same request without its type.
func (h Handle[T]) Any() AnyHandle { return AnyHandle{h.h.Any()} }

// ID returns the request's ID, or 0 for the zero Handle.
func (h Handle[T]) ID() ID { return h.Any().ID() }

// Path returns the asset's cleaned path.
func (h Handle[T]) Path() string { return h.Any().Path() }

// Get returns the current value, if there is one. It takes no lock and pins
// nothing: for a type with Free, use [Handle.Snapshot], or FrameSync, where a
// value lasts until the next Update.
func (h Handle[T]) Get() (value T, ok bool) {
	if h.h.Tenant == nil || h.h.Tenant.Load() != h.h.ID {
		return value, false
	}
	return h.h.Store.Cell.Get()
}

// Or returns the current value, or placeholder if there is none.
func (h Handle[T]) Or(placeholder T) T {
	if value, ok := h.Get(); ok {
		return value
	}
	return placeholder
}

// Wait returns the value as Get does, or the reason that there is none. It
// returns at once unless the state is Loading. If ctx ends first it returns
// ctx's error, which affects neither the load nor any other waiter.
func (h Handle[T]) Wait(ctx context.Context) (value T, err error) {
	for ok := false; !ok; value, ok = h.Get() {
		if err = h.h.Any().Wait(ctx); err != nil {
			break
		}
	}
	return value, err
}

// State returns the request's state.
func (h Handle[T]) State() State { return h.Any().State() }

// Err returns the error of the latest attempt to load, or nil. It can be set
// while Ready: after a failed reload, or when the handle's callback panicked.
// It is [ErrUnloaded] once the request is.
func (h Handle[T]) Err() error { return h.Any().Err() }

// Version is 0 before the first value, and then counts the values: 1, 2, and so on.
func (h Handle[T]) Version() uint64 { return h.Any().Version() }

// Dirty reports that the asset's loader has ManualReload and a change is waiting.
func (h Handle[T]) Dirty() bool { return h.Any().Dirty() }

// Snapshot pins the current value. It keeps its version, and keeps Free away,
// until released: across reloads, Unload, Unregister and Close. With no value
// it fails with [ErrLoading], [ErrUnloaded] or the load's error. It takes no
// lock and allocates nothing unless it fails.
func (h Handle[T]) Snapshot() (snapshot.Snapshot[T], error) {
	if h.h.Tenant != nil && h.h.Tenant.Load() == h.h.ID {
		if s, ok := h.h.Store.Cell.Acquire(); ok {
			return s, nil
		}
	}
	return h.h.Snapshot()
}

// Subscribe makes f the handle's callback, in place of any other. f is called
// with the current value if there is one, and then after each new version,
// skipping to the newest if it falls behind. Calls come in order, never
// concurrently, with no lock held, and with the value pinned: inside Update
// with FrameSync, and otherwise on another goroutine.
//
// If f panics, that shows in this handle's Err until a later call returns.
func (h Handle[T]) Subscribe(f func(T)) {
	if f == nil {
		h.Unsubscribe()
		return
	}
	h.Any().Subscribe(func(v any) {
		value, _ := v.(T) // v is nil for the nil value of an interface type
		f(value)
	})
}

// Unsubscribe removes the callback. Once it returns, the callback is not running
// in another goroutine and never runs again. It may be called from inside the
// callback. If two callbacks unsubscribe each other at once, one does not wait.
func (h Handle[T]) Unsubscribe() { h.Any().Unsubscribe() }

// SetPriority changes the request's [Priority], also for a load that is queued.
func (h Handle[T]) SetPriority(p tasking.Priority) { h.Any().SetPriority(p) }

// Reload runs the loader again in the background, changed or not, and makes a
// new version if it succeeds. A Failed handle goes back to Loading, so that
// Wait gives the new outcome, except with FrameSync. Whatever below the asset has
// failed for a reason that may pass is tried again too.
func (h Handle[T]) Reload() { h.Any().Reload() }

// Unload ends the request, and unsubscribes. Ending the last one that holds an
// asset cancels its loader's context and frees its value. A second call does
// nothing.
func (h Handle[T]) Unload() { h.Any().Unload() }

func nameOf[T ~uint8](v T, names ...string) string {
	if int(v) < len(names) {
		return names[v]
	}
	return "unknown"
}
