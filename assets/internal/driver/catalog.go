package driver

import (
	"maps"
	"reflect"
	"slices"

	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/assets/internal/reading"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/tasking"
)

// A file is the one record of a name in a source.
type file = intern.Path[graph.File]

// A source is a connection in use.
type source struct {
	*reading.Source
	d     *Driver
	sizer datasource.Sizer // nil if the connection is none
	plain place            // of its assets without parameters
	loads *tasking.Limit   // bounds goroutines and open files

	// Guarded by the lock.
	files    intern.Table[graph.File]
	variants map[variantKey]*asset // the assets with parameters
	lanes    map[work]*tasking.Lane
	groups   map[*Group]bool
}

type variantKey struct {
	file   *file
	kind   Kind
	params any
}

func (a *asset) variantKey() variantKey { return variantKey{a.file, a.kind(), a.place.params} }

// A work is loads that are likely to behave alike. The zero work is listings.
type work struct {
	loader *loader
	params reflect.Type
}

// lane returns the source's queue for some work.
func (s *source) lane(w work) *tasking.Lane {
	lane := s.lanes[w]
	if lane == nil {
		if w.loader != nil {
			lane = w.loader.lane(w.params).Under(s.loads)
		} else {
			lane = s.d.scheduler.NewLane(s.loads)
		}
		s.lanes[w] = lane
	}
	return lane
}

// unwatch undoes one addition to the watch.
func (s *source) unwatch(name string) {
	if w := s.Watch(); w != nil && !s.d.closed.Load() {
		s.d.later(func() { w.Remove(name) })
	}
}

// A catalog finds the asset that a request shares. The lock guards it.
type catalog struct {
	d       *Driver
	config  reading.Config
	primary *source
	others  map[datasource.Connection]*source
	assets  roster
}

func (c *catalog) init(d *Driver, primary datasource.Connection) {
	o := &d.opts
	c.d, c.others = d, map[datasource.Connection]*source{}
	c.config = reading.Config{
		IOWorkers: o.IOWorkers, MaxFileSize: o.MaxFileSize, MaxBytes: o.MaxInFlight, NoReload: o.NoReload,
		Passes: o.Errors.Passes, Log: d.log, WatchLog: d.logs.Source("watch"),
	}
	c.primary = c.newSource(primary, datasource.IsLocal(primary))
}

func (c *catalog) newSource(conn datasource.Connection, local bool) *source {
	o := &c.d.opts
	all, low := o.IOWorkers+o.Workers, o.IOWorkers*3/4
	if local { // its loads mostly compute, and may keep every worker busy
		low = max(low, o.Workers)
	}
	s := &source{d: c.d, loads: tasking.NewLimitWithReserve(all, all-low), lanes: map[work]*tasking.Lane{}}
	s.Source = reading.NewSource(conn, &c.config, func(changes datasource.Changes) { c.d.changes.notify(s, changes) })
	s.plain.source = s
	s.sizer, _ = conn.(datasource.Sizer)
	return s
}

// inUse returns the source that spec names, which may be nil, or else home.
func (c *catalog) inUse(spec *Spec, home *source) *source {
	switch {
	case spec.Source == nil:
		return home
	case spec.Source == c.primary.Connection():
		return c.primary
	}
	return c.others[spec.Source]
}

// source is inUse for a caller that is about to use it.
func (c *catalog) source(spec *Spec, home *source) *source {
	s := c.inUse(spec, home)
	if s == nil {
		s = c.newSource(spec.Source, spec.Local)
		c.others[spec.Source] = s
	}
	return s
}

func (c *catalog) allSources() []*source {
	return append(slices.Collect(maps.Values(c.others)), c.primary)
}

// find returns the asset that such a request shares, or nil.
func (c *catalog) find(k Kind, home *source, name intern.Key, spec *Spec) *asset {
	s, params := c.inUse(spec, home), spec.Params
	if s == nil {
		return nil
	}
	f := s.files.Find(name)
	if f == nil {
		return nil
	}
	if params != nil {
		return s.variants[variantKey{f, k, params}]
	}
	for n := range f.Data.Owners {
		if a := assetOf(n); a.kind() == k {
			return a
		}
	}
	return nil
}

// add makes an asset. One that is refused is never found.
func (c *catalog) add(s *source, k Kind, name intern.Key, params any, key uint64, refused bool) *asset {
	a := k.newAsset()
	a.file, a.place = s.files.Acquire(name), &s.plain
	a.state.Store(uint32(graph.Loading))
	if params != nil {
		a.place = &place{s, params}
	}
	var f *graph.File
	if !refused {
		f, a.loader = &a.file.Data, c.d.loaders.table.Load().For(k, a.name())
		if key := a.variantKey(); params != nil && key == a.variantKey() { // not so with a NaN, which could never be deleted
			if s.variants == nil {
				s.variants = map[variantKey]*asset{}
			}
			s.variants[key] = a
		}
	}
	c.d.graph.Add(&a.Node, key, f, params != nil, a.loader.policy())
	c.assets.add(a)
	return a
}

func (c *catalog) remove(a *asset) {
	c.assets.remove(a)
	c.d.loaders.setUnconverted(a, nil)
	if a.place.params != nil && !a.Refused() {
		delete(a.place.variants, a.variantKey())
	}
	c.release(a.place.source, a.file)
}

func (c *catalog) release(s *source, f *file) {
	if !s.files.Release(f) {
		return
	}
	if f.Data.Watched {
		s.unwatch(f.String())
	}
	c.retireIfUnused(s)
}

// retireIfUnused forgets a connection that came with a request once nothing reads it.
func (c *catalog) retireIfUnused(s *source) {
	if d := c.d; s != c.primary && s.files.Empty() && len(s.groups) == 0 && !d.closed.Load() {
		delete(c.others, s.Connection())
		// In the background, since this may be the goroutine that Close waits for.
		d.background.Go(func() {
			if err := s.Close(); err != nil {
				d.log.Warn("a watch did not close", "source", s.String(), "error", err)
			}
		})
	}
}

// each calls f for every asset, oldest first, breathing in between.
func (c *catalog) each(f func(*asset)) {
	for _, a := range c.assets.all() {
		if !a.Dead() {
			f(a)
		}
		c.d.breathe()
	}
}
