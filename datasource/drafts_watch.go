package datasource

import (
	"context"
	"errors"
	"slices"
)

// Watch implements [Watchable]. It reports every draft that is set, saved or
// discarded, on the goroutine that did so, and the base's changes if the base can watch.
func (d *Drafts) Watch(opts WatchOptions) (Watch, error) {
	w := &draftsWatch{source: d, notifier: notifier{notify: opts.Notify}}
	if source, ok := d.base.(Watchable); ok {
		inner, err := source.Watch(WatchOptions{Notify: w.forward, Logger: opts.Logger})
		if err == nil {
			w.inner = inner
		} else if opts.Logger != nil && !errors.Is(err, errors.ErrUnsupported) {
			opts.Logger.Warn("cannot watch the base, so only drafts will reload", "source", d.String(), "error", err)
		}
	}
	d.mu.Lock()
	closed := d.closed
	if !closed {
		d.watches = append(slices.Clip(d.watches), w)
	}
	d.mu.Unlock()
	if closed {
		w.Close()
		return nil, ErrClosed
	}
	return w, nil
}

// announceLocked returns the function that tells the watches of c, to be called without the lock.
func (d *Drafts) announceLocked(c Changes) (tell func()) {
	watches := d.watches
	for _, w := range watches {
		w.notifier.announce(&c)
	}
	return func() {
		for _, w := range watches {
			w.notifier.deliver(&c)
		}
	}
}

type draftsWatch struct {
	source   *Drafts
	notifier notifier
	inner    Watch // nil if the base cannot watch
}

// forward passes the base's changes on. One under a draft does no harm, as the engine compares content.
func (w *draftsWatch) forward(c Changes) {
	w.notifier.announce(&c)
	w.notifier.deliver(&c)
}

func (w *draftsWatch) Add(ctx context.Context, name string) {
	if w.inner != nil {
		w.inner.Add(ctx, name)
	}
}

func (w *draftsWatch) AddDir(ctx context.Context, dir string) {
	if w.inner != nil {
		w.inner.AddDir(ctx, dir)
	}
}

func (w *draftsWatch) Remove(name string) {
	if w.inner != nil {
		w.inner.Remove(name)
	}
}

func (w *draftsWatch) RemoveDir(dir string) {
	if w.inner != nil {
		w.inner.RemoveDir(dir)
	}
}

func (w *draftsWatch) Status(name string) Status {
	below := StatusUnknown
	if w.inner != nil {
		below = w.inner.Status(name)
	}
	// The lock keeps out an edit that is visible but not yet announced.
	w.source.mu.RLock()
	defer w.source.mu.RUnlock()
	if w.source.drafts[name] != nil { // a preview need not wait for a writer of the hidden file
		return w.notifier.status(name)
	}
	return leastSettled(w.notifier.status(name), below)
}

func (w *draftsWatch) Close() error {
	d := w.source
	d.mu.Lock()
	d.watches = slices.DeleteFunc(slices.Clone(d.watches), func(other *draftsWatch) bool { return other == w })
	d.mu.Unlock()
	w.notifier.stop()
	if w.inner == nil {
		return nil
	}
	return w.inner.Close()
}
