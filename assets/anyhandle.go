package assets

import (
	"context"
	"reflect"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/tasking"
)

// An AnyHandle is a [Handle] whose type is known only at run time. Its methods
// are that type's, and as safe for concurrent use.
type AnyHandle struct{ h driver.Handle }

// ID is as [Handle.ID].
func (h AnyHandle) ID() ID { return ID(h.h.ID()) }

// Path is as [Handle.Path].
func (h AnyHandle) Path() string {
	path, _ := h.h.Names()
	return path
}

// Type returns the type of the value, or nil if no loader knew the extension.
func (h AnyHandle) Type() reflect.Type {
	_, t := h.h.Names()
	return t
}

// Get is as [Handle.Get].
func (h AnyHandle) Get() (any, bool) { return h.h.Get() }

// Wait is as [Handle.Wait].
func (h AnyHandle) Wait(ctx context.Context) (value any, err error) {
	for ok := false; !ok; value, ok = h.Get() {
		if err = h.h.Wait(ctx); err != nil {
			break
		}
	}
	return value, err
}

// State is as [Handle.State].
func (h AnyHandle) State() State { return State(h.h.State()) }

// Err is as [Handle.Err].
func (h AnyHandle) Err() error { return h.h.Err() }

// Version is as [Handle.Version].
func (h AnyHandle) Version() uint64 { return h.h.Version() }

// Dirty is as [Handle.Dirty].
func (h AnyHandle) Dirty() bool { return h.h.Dirty() }

// Subscribe is as [Handle.Subscribe].
func (h AnyHandle) Subscribe(f func(any)) {
	if f == nil {
		h.Unsubscribe()
		return
	}
	h.h.Subscribe(f)
}

// Unsubscribe is as [Handle.Unsubscribe].
func (h AnyHandle) Unsubscribe() { h.h.Unsubscribe() }

// SetPriority is as [Handle.SetPriority].
func (h AnyHandle) SetPriority(p tasking.Priority) { h.h.SetPriority(clampPriority(p)) }

// Reload is as [Handle.Reload].
func (h AnyHandle) Reload() { h.h.Reload() }

// Unload is as [Handle.Unload].
func (h AnyHandle) Unload() { h.h.Unload() }
