package driver

import (
	"context"
	"maps"
	"reflect"
	"runtime/pprof"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/assets/internal/cache"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/assets/internal/registry"
	"github.com/larder-go/larder/tasking"
)

// Settings are what a loader has besides its Functions.
type Settings struct {
	Extensions, SharedExtensions []string
	Recognize                    func([]byte) bool
	MaxConcurrency               int
	ManualReload, ShareByContent bool
	ReloadDelay                  time.Duration
	CacheVersion                 string
	EarlierVersion               func(*Attempt, *StandIn) (string, bool) // may be nil
	Module                       *registry.Owner                         // nil for none
}

type loader struct {
	Settings
	d             *Driver
	kind          Kind
	functions     functions
	frees, caches bool
	plain         making
	limit         *tasking.Limit
	labels        context.Context // carries the profiler's labels
	runs          sync.WaitGroup
	unreadParams  sync.Map // the types that have been warned of

	// Guarded by the lock.
	lanes      map[reflect.Type]*tasking.Lane // by the type of parameters
	generation uint64                         // values of an earlier one are not shared any more
}

// policy is that of no loader for nil.
func (l *loader) policy() graph.Policy {
	switch {
	case l == nil:
		return 0
	case l.ManualReload:
		return graph.Loadable | graph.Manual
	case l.ReloadDelay > 0:
		return graph.Loadable | graph.Delayed
	}
	return graph.Loadable
}

// holdsBack reports that the loader's values may be older than their files. A
// cached value, which is checked against the files, would get ahead of them.
func (l *loader) holdsBack() bool { return l.policy() != graph.Loadable }

func (l *loader) use(name string) cache.Use {
	return cache.Use{Type: cache.TypeName(l.kind.Type()), Name: name, Version: l.CacheVersion}
}

// lane returns what the sources' lanes for one type of parameters are made from.
func (l *loader) lane(params reflect.Type) *tasking.Lane {
	if l.lanes[params] == nil {
		put(&l.lanes, params, l.d.scheduler.NewLane(l.limit))
	}
	return l.lanes[params]
}

// A conversion is what a call of Convert asked for.
type conversion struct {
	kind      Kind
	extension string
}

// Loaders gives assets their loaders. It is safe for concurrent use.
type Loaders struct {
	d     *Driver
	table atomic.Pointer[registry.Table[Kind, loader]] // replaced under the lock

	// Guarded by the lock.
	unconverted map[*asset][]conversion // what each one's latest load found no loader for
	hadNone     bool                    // some asset has been without a loader
}

func (ls *Loaders) init(d *Driver) {
	ls.d = d
	ls.clear()
}

func (ls *Loaders) clear() { ls.table.Store(new(registry.Table[Kind, loader])) }

// TypeFor returns the type whose loader has the longest extension that ends path.
func (ls *Loaders) TypeFor(path string) (reflect.Type, bool) {
	if l := ls.table.Load().ByExtension(path); l != nil {
		return l.kind.Type(), true
	}
	return nil, false
}

// Register adds a loader, and loads what failed for want of it.
func Register[T any](ls *Loaders, s Settings, f Functions[T]) error {
	k := KindOf[T]{}
	l := &loader{
		Settings: s, d: ls.d, kind: k, functions: &f, frees: f.Free != nil, caches: f.Decode != nil,
		limit:  tasking.NewLimit(s.MaxConcurrency),
		labels: pprof.WithLabels(context.Background(), pprof.Labels("larder.type", fault.TypeName(k.Type()))),
	}
	l.plain.loader = l
	err := ls.add(l)
	if err == nil {
		ls.d.log.Debug("loader registered", "type", fault.TypeName(k.Type()), "extensions", s.Extensions)
	}
	return err
}

func (ls *Loaders) add(l *loader) error {
	d := ls.d
	d.lock()
	defer d.unlock()
	if d.closed.Load() {
		return fault.ErrClosed
	}
	table, err := ls.table.Load().With(l.kind, l.Extensions, l.SharedExtensions, l)
	if err != nil {
		return err
	}
	ls.table.Store(table)
	d.groups.loaderAdded(l.kind)
	if ls.hadNone {
		d.catalog.each(func(a *asset) {
			if a.loader == nil {
				ls.rebind(a)
			} else if ls.canConvert(ls.unconverted[a]) {
				delete(ls.unconverted, a)
				d.graph.Reload(&a.Node)
			}
		})
	}
	return nil
}

// canConvert reports that one of the conversions has a loader now.
func (ls *Loaders) canConvert(wanted []conversion) bool {
	return slices.ContainsFunc(wanted, func(c conversion) bool { return ls.table.Load().For(c.kind, c.extension) != nil })
}

func (ls *Loaders) setUnconverted(a *asset, wanted []conversion) {
	if delete(ls.unconverted, a); wanted != nil {
		put(&ls.unconverted, a, wanted)
		ls.hadNone = true
	}
}

// strip fails an asset that has no loader. The caller has the lock.
func (ls *Loaders) strip(a *asset, cause error) {
	a.loader, ls.hadNone = nil, ls.hadNone || !a.Refused()
	delete(ls.unconverted, a)
	ls.d.graph.Strip(&a.Node, ls.d.explain(a, cause, Hints{}))
	ls.d.flush()
}

// rebind loads an asset that has no loader, if there is one for it now.
func (ls *Loaders) rebind(a *asset) {
	if l := ls.table.Load().For(a.kind(), a.name()); l != nil && !a.Refused() && !a.Dead() {
		a.loader = l
		ls.d.graph.Bind(&a.Node, l.policy())
	}
}

// Unregister removes a type's loaders, and waits for their runs.
func (ls *Loaders) Unregister(k Kind) error {
	return ls.remove(func(l *loader) bool { return l.kind == k })
}

// UnregisterModules is Unregister for the loaders of some modules, if there are any.
func (ls *Loaders) UnregisterModules(modules []*registry.Owner) {
	_ = ls.remove(func(l *loader) bool { return slices.Contains(modules, l.Module) }) // if closed, they are gone already
}

func (ls *Loaders) remove(match func(*loader) bool) error {
	d := ls.d
	d.lock()
	table, removed := ls.table.Load().Without(match)
	if len(removed) == 0 {
		d.unlock()
		if d.closed.Load() {
			return fault.ErrClosed
		}
		return fault.ErrNoLoader
	}
	ls.table.Store(table)
	d.catalog.each(func(a *asset) {
		if slices.Contains(removed, a.loader) {
			ls.strip(a, fault.ErrNoLoader)
			ls.rebind(a)
		}
	})
	for _, s := range d.catalog.allSources() {
		maps.DeleteFunc(s.lanes, func(w work, _ *tasking.Lane) bool { return slices.Contains(removed, w.loader) })
	}
	d.unlock()
	for _, l := range removed {
		l.runs.Wait()
	}
	return nil
}

// wouldUse reports that the loaders behind a cached value would be used now, and
// that none of them holds a dependency back.
func (ls *Loaders) wouldUse(m cache.Manifest) bool {
	table := ls.table.Load()
	return !slices.ContainsFunc(m.Loaders, func(u cache.Use) (differs bool) {
		isFile := func(f fingerprint.File) bool { return f.Name == u.Name } // and not the extension of a conversion
		for l := range table.All {
			if table.For(l.kind, u.Name) == l && l.use(u.Name) == u {
				return l.holdsBack() && slices.ContainsFunc(m.Files, isFile)
			}
		}
		return true
	})
}
