package assets

import (
	"reflect"
	"time"

	"github.com/larder-go/larder/assets/internal/driver"
)

// An EventKind says what an [Event] reports. Later versions may add kinds.
type EventKind uint8

const (
	// BeginLoading is sent when a load really starts: for a first load before
	// Load returns, and not at all for a request that shares an asset or a save
	// that changed nothing.
	BeginLoading EventKind = iota + 1
	// EndLoading follows each BeginLoading exactly once, however the load ends.
	// After one without an error the new value can be read.
	EndLoading
)

// String returns "begin_loading" or "end_loading".
func (k EventKind) String() string { return nameOf(k-1, "begin_loading", "end_loading") }

// An Event reports a step in an asset's life.
type Event struct {
	Kind EventKind
	// ID is the asset's oldest request when the load began, which may be a parent asset's.
	ID    ID
	Asset Key
	Path  string
	Type  reflect.Type
	// Reload reports that the asset had loaded or failed before.
	Reload bool

	// Err, Version and Duration are set in EndLoading.
	Err      error
	Version  uint64
	Duration time.Duration
}

// Observe calls f for every event until stop is called; a call that has begun
// may end after that. One asset's events come in order. Those of different
// assets come concurrently, on whichever goroutine caused them, so f should be
// quick and must not wait for a load. With FrameSync, a reload's EndLoading
// comes inside Update.
func (m *Manager) Observe(f func(Event)) (stop func()) {
	if f == nil {
		return func() {}
	}
	return m.d.News().Observers.Add(func(ev driver.Event) {
		kind := BeginLoading
		if ev.End {
			kind = EndLoading
		}
		f(Event{kind, ID(ev.ID), Key(ev.Asset), ev.Path, ev.Type, ev.Reload, ev.Err, ev.Version, ev.Duration})
	})
}
