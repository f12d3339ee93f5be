package assets

import (
	"reflect"
	"time"

	"github.com/larder-go/larder/assets/internal/driver"
)

// A Stage is what a [Span] measures. Later versions may add stages.
type Stage uint8

const (
	// StageQueued is from a request, or a change's turn, until a worker starts.
	StageQueued Stage = iota + driver.StageQueued
	// StageLoad is one whole attempt. The next four lie inside it.
	StageLoad
	// StageRead is a read from the source.
	StageRead
	// StageDecode is the loader's run, or the decoding of a cached value.
	StageDecode
	// StageWait is a wait for another asset.
	StageWait
	// StageMain is a call of OnMain, with the wait for the main goroutine.
	StageMain
	// StageChange is the instant at which a change to a file reached an asset.
	StageChange
	// StageUpdate is a call of Update that did work. It has no asset.
	StageUpdate
	// StageFree is the instant at which an asset let go of a value.
	StageFree
)

// String returns the stage's name in lower case, such as "queued".
func (s Stage) String() string {
	return nameOf(s-1, "queued", "load", "read", "decode", "wait", "main", "change", "update", "free")
}

// A Span is a stretch of the engine's work that has ended.
type Span struct {
	Stage      Stage
	Asset      Key
	Path       string
	Type       reflect.Type
	Start, End time.Time
	// Run is the same for all spans of one attempt to load, and 0 outside any.
	Run    uint64
	Reload bool
	// Bytes is what was read, for StageRead, or the size of the value, for
	// StageLoad and StageFree.
	Bytes int64
	// Err is the loader's error, for StageLoad.
	Err error
}

// Trace calls f for every span until stop is called; a call that has begun may
// end after that. Calls are concurrent, with no lock of the manager held, and they
// hold up its work, so f should be quick. Package profile records them.
//
// Loaders always carry the pprof label larder.type. While a tracer is set or
// runtime/trace is on they carry larder.path too, and run in a trace region.
func (m *Manager) Trace(f func(Span)) (stop func()) {
	if f == nil {
		return func() {}
	}
	return m.d.News().Tracers.Add(func(s driver.Span) {
		f(Span{Stage(s.Stage), Key(s.Asset), s.Path, s.Type, s.Start, s.End, s.Run, s.Reload, s.Bytes, s.Err})
	})
}
