package datasource

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// An Overlay stacks sources, as mods lie over a game: each name comes from the
// highest layer that has it, and listings merge. Only a missing file falls
// through to the layer below; any other error is reported.
//
// It is a [Connection], a [FileReader], a [PartOpener] and [Watchable], and [Local]
// while all its layers are. The layers stay the caller's to close. All methods are
// safe for concurrent use.
type Overlay struct {
	state atomic.Pointer[overlayState]
	// remounts counts the changes of layers that were begun, and reported those
	// of which every watch has been told.
	remounts, reported atomic.Uint64

	mu     sync.Mutex // orders changes of state
	mounts uint
}

// An overlayState never changes, so that reads need no lock.
type overlayState struct {
	layers  []*layer // highest first
	watches []*overlayWatch
	closed  bool
}

// A layer is one mounting of a connection.
type layer struct {
	Connection
	bit       uint32 // stands for the layer in a set; sharing one only costs needless reports
	unmounted atomic.Bool
}

// NewOverlay returns an overlay in which later layers win.
func NewOverlay(layers ...Connection) *Overlay {
	o := &Overlay{}
	o.state.Store(&overlayState{})
	for _, c := range layers {
		o.Mount(c)
	}
	return o
}

// Mount puts c on top, or moves it there if it is mounted. Before it returns,
// watches are told of just those names that c now provides, for which it asks c
// about each watched name. It ignores nil, and a c that contains this overlay.
// It must not be called from a watch's Notify.
func (o *Overlay) Mount(c Connection) {
	if c != nil && !o.isPartOf(c) {
		o.remount(c, true)
	}
}

// Unmount takes c away, if it is mounted, and leaves it open. Before it returns,
// watches are told of just those names that c provided. Close c afterwards: one
// that is already closed counts as having provided everything. It must not be
// called from a watch's Notify.
func (o *Overlay) Unmount(c Connection) { o.remount(c, false) }

func (o *Overlay) isPartOf(c Connection) bool {
	other, ok := c.(*Overlay)
	return ok && (other == o ||
		slices.ContainsFunc(other.state.Load().layers, func(l *layer) bool { return o.isPartOf(l.Connection) }))
}

// A remount takes a connection's old layer away, adds a new one on top, or both.
type remount struct {
	source       Connection
	gone, joined *layer
	above        []*layer // those that hide the source's files both before and after
}

func (o *Overlay) remount(c Connection, mount bool) {
	o.mu.Lock()
	next := *o.state.Load()
	at := slices.IndexFunc(next.layers, func(l *layer) bool { return l.Connection == c })
	if next.closed || mount && at == 0 || !mount && at < 0 {
		o.mu.Unlock()
		return
	}
	change := remount{source: c}
	if at >= 0 {
		change.gone, change.above = next.layers[at], next.layers[:at]
		next.layers = slices.Concat(next.layers[:at], next.layers[at+1:])
	}
	if mount {
		change.joined, change.above = &layer{Connection: c, bit: 1 << (o.mounts % 32)}, nil
		o.mounts++
		next.layers = slices.Concat([]*layer{change.joined}, next.layers)
	}
	o.remounts.Add(1)
	defer o.reported.Add(1)
	o.state.Store(&next)
	if change.gone != nil {
		change.gone.unmounted.Store(true) // after the state, so that a read which starts again finds the new one
	}
	o.mu.Unlock()

	for _, w := range next.watches {
		w.follow(change)
	}
}

// String names the layers, lowest first.
func (o *Overlay) String() string {
	var names []string
	for _, l := range slices.Backward(o.state.Load().layers) {
		if s, ok := l.Connection.(fmt.Stringer); ok {
			names = append(names, s.String())
		} else {
			names = append(names, fmt.Sprintf("%T", l.Connection))
		}
	}
	return "overlay(" + strings.Join(names, ", ") + ")"
}

// IsLocal implements [Local].
func (o *Overlay) IsLocal() bool {
	return !slices.ContainsFunc(o.state.Load().layers, func(l *layer) bool { return !IsLocal(l.Connection) })
}

// Close ends the overlay's watches. It leaves the layers open.
func (o *Overlay) Close() error {
	o.mu.Lock()
	old := o.state.Swap(&overlayState{closed: true})
	o.mu.Unlock()
	var err error
	for _, w := range old.watches {
		err = errors.Join(err, w.Close())
	}
	return err
}

// fromWinner asks the layers from the top, until one has the name.
func fromWinner[T any](ctx context.Context, o *Overlay, op, name string, ask func(Connection) (T, error)) (T, error) {
	var none T
	state := o.state.Load()
	if err := admit(ctx, state.closed, op, name); err != nil {
		return none, err
	}
	var missing error
	for _, l := range state.layers {
		result, err := ask(l.Connection)
		if !errors.Is(err, fs.ErrNotExist) {
			state.noteServed(watchedName{name: name}, l)
			if !l.unmounted.Load() {
				return result, err
			}
			// The layer may have gained the file after it left, which no watch reports.
			if stream, ok := any(result).(io.Closer); ok && err == nil {
				stream.Close()
			}
			return fromWinner(ctx, o, op, name, ask)
		}
		missing = err // the lowest layer's words, which may say more than ours
	}
	if missing == nil {
		missing = failure(op, name, fs.ErrNotExist)
	}
	return none, missing
}

func (s *overlayState) noteServed(name watchedName, l *layer) {
	for _, w := range s.watches {
		w.noteServed(name, l)
	}
}

// Open implements [Connection].
func (o *Overlay) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	return fromWinner(ctx, o, "open", name, func(c Connection) (io.ReadCloser, error) { return c.Open(ctx, name) })
}

// ReadFile implements [FileReader].
func (o *Overlay) ReadFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error) {
	return fromWinner(ctx, o, "read", name, func(c Connection) ([]byte, error) { return ReadFile(ctx, c, name, opts) })
}

// Stat implements [Connection].
func (o *Overlay) Stat(ctx context.Context, name string) (Info, error) {
	info, err := fromWinner(ctx, o, "stat", name, func(c Connection) (Info, error) { return c.Stat(ctx, name) })
	if name == "." && errors.Is(err, fs.ErrNotExist) {
		return Info{IsDir: true}, nil
	}
	return info, err
}

// List implements [Connection]. It fails if any layer cannot list, rather than
// leave that layer's files out.
func (o *Overlay) List(ctx context.Context, dir string) ([]Entry, error) {
	state := o.state.Load()
	if err := admit(ctx, state.closed, "list", dir); err != nil {
		return nil, err
	}
	found := dir == "."
	merged := map[string]Entry{}
	for _, l := range slices.Backward(state.layers) {
		entries, err := l.List(ctx, dir)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		state.noteServed(watchedName{name: dir, isDir: true}, l)
		if l.unmounted.Load() {
			return o.List(ctx, dir) // as in fromWinner
		}
		if err != nil {
			return nil, err
		}
		found = true
		for _, e := range entries {
			merged[e.Name] = e
		}
	}
	if !found {
		return nil, failure("list", dir, fs.ErrNotExist)
	}
	return slices.SortedFunc(maps.Values(merged), compareEntries), nil
}
