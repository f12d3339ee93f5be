package driver

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"runtime/pprof"
	"runtime/trace"
	"slices"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/assets/internal/cache"
	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/assets/internal/reading"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/tasking"
)

// An Attempt is a job that has begun. Its exported methods are the loader's to call,
// from any goroutine; package assets documents them.
type Attempt struct {
	d        *Driver
	job      *job
	ctx      context.Context
	standard atomic.Pointer[cancellable] // see attemptContext
	files    reading.Files
	spans    spans
	refers   atomic.Bool // to some other asset
	heeded   atomic.Bool // its parameters have been read

	// The worker's own.
	value    *value
	size     int64
	measured bool
	cacheKey *cache.Key // set if the value is to be stored
	hints    Hints
	sharing  sharing

	// Guarded by the lock, but for what the graph's Begin sets in run.
	run   graph.Run
	index int // in the runner's attempts
	*incidents
}

// incidents are what few attempts meet.
type incidents struct {
	fatal       error // fails the load whatever the loader returns
	converted   []cache.Use
	unconverted []conversion
	embeds      []string
	uncached    map[*StandIn]bool // whose values are not to be stored; nil for the asset's own
}

// noIncidents stands in for those of every attempt that has none. Nothing writes to it.
var noIncidents = new(incidents)

// note returns t.incidents for writing.
func (t *Attempt) note() *incidents {
	if t.incidents == noIncidents {
		t.incidents = new(incidents)
	}
	return t.incidents
}

// Hints are what a run adds to its error.
type Hints struct {
	Suggestion string
	Took       time.Duration
}

// Run is the worker's part.
func (j *job) Run() {
	defer j.loader.runs.Done()
	d, a := j.loader.d, j.asset
	t := &Attempt{d: d, job: j, incidents: noIncidents}
	t.spans.t = t
	t.ctx = (*attemptContext)(t)
	if d.news.Tracers.Any() || trace.IsEnabled() {
		t.ctx = pprof.WithLabels(t.ctx, pprof.Labels("larder.path", a.name()))
		defer trace.StartRegion(t.ctx, "larder.load").End()
		trace.Log(t.ctx, "path", a.name())
	}
	pprof.SetGoroutineLabels(t.ctx)
	setup := reading.Setup{Context: t.ctx, Source: a.place.Source, Task: &j.task, Run: &t.spans, Name: a.name()}

	d.lockYielding()
	if a.job != j {
		d.unlock()
		return
	}
	j.attempt, t.sharing.generation = t, j.loader.generation
	d.runner.add(t)
	d.graph.Begin(&t.run, &a.Node)
	setup.Careful, setup.Whole = t.run.Careful, t.run.Whole
	t.files.Init(setup)
	watched := a.file.Data.Watched
	var before []fingerprint.File
	if t.run.Compares {
		for f, found := range t.run.SideFiles {
			before = append(before, fingerprint.File{Name: fileOf(f).String(), Print: found})
		}
	}
	tasking.Protect(func() error {
		d.unlock() // in here, since an observer may call Goexit
		if t.spans.begin(); !watched {
			t.files.Watch(a.name())
		}
		if !t.run.Reload && a.place.Watch() == nil {
			t.files.Inherit(a.Key())
		}
		return t.produce(before)
	}, t.finish)
}

// produce sets t.value, or fails, or finds that nothing has changed.
func (t *Attempt) produce(before []fingerprint.File) (err error) {
	d, l := t.d, t.job.loader
	if t.run.Compares {
		if t.files.OwnMatches(t.run.Before) && t.files.SidesMatch(before) {
			return nil
		}
		t.whileCurrent(func() { d.graph.Build(&t.run) })
	}
	if l.ShareByContent && d.twins.find(t) {
		return nil
	}
	if d.cache != nil {
		t.value, t.cacheKey = t.fetch(l, &StandIn{Name: t.Path(), Params: t.Params()})
	}
	if t.value == nil {
		if err = t.ctx.Err(); err == nil {
			err = t.callLoader()
		}
	}
	if err == nil {
		t.size, t.measured = l.functions.measure(t.value)
	} else if errors.Is(err, fs.ErrNotExist) && !d.opts.Errors.FromAsset(err) { // a dependency's error has its own
		t.hints.Suggestion = t.files.Suggest(err)
	}
	return err
}

