package datasource

import (
	"context"

	"github.com/larder-go/larder/watch"
)

// IsTemporary reports whether the last element of name is that of an editor's
// temporary, lock or backup file, by the rule of [watch.IsTemporary].
func IsTemporary(name string) bool { return watch.IsTemporary(name) }

// Watch implements [Watchable] with a [watch.Watcher], whose documentation says
// when a save counts as complete. On Linux and Windows a file is not reported while
// its writer has it open, until 5 seconds after the last write or 30 after the first.
func (d *Dir) Watch(opts WatchOptions) (Watch, error) {
	inner, err := watch.New(d.root, func(c watch.Changes) {
		if opts.Notify != nil {
			opts.Notify(Changes(c))
		}
	}, &watch.Options{Poll: d.opts.Poll, Portable: d.opts.Portable, Confined: d.opts.Confined, Logger: opts.Logger})
	if err != nil {
		return nil, err
	}
	w := &dirWatch{source: d, inner: inner}
	d.mu.Lock()
	closed := d.closed.Load()
	if !closed {
		d.watches[w] = struct{}{}
	}
	d.mu.Unlock()
	if closed {
		inner.Close()
		return nil, ErrClosed
	}
	return w, nil
}

type dirWatch struct {
	source *Dir
	inner  *watch.Watcher
}

func (w *dirWatch) Add(_ context.Context, name string)   { w.inner.Add(name) }
func (w *dirWatch) Remove(name string)                   { w.inner.Remove(name) }
func (w *dirWatch) AddDir(_ context.Context, dir string) { w.inner.AddDir(dir) }
func (w *dirWatch) RemoveDir(dir string)                 { w.inner.RemoveDir(dir) }

func (w *dirWatch) Status(name string) Status {
	switch w.inner.Status(name) {
	case watch.StatusQuiet:
		return StatusQuiet
	case watch.StatusChanging:
		return StatusChanging
	}
	return StatusUnknown
}

func (w *dirWatch) Close() error {
	err := w.inner.Close()
	w.source.mu.Lock()
	defer w.source.mu.Unlock()
	delete(w.source.watches, w)
	return err
}
