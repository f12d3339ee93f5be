package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"path"
	"slices"
	"sync"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// A follower reports the reloads of a run, and adds the files that appear.
type follower struct {
	run           *loadRun
	watch         datasource.Watch
	watchedDirs   map[string]bool
	stopObserving func()
	wake          chan struct{}

	// The engine and the watch only leave notes here, and never wait for the output.
	mu      sync.Mutex
	events  []assets.Event
	changes datasource.Changes
}

// newFollower must come before the run's first search, so that no change falls between them.
func newFollower(run *loadRun, logger *slog.Logger) (*follower, error) {
	f := &follower{run: run, watchedDirs: map[string]bool{}, wake: make(chan struct{}, 1)}
	err := errors.ErrUnsupported
	if src, ok := run.src.(datasource.Watchable); ok {
		f.watch, err = src.Watch(datasource.WatchOptions{Notify: f.noteChanges, Logger: logger})
	}
	if errors.Is(err, errors.ErrUnsupported) {
		err = errors.New("it does not report changes; add --poll INTERVAL, such as --poll 2s")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot watch %s: %w", run.name(), err)
	}
	run.searcher.beforeList = func(ctx context.Context, dir string) {
		if !f.watchedDirs[dir] {
			f.watchedDirs[dir] = true
			f.watch.AddDir(ctx, dir)
		}
	}
	f.stopObserving = run.manager.Observe(f.noteEvent)
	return f, nil
}

func (f *follower) close() {
	f.stopObserving()
	f.watch.Close()
}

func (f *follower) noteEvent(e assets.Event) {
	if e.Kind == assets.EndLoading {
		f.note(func() { f.events = append(f.events, e) })
	}
}

func (f *follower) noteChanges(c datasource.Changes) {
	f.note(func() {
		f.changes.Dirs = append(f.changes.Dirs, c.Dirs...)
		f.changes.All = f.changes.All || c.All
	})
}

func (f *follower) note(add func()) {
	f.mu.Lock()
	add()
	f.mu.Unlock()
	select {
	case f.wake <- struct{}{}:
	default:
	}
}

// follow runs until ctx ends or the output is lost.
func (f *follower) follow(ctx context.Context, out *stream) {
	for out.failure() == nil {
		select {
		case <-ctx.Done():
			return
		case <-f.wake:
		}
		f.mu.Lock()
		events, changes := f.events, f.changes
		f.events, f.changes = nil, datasource.Changes{}
		f.mu.Unlock()

		for _, e := range events {
			f.reportEvent(ctx, e)
		}
		f.addNewFiles(ctx, changes)
	}
}

func (f *follower) reportEvent(ctx context.Context, e assets.Event) {
	r := f.run
	request := r.requests[e.Path]
	switch {
	case request != nil && request.handle.Type() == e.Type:
		if e.Reload {
			f.followFormat(ctx, request)
		}
		if o, news := request.poll(); news {
			o.duration = e.Duration
			r.report.later(o)
		}
	case request == nil && e.Reload && !errors.Is(e.Err, context.Canceled) && !f.isIntermediate(e):
		// A dependency. One that is only linked changes without its parent.
		o := outcome{path: e.Path, typ: e.Type, err: e.Err, reload: true, duration: e.Duration}
		r.manager.Peek(e.Asset, func(value any) { o.value = value }) // no type that describe knows has Free
		r.report.later(o)
	}
}

// isIntermediate reports whether an asset is only a step towards another form
// of its file, as an importer's result is.
func (f *follower) isIntermediate(e assets.Event) bool {
	details, _ := f.run.manager.Describe(e.Asset)
	return slices.ContainsFunc(details.Dependents, func(parent assets.Edge) bool { return parent.Path == e.Path })
}

// followFormat requests a file anew if it was saved as another kind of JSON.
func (f *follower) followFormat(ctx context.Context, q *request) {
	typ := f.run.typeOf(ctx, q.path)
	if typ == nil || typ == q.handle.Type() || f.run.isBrokenJSON(ctx, q.path) {
		return
	}
	q.handle.Unload()
	q.handle, q.version, q.err = f.run.loadAs(typ, q.path, f.run.pool), 0, nil
}

func (f *follower) addNewFiles(ctx context.Context, changes datasource.Changes) {
	r := f.run
	changed := map[string]bool{}
	for _, dir := range changes.Dirs {
		changed[dir] = true
	}
	for _, t := range r.targets {
		for _, dir := range t.dirsToSearch(changed, changes.All) {
			files, err := r.searcher.search(ctx, t, dir)
			if err != nil && ctx.Err() == nil {
				r.report.later(outcome{path: dir, err: err})
			}
			added := r.add(r.loadable(ctx, files), false)
			r.start(ctx, added)
			for _, request := range added {
				// One that was a dependency already is ready, and sends no event.
				if o, news := request.poll(); news {
					r.report.later(o)
				}
			}
		}
	}
	r.searcher.problems = nil // reported by the first search, or passing
}

// dirsToSearch returns the topmost of the changed folders that belong to the target.
func (t target) dirsToSearch(changed map[string]bool, all bool) (dirs []string) {
	if t.dir == "" {
		return nil
	}
	if all || changed[t.dir] {
		return []string{t.dir}
	}
	for _, dir := range slices.Sorted(maps.Keys(changed)) {
		above := path.Dir(dir)
		for above != t.dir && above != "." && !changed[above] {
			above = path.Dir(above)
		}
		if above == t.dir {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}
