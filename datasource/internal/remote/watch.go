package remote

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"

	"github.com/larder-go/larder/datasource"
)

type key struct {
	name string
	dir  bool
}

type watched struct {
	count int
	state state
}

// A Watch finds changes by comparison. The source's own reads supply the state
// to compare with, so Add costs no request, and every change that some read
// missed is reported. Its methods are safe for concurrent use.
type Watch struct {
	source  *source
	notify  func(datasource.Changes)
	cancel  context.CancelFunc
	running sync.WaitGroup
	wake    chan struct{}

	mu      sync.Mutex
	names   map[key]*watched
	pending map[key]struct{}
}

func (s *source) Watch(opts datasource.WatchOptions) (datasource.Watch, error) {
	return s.watch(opts, nil)
}

// watch starts a watch whose changes follow finds, or for nil the backend.
func (s *source) watch(opts datasource.WatchOptions, follow func(context.Context, *Watch, *slog.Logger)) (datasource.Watch, error) {
	if s.shelf != nil {
		s.shelf.log.CompareAndSwap(nil, opts.Logger)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.life.Err() != nil {
		return nil, datasource.ErrClosed
	}
	if follow == nil {
		if s.opts.CannotWatch != nil {
			return nil, s.opts.CannotWatch
		}
		follow = s.backend.Follow
	}
	log := opts.Logger
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	ctx, cancel := context.WithCancel(s.life)
	w := &Watch{
		source: s, notify: opts.Notify, cancel: cancel, wake: make(chan struct{}, 1),
		names: map[key]*watched{}, pending: map[key]struct{}{},
	}
	s.watches = append(slices.Clip(s.watches), w)
	w.running.Go(func() { w.deliver(ctx) })
	w.running.Go(func() { follow(ctx, w, log.With("source", s.String())) })
	return w, nil
}

func (s *source) watching() []*Watch {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.watches
}

// saw tells the watches what a caller was given.
func (s *source) saw(ctx context.Context, k key, now state, err error) {
	if errors.Is(ctx.Err(), context.Canceled) && err != nil {
		return
	}
	if err != nil {
		now = errorState(err)
	}
	for _, w := range s.watching() {
		w.mu.Lock()
		switch n := w.names[k]; {
		case n == nil || n.state == now:
		case n.state == stateUnseen || now == stateFailed:
			n.state = now // after a failure the next good look is a change, so the asset heals
		case now == stateUnknown:
		case n.state == stateUnknown && err == nil:
			n.state = now
		default:
			// The next comparison reports it. Doing so here would spin on a
			// server that answers differently each time.
			n.state = stateMixed
		}
		w.mu.Unlock()
	}
}

func (w *Watch) markLocked(k key) {
	w.pending[k] = struct{}{}
	if w.source.shelf != nil && !k.dir {
		w.source.changed.Store(k.name, struct{}{})
	}
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

func (w *Watch) deliver(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.wake:
		}
		var c datasource.Changes
		w.mu.Lock()
		for k := range w.pending {
			if k.dir {
				c.Dirs = append(c.Dirs, k.name)
			} else {
				c.Files = append(c.Files, k.name)
			}
		}
		clear(w.pending)
		w.mu.Unlock()
		if w.notify != nil && len(c.Files)+len(c.Dirs) > 0 {
			w.notify(c)
		}
	}
}

// Report passes on, as one batch, those of the names that were added.
func (w *Watch) Report(files, dirs []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	report := func(k key) {
		if n := w.names[k]; n != nil {
			n.state = stateUnseen
			w.markLocked(k)
		}
	}
	for _, name := range files {
		report(key{name: name})
	}
	for _, name := range dirs {
		report(key{name: name, dir: true})
	}
}

// Add implements datasource.Watch.
func (w *Watch) Add(_ context.Context, name string) { w.count(key{name: name}, 1) }

// AddDir implements datasource.Watch.
func (w *Watch) AddDir(_ context.Context, dir string) { w.count(key{name: dir, dir: true}, 1) }

// Remove implements datasource.Watch.
func (w *Watch) Remove(name string) { w.count(key{name: name}, -1) }

// RemoveDir implements datasource.Watch.
func (w *Watch) RemoveDir(dir string) { w.count(key{name: dir, dir: true}, -1) }

// Status implements datasource.Watch.
func (w *Watch) Status(string) datasource.Status { return datasource.StatusUnknown }

func (w *Watch) count(k key, delta int) {
	if CheckName(k.name) != nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	n := w.names[k]
	if n == nil {
		n = &watched{}
		w.names[k] = n
	}
	if n.count += delta; n.count <= 0 {
		delete(w.names, k)
		delete(w.pending, k)
	}
}

// Close implements datasource.Watch.
func (w *Watch) Close() error {
	w.cancel()
	w.running.Wait()
	s := w.source
	s.mu.Lock()
	defer s.mu.Unlock()
	s.watches = slices.DeleteFunc(slices.Clone(s.watches), func(other *Watch) bool { return other == w })
	return nil
}
