package assets

import (
	"fmt"
	"reflect"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// A Key names one asset for as long as it lives, whichever requests hold it.
type Key uint64

// Info describes an asset at one moment.
type Info struct {
	Key  Key
	Path string
	Type reflect.Type
	// Source and Params are for people to read.
	Source, Params string

	State    State // Unloaded if it is only kept alive
	Version  uint64
	Err      error
	Bytes    int64
	Requests int // parents' included
	Priority tasking.Priority

	// Reloading reports a reload that is under way, or waits for its turn or for Update.
	Reloading bool
	// Dirty reports a change that waits for ReloadDirty.
	Dirty     bool
	KeptAlive bool
	// Watched reports that a change to its files would be noticed.
	Watched bool
}

// Details is an asset's [Info] and its place in the graph.
type Details struct {
	Info
	Dependencies, Dependents []Edge
	// Files are the side files that its loader read.
	Files []string
	// Holders are the requests that callers of Load made for it.
	Holders []Holder
}

// An Edge leads to or from another asset.
type Edge struct {
	Key  Key
	Path string
	Type reflect.Type
	// Link reports an edge made by Link rather than Require.
	Link bool
	// Cycle reports the edge that closed a ring.
	Cycle bool
}

// A Holder is a request that keeps an asset alive.
type Holder struct {
	ID       ID
	Pool     string // its name, or "" for none
	Priority tasking.Priority
}

// Stats are a manager's totals.
type Stats struct {
	Assets, Requests int
	// Queued loads have not started; Running ones have a worker; Waiting ones
	// wait for I/O, another asset or the main goroutine.
	Queued, Running, Waiting int
	// Bytes is the size of every asset's value, of which KeptBytes are only kept alive.
	Bytes, KeptBytes int64
	// CacheHits and CacheMisses count look-ups in the decoded-asset cache.
	CacheHits, CacheMisses int64
	// CacheSkipped counts the values that were not written to it for lack of time
	// or room. CacheHeldBytes is the size of those that live only to be written.
	CacheSkipped, CacheHeldBytes int64
}

// Stats returns the manager's totals. It is cheap enough for every frame.
func (m *Manager) Stats() Stats {
	t := m.d.Inspect().Totals()
	return Stats{
		Assets: t.Assets, Requests: t.Requests, Bytes: t.Bytes, KeptBytes: t.KeptBytes,
		Queued: t.Tasks.Queued, Running: t.Tasks.Running, Waiting: t.Tasks.Waiting,
		CacheHits: t.Cache.Hits, CacheMisses: t.Cache.Misses, CacheSkipped: t.Cache.Skipped, CacheHeldBytes: t.Cache.HeldBytes,
	}
}

// InFlight is what started loads hold, against each bound on that. While a bound is
// reached, further loads stay queued or cache writes are skipped.
type InFlight struct {
	// Workers, Bytes and Uploads are against [Options].Workers, MaxBytesInFlight and MaxUploads.
	Workers, Bytes, Uploads tasking.Gauge
	// Reads are those that wait for the busiest source, against IOWorkers. A quick local read is none.
	Reads tasking.Gauge
	// Waiting counts the loaders that wait for other assets, for room or for the main goroutine,
	// and WaitingBytes is what they hold. Each is of the one loader and source where it is highest.
	Waiting, WaitingBytes tasking.Gauge
	// CacheWrites wait for the decoded-asset cache. CacheHeld of them, of CacheHeldBytes,
	// are for values that live only to be written. All three are zero without that cache.
	CacheWrites, CacheHeld, CacheHeldBytes tasking.Gauge
}

// InFlight returns the amounts at this moment. It is cheap enough for every frame.
func (m *Manager) InFlight() InFlight {
	u := m.d.Inspect().Usage()
	return InFlight{
		Workers: u.Tasks.Workers, Bytes: u.Tasks.Bytes, Uploads: u.Tasks.MainCalls, Reads: u.Reads,
		Waiting: u.Tasks.Suspended, WaitingBytes: u.Tasks.SuspendedBytes,
		CacheWrites: u.CacheWrites, CacheHeld: u.CacheHeld, CacheHeldBytes: u.CacheHeldBytes,
	}
}

// A draft is an Info but for the parts that run users' code.
type draft struct {
	Info
	source fmt.Stringer
	params any
}

func draftOf(v driver.View) (d draft) {
	n := v.Node()
	state, version, err := v.State()
	d.Info = Info{
		Key: Key(n.Key()), State: State(state), Version: version, Err: err, Requests: n.RequestCount(), Priority: tasking.Priority(n.Priority()),
		Reloading: n.Reloading(), Dirty: v.Dirty(), KeptAlive: n.Kept(), Watched: v.Watched(),
	}
	if d.Path, d.Type = v.Names(); n.Value() != nil {
		d.Bytes = n.Value().Size()
	}
	d.source, d.params = v.Origin()
	return d
}

func (d draft) complete(names map[fmt.Stringer]string) Info {
	if names[d.source] == "" {
		names[d.source] = d.source.String()
	}
	if d.Source = names[d.source]; d.params != nil {
		d.Params = fmt.Sprintf("%+v", d.params)
	}
	return d.Info
}

// Assets describes every asset, oldest first.
func (m *Manager) Assets() []Info {
	drafts := make([]draft, 0, m.Stats().Assets)
	m.d.Inspect().Each(func(v driver.View) { drafts = append(drafts, draftOf(v)) })
	infos, names := make([]Info, len(drafts)), map[fmt.Stringer]string{}
	for i, d := range drafts {
		infos[i] = d.complete(names)
	}
	return infos
}

// Describe returns an asset's details, or false if it no longer lives.
func (m *Manager) Describe(k Key) (Details, bool) {
	var info draft
	var d Details
	found := m.d.Inspect().One(uint64(k), func(v driver.View) {
		info, d.Files = draftOf(v), v.SideFiles()
		describe := func(ed *graph.Edge, other *graph.Node) Edge {
			path, typ := v.Other(other).Names()
			return Edge{Key(other.Key()), path, typ, ed.IsLink(), ed.ClosesRing()}
		}
		for _, ed := range v.Node().Edges() {
			d.Dependencies = append(d.Dependencies, describe(ed, ed.Child()))
		}
		for r := range v.Node().Requests {
			if ed := r.Edge(); ed != nil {
				d.Dependents = append(d.Dependents, describe(ed, ed.Parent()))
				continue
			}
			id, p := v.Holder(r)
			holder := Holder{ID: ID(id), Priority: tasking.Priority(r.Priority())}
			if p != nil {
				holder.Pool = p.Name()
			}
			d.Holders = append(d.Holders, holder)
		}
	})
	if found {
		d.Info = info.complete(map[fmt.Stringer]string{})
	}
	return d, found
}

// Peek calls f with an asset's value, pinned meanwhile, or reports false if it has none.
func (m *Manager) Peek(k Key, f func(value any)) bool {
	v, release := m.d.Inspect().Pin(uint64(k))
	if release != nil {
		defer release()
		f(v)
	}
	return release != nil
}

// Reload is [Handle.Reload] by key. It reports false if the asset no longer lives.
func (m *Manager) Reload(k Key) bool { return m.d.Reload(uint64(k)) }

// Pools returns the pools that hold requests of this manager, in order of name.
func (m *Manager) Pools() []*pool.Pool { return m.d.Inspect().Pools() }