// whileCurrent runs f under the lock, unless the attempt is over or was cancelled.
func (t *Attempt) whileCurrent(f func()) (ran bool) {
	t.d.lock()
	defer t.d.unlock()
	if ran = t.run.Current(); ran {
		f()
	}
	return ran
}

func (t *Attempt) callLoader() (err error) {
	func() {
		defer t.spans.end(StageDecode, t.spans.Now(), 0)
		t.value, err = t.job.loader.functions.load(t)
	}()
	if err != nil {
		return err
	}
	t.warnOfUnreadParams()
	return t.awaitRest()
}

func (t *Attempt) finish(err error) {
	d := t.d
	var found reading.Found
	var passing bool
	defer func() { // also if a source or a tracer calls Goexit
		d.lockYielding()
		loaded := t.conclude(&found, err, passing)
		d.unlock()
		if ctx := context.Background(); loaded && d.opts.Logger != nil && d.log.Enabled(ctx, slog.LevelDebug) {
			msg := map[bool]string{false: "loaded", true: "reloaded"}[t.run.Reload]
			d.log.LogAttrs(ctx, slog.LevelDebug, msg, t.job.asset.logAttrs(slog.Int64("bytes", t.size), slog.Duration("duration", t.spans.took()))...)
		}
	}()
	t.cancel()
	if t.files.End(&found); t.value != nil && !t.measured {
		t.size = found.Own.Length()
	}
	if found.Err != nil {
		err = found.Err
	}
	passing, t.hints.Took = err != nil && d.opts.Errors.Passes(err), t.spans.took()
	t.spans.endLoad(t.size, err)
}

// conclude gives the graph the attempt's result, and reports whether that was a value.
func (t *Attempt) conclude(found *reading.Found, err error, passing bool) (loaded bool) {
	d, a := t.d, t.job.asset
	d.runner.remove(t)
	d.twins.abdicate(t)
	current := t.run.Current()
	adoptWatch := func(f *file, name string) { // one addition for each file is enough
		if current && f != nil && !f.Data.Watched {
			f.Data.Watched = true
		} else {
			a.place.unwatch(name)
		}
	}
	if found.OwnWatched {
		adoptWatch(a.file, a.name())
	}
	for _, name := range found.Watched {
		adoptWatch(a.place.files.Find(intern.KeyOf(name)), name)
	}
	found.Commit()
	result := graph.Result{Own: found.Own, Torn: found.Torn, Passing: passing && t.fatal == nil}
	if t.fatal != nil {
		err = t.fatal
	}
	if v := t.seal(found); v != nil {
		result.Value = &v.Value
	}
	if current && (err != nil || result.Value != nil) {
		result.Overdue = d.loaders.canConvert(t.unconverted)
		d.loaders.setUnconverted(a, t.unconverted)
	}
	if current {
		if a.job = nil; err != nil {
			result.Err = d.explain(a, err, t.hints)
		}
	}
	d.graph.Finish(&t.run, result)
	if v := valueOf(result.Value); v != nil && a.Value() == result.Value {
		if d.twins.offer(v); t.cacheKey != nil && !t.uncached[nil] {
			d.cache.Offer(*t.cacheKey, a.name(), v)
		}
	}
	return current && err == nil && result.Value != nil
}

// seal gives the attempt's value what it was built from, and returns it or an equal earlier one's twin.
func (t *Attempt) seal(found *reading.Found) *value {
	v, l := t.value, t.job.loader
	if v == nil || t.sharing.borrowed {
		return v
	}
	contents := graph.Contents{Size: t.size, Own: found.Own, Files: found.Sides, Embeds: t.embeds}
	if t.sharing.key != nil && found.ReadsItself {
		contents.Files = append(slices.Clip(contents.Files), fingerprint.File{Name: t.Path(), Print: found.Own})
	}
	t.run.Seal(&v.Value, contents)
	makeshift := t.unconverted != nil ||
		slices.ContainsFunc(found.Sides, func(f fingerprint.File) bool { return f.Print.Extent() == fingerprint.Unavailable })
	if v.making = &l.plain; makeshift || t.converted != nil || t.sharing.key != nil {
		v.making = &making{loader: l, converted: t.converted, makeshift: makeshift}
	}
	l.functions.count(v)
	return t.d.twins.settle(t, v)
}
