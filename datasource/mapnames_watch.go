package datasource

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
)

// A mappedWatch watches the mapped names, and reports those that stand for them.
type mappedWatch struct {
	view  *mapped
	inner Watch

	mu          sync.Mutex
	files, dirs aliases
}

// aliases counts, for each name in the source, the added names that stand for it.
type aliases map[string]map[string]int

func (m *mapped) Watch(opts WatchOptions) (Watch, error) {
	source, ok := m.source.(Watchable)
	if !ok {
		return nil, fmt.Errorf("watch %v: %w", m, errors.ErrUnsupported)
	}
	w := &mappedWatch{view: m, files: aliases{}, dirs: aliases{}}
	var err error
	w.inner, err = source.Watch(WatchOptions{Logger: opts.Logger, Notify: func(c Changes) {
		w.mu.Lock()
		c.Files, c.Dirs = w.files.of(c.Files), w.dirs.of(c.Dirs)
		w.mu.Unlock()
		if opts.Notify != nil && (c.All || len(c.Files)+len(c.Dirs) > 0) {
			opts.Notify(c)
		}
	}})
	if err != nil {
		return nil, err
	}
	m.mu.Lock()
	closed := m.closed.Load()
	if !closed {
		m.watches[w] = struct{}{}
	}
	m.mu.Unlock()
	if closed {
		w.Close()
		return nil, ErrClosed
	}
	return w, nil
}

func (a aliases) of(targets []string) (names []string) {
	for _, target := range targets {
		names = slices.AppendSeq(names, maps.Keys(a[target]))
	}
	return names
}

// count returns the name in the source, and whether its watch is to follow suit.
func (w *mappedWatch) count(a aliases, name string, delta int) (target string, ok bool) {
	target, err := w.view.target(name)
	w.mu.Lock()
	defer w.mu.Unlock()
	if err != nil || a[target][name]+delta < 0 {
		return "", false
	}
	if a[target] == nil {
		a[target] = map[string]int{}
	}
	if a[target][name] += delta; a[target][name] == 0 {
		delete(a[target], name)
	}
	if len(a[target]) == 0 {
		delete(a, target)
	}
	return target, true
}

func (w *mappedWatch) Add(ctx context.Context, name string) {
	if target, ok := w.count(w.files, name, 1); ok {
		w.inner.Add(ctx, target)
	}
}

func (w *mappedWatch) AddDir(ctx context.Context, dir string) {
	if target, ok := w.count(w.dirs, dir, 1); ok {
		w.inner.AddDir(ctx, target)
	}
}

func (w *mappedWatch) Remove(name string) {
	if target, ok := w.count(w.files, name, -1); ok {
		w.inner.Remove(target)
	}
}

func (w *mappedWatch) RemoveDir(dir string) {
	if target, ok := w.count(w.dirs, dir, -1); ok {
		w.inner.RemoveDir(target)
	}
}

func (w *mappedWatch) Status(name string) Status {
	target, err := w.view.target(name)
	if err != nil {
		return StatusUnknown
	}
	return w.inner.Status(target)
}

func (w *mappedWatch) Close() error {
	w.view.mu.Lock()
	delete(w.view.watches, w)
	w.view.mu.Unlock()
	return w.inner.Close()
}
