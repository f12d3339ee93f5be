package driver

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/larder-go/larder/assets/internal/cache"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// A View is an asset as it is while a function that was given it runs. That
// function holds the lock, and must run no user's code.
type View struct{ a *asset }

// Names returns the asset's path and type.
func (v View) Names() (string, reflect.Type) { return v.a.name(), v.a.kind().Type() }

// Node returns the asset as the graph has it.
func (v View) Node() *graph.Node { return &v.a.Node }

// State returns what readers see.
func (v View) State() (state graph.State, version uint64, err error) {
	return v.a.currentState(), v.a.store.Version(), v.a.err()
}

// Dirty reports a change that waits for a manual reload.
func (v View) Dirty() bool { return v.a.place.d.graph.IsDirty(&v.a.Node) }

// Watched reports that a change to the asset's files would be noticed.
func (v View) Watched() bool {
	return v.a.loader != nil && (v.a.file.Data.Watched || v.a.job != nil) && v.a.place.Watch() != nil
}

// Origin returns where the asset comes from. That may be used after the lock is gone.
func (v View) Origin() (source fmt.Stringer, params any) { return v.a.place.Source, v.a.place.params }

// SideFiles returns the paths of those that its loader read.
func (v View) SideFiles() (names []string) {
	for f := range v.a.SideFiles {
		names = append(names, fileOf(f).String())
	}
	return names
}

// Holder returns the ID and the pool, if any, of one of the asset's requests.
func (v View) Holder(r *graph.Request) (uint64, *pool.Pool) {
	return v.a.place.d.requests.publish(requestOf(r)), requestOf(r).ticket.Pool()
}

// Other returns the view of an asset at an end of one of its edges.
func (View) Other(n *graph.Node) View { return View{assetOf(n)} }

// An Inspector tells how things stand. It is safe for concurrent use.
type Inspector struct{ d *Driver }

// Inspect returns the driver's inspector.
func (d *Driver) Inspect() Inspector { return Inspector{d} }

// Each calls f for every asset, oldest first.
func (in Inspector) Each(f func(View)) {
	in.d.lock()
	defer in.d.unlock()
	in.d.catalog.each(func(a *asset) { f(View{a}) })
}

// One calls f for the asset with a key, or reports false if there is none.
func (in Inspector) One(key uint64, f func(View)) bool {
	in.d.lock()
	defer in.d.unlock()
	a := in.d.catalog.assets.find(key)
	if a != nil {
		f(View{a})
	}
	return a != nil
}

// Pin returns an asset's value, held until release is called, or a nil release.
func (in Inspector) Pin(key uint64) (v any, release func()) {
	in.d.lock()
	a := in.d.catalog.assets.find(key)
	in.d.unlock()
	if a != nil {
		v, _, release = a.store.Pin()
	}
	return v, release
}

// Pools returns the pools that hold requests, in order of name.
func (in Inspector) Pools() []*pool.Pool {
	in.d.lock()
	defer in.d.unlock()
	return in.d.pools.book.Pools()
}

// Totals are the counts of all parts.
type Totals struct {
	Assets, Requests int
	Bytes, KeptBytes int64
	Tasks            tasking.Stats
	Cache            cache.Stats
}

// Totals returns the counts.
func (in Inspector) Totals() Totals {
	d := in.d
	t := Totals{Tasks: d.scheduler.Stats()}
	if d.cache != nil {
		t.Cache = d.cache.Stats()
	}
	d.lock()
	defer d.unlock()
	t.Assets, t.Requests = d.catalog.assets.len(), d.requests.count
	t.Bytes, t.KeptBytes = d.graph.Bytes()
	return t
}

// Usage is what is in flight in all parts, against their bounds.
type Usage struct {
	Tasks                                  tasking.Usage
	Reads                                  tasking.Gauge // of the source with most
	CacheWrites, CacheHeld, CacheHeldBytes tasking.Gauge
}

// Usage returns the amounts.
func (in Inspector) Usage() (u Usage) {
	d := in.d
	if d.cache != nil {
		u.CacheWrites, u.CacheHeld, u.CacheHeldBytes = d.cache.Usage()
	}
	u.Reads.Max = int64(d.opts.IOWorkers)
	d.lock()
	defer d.unlock()
	var lanes []*tasking.Lane
	for _, s := range d.catalog.allSources() {
		u.Reads.Used = max(u.Reads.Used, s.Reads.Load())
		lanes = slices.AppendSeq(lanes, maps.Values(s.lanes))
	}
	u.Tasks = d.scheduler.Usage(lanes...)
	return u
}
