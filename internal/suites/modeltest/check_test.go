package modeltest

import (
	"errors"
	"maps"
	"slices"
	"sync/atomic"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/tasking"
)

func (r *replayer) observe(ev assets.Event) {
	r.mu.Lock()
	was := r.loading[ev.Asset]
	r.loading[ev.Asset] = ev.Kind == assets.BeginLoading
	r.mu.Unlock()
	if was == (ev.Kind == assets.BeginLoading) {
		r.fault("%v out of turn for %s", ev.Kind, ev.Path)
	}
	if h, err := assets.LookupAny(r.m, ev.ID); err == nil {
		if v, ok := h.Get(); ok {
			r.checkUnmixed(docOf(v))
		}
	}
}

// checkReaders checks what must hold at every moment.
func (r *replayer) checkReaders() {
	for _, p := range r.pinned {
		if p.doc.freed.Load() {
			r.fault("%q was freed under a snapshot", p.doc.text)
		}
	}
	for _, t := range r.requests {
		v, ok := t.Get()
		if ok && r.opts.FrameSync && docOf(v).freed.Load() {
			r.fault("%s shows a freed value", t.Path())
		}
		version := t.Version()
		if version < t.version || t.hadValue && !ok {
			r.fault("%s lost its value, or went from version %d to %d", t.Path(), t.version, version)
		}
		if r.opts.FrameSync && t.hadValue && version != t.version && !r.updated {
			r.fault("%s changed outside Update", t.Path())
		}
		t.version, t.hadValue = version, ok
	}
	progress := r.pool.Progress()
	if progress < r.progress {
		r.fault("progress fell from %v to %v", r.progress, progress)
	}
	worked := r.pool.Work().Fraction
	if worked < r.worked {
		r.fault("work fell from %v to %v", r.worked, worked)
	}
	r.progress, r.worked, r.updated = progress, worked, false
}

// rest lets the engine do all that it has to.
func (r *replayer) rest() {
	for range 1000 {
		time.Sleep(time.Second)
		synctest.Wait()
		var worked atomic.Bool
		stop := r.m.Trace(func(assets.Span) { worked.Store(true) })
		r.update(time.Hour)
		stop()
		if assets.ReloadDirty[oddDoc](r.m) == 0 && !worked.Load() {
			return
		}
	}
	r.fault("the engine never came to rest")
}

func (r *replayer) update(budget time.Duration) {
	r.updated = true
	r.asMain(func() { r.m.Update(budget) })
}

// quiet stops the faults, lets the engine rest, and compares it with the model.
func (r *replayer) quiet() {
	r.source.setFailing(false)
	defer r.source.setFailing(r.script.faulty)
	r.rest()
	for _, t := range r.requests {
		d := r.compare(t.AnyHandle, 3)
		if s := t.subscription; s != nil && d != nil && s.latest.Load() != d {
			r.fault("the subscriber of %s missed its newest value", t.Path())
		}
	}
	r.await("the tracker", r.tracker.Wait)
	r.await("the pool", r.pool.Wait)
	r.checkPriorities()
	if work := r.pool.Work(); work.Fraction != 1 || work.BytesDone != work.BytesTotal || work.BytesDone < 0 {
		r.fault("at rest: %+v", work)
	}
	if stats := r.m.Stats(); stats.Queued+stats.Running+stats.Waiting > 0 || stats.KeptBytes > r.opts.KeepAlive || r.pool.Progress() != 1 {
		r.fault("at rest: %+v, progress %v", stats, r.pool.Progress())
	}
}

// checkPriorities checks that an asset which only users hold has kept no priority that was lent to it.
func (r *replayer) checkPriorities() {
	if !r.script.pressed {
		return
	}
	for _, info := range r.m.Assets() {
		d, _ := r.m.Describe(info.Key)
		asked := tasking.Low
		for _, h := range d.Holders {
			asked = max(asked, h.Priority)
		}
		if d.Priority < asked || d.Priority > asked && len(d.Dependents) == 0 {
			r.fault("%s is %v, and its requests ask for %v", d.Path, d.Priority, asked)
		}
	}
}

func (r *replayer) compare(h assets.AnyHandle, depth int) *doc {
	v, _ := h.Get()
	d, err, want := docOf(v), h.Err(), r.expect(h.Path())
	switch state := h.State(); {
	case state != assets.Ready && (state != assets.Failed || err == nil):
		r.fault("%s is %v at rest", h.Path(), state)
	case want.unsure || want.didWithout && err != nil && r.keepsLastGood(err):
	case want.fails != (err != nil) || !want.fails && d.text != want.text:
		r.fault("%s has %+v with error %v, want %+v; files %v, mod %v %v", h.Path(), d, err, want, r.baseFiles, r.mounted, r.modFiles)
	}
	if d != nil && depth > 0 {
		if r.checkUnmixed(d); d.freed.Load() {
			r.fault("%s shows a freed value", h.Path())
		}
		for _, link := range d.links {
			r.compare(link, depth-1)
		}
	}
	return d
}

// keepsLastGood reports that the asset at the bottom of err may well fail.
func (r *replayer) keepsLastGood(err error) bool {
	var bottom string
	for failure, ok := errors.AsType[*assets.Error](err); ok; failure, ok = errors.AsType[*assets.Error](failure.Err) {
		bottom = failure.Path
	}
	want := r.expect(bottom)
	return want.fails || want.unsure
}

func (r *replayer) unloadAll() {
	for _, t := range r.requests {
		t.Unload()
	}
	r.forget(func(*tracked) bool { return true })
	r.releaseAll()
	r.rest()
	for _, info := range r.m.Assets() {
		if !info.KeptAlive {
			details, _ := r.m.Describe(info.Key)
			r.fault("%s (%v) outlived every request, held by %v", info.Path, info.Err, details.Dependents)
		}
	}
}

func (r *replayer) releaseAll() {
	for _, p := range r.pinned {
		p.release()
	}
	r.pinned = nil
}

func (r *replayer) close() {
	r.asMain(func() {
		r.must(r.m.Close())
		for _, t := range r.requests {
			r.stopped(t)
		}
		r.requests = nil
		r.checkReaders()
		r.releaseAll()
	})
	r.await("the tracker", r.tracker.Wait)
	r.await("the pool", r.pool.Wait)
	r.must(errors.Join(r.overlay.Close(), r.base.Close(), r.mod.Close()))
	synctest.Wait()
	if n := r.alive.Load(); n != 0 {
		r.fault("%d values were never freed", n)
	}
	if slices.Contains(slices.Collect(maps.Values(r.loading)), true) {
		r.fault("a BeginLoading had no EndLoading")
	}
}
