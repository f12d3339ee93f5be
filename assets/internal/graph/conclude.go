package graph

import (
	"slices"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

// A conclusion decides what becomes of the result of a loader.
type conclusion struct {
	g *Graph
	r *Run
	n *Node
	Result
}

func (c conclusion) conclude() {
	g, r, n, v := c.g, c.r, c.n, c.Value
	c.adoptReads()
	g.changes.compareNotes(n)
	failure := c.failure()
	// Only an asset that reloads manually can lag behind what it requires.
	mixed := failure == nil && g.changes.hadManual && len(r.edges) > 0 && g.values.mixesVersions(v)
	torn := c.Torn && !r.Whole // once only, or a stream of saves could starve a slow loader
	again := c.Overdue || torn || slices.ContainsFunc(r.edges, (*Edge).overtaken) || mixed && n.state != Ready && c.reloadLagging()
	switch {
	case again:
		g.edges.adopt(r, idle)
	case mixed || failure != nil:
		g.edges.adopt(r, held)
	default:
		g.edges.adopt(r, lingering)
	}
	if again {
		n.extra().patient, n.more.whole = true, torn
		if n.intend(rebuild); r.Forced || c.Overdue {
			n.intend(force)
		}
		g.rebuilds.schedule(n)
		return
	}
	c.record(failure)
	// A mixed value gives way to the old one. Reloading the asset that lags brings us back here.
	redundant := n.built != nil && failure == nil && (mixed || !r.Forced && n.built.SameInputs(v))
	if failure == nil && !redundant {
		g.values.setBuilt(n, v)
	}
	if n.intent != nothing && !n.deferred { // it was asked for more while it ran
		g.rebuilds.schedule(n)
	} else {
		g.rebuilds.settle(n, nil)
	}
}

// adoptReads makes the files that the loader used the asset's.
func (c conclusion) adoptReads() {
	if c.n.own = c.Own; len(c.r.reads)+len(c.n.more.reads) == 0 {
		return
	}
	x := c.n.extra()
	c.g.dropReads(x.reads...)
	x.reads = nil
	for _, rd := range c.r.reads {
		if rd.used {
			x.reads = append(x.reads, rd)
		} else {
			c.g.dropReads(rd)
		}
	}
}

// failure returns why the run gives no value, or nil. Above a failed rebuild all keep
// what they had, even if the loader can do without, unless their own files were edited.
func (c conclusion) failure() *Failure {
	if c.Err != nil {
		return &Failure{Asset: c.n, Err: c.Err, passing: c.Passing || c.metUnavailableFile() || c.metPassingDependency()}
	}
	old := c.n.built
	if old == nil || c.n.state == Loading || c.r.Forced {
		return nil
	}
	for _, ed := range c.r.edges {
		if ed.gotErr == nil {
			continue
		}
		if slices.ContainsFunc(old.in.deps, func(d Dependency) bool { return d.Asset == ed.child && d.Value != nil }) ||
			old.in.embeds != nil && slices.Contains(old.in.embeds, c.g.config.Identify(ed.child).Path) {
			if old.filesDiffer(c.Value) {
				return nil
			}
			return inherit(c.n, ed.gotErr)
		}
	}
	return nil
}

func (c conclusion) metUnavailableFile() bool {
	return c.Own.Extent() == fingerprint.Unavailable ||
		slices.ContainsFunc(c.n.more.reads, func(rd *Read) bool { return rd.found.Extent() == fingerprint.Unavailable })
}

func (c conclusion) metPassingDependency() bool {
	return slices.ContainsFunc(c.r.edges, func(ed *Edge) bool { return ed.gotErr.mayPass() })
}

// record notes the run's failure, or that it had none.
func (c conclusion) record(failure *Failure) {
	// A dependency that failed tries again by itself, and rebuilds this asset when it heals.
	flawed := c.metUnavailableFile() || c.Err != nil && c.Passing && !c.metPassingDependency()
	if c.n.more == noExtra && failure == nil && !flawed {
		return
	}
	x := c.n.extra()
	if flawed && x.flawed && c.Err != nil && x.failure != nil && x.failure.Below == nil {
		x.failure.Err = c.Err // the same trouble again is no reason to rebuild all above
	} else {
		x.failure = failure
	}
	x.whole = false
	c.g.changes.setFlawed(c.n, flawed)
}

// reloadLagging reloads the assets below that lag behind their own dependencies, and
// reports whether there were any. An asset with no value cannot wait for ReloadDirty.
//
// All on the way down to those become pending too. So this asset, like one that was
// overtaken, runs again only after something that it waited for has moved on.
func (c conclusion) reloadLagging() bool {
	var lagging []*Node
	lags := map[*Node]bool{}
	var anyLags func(edges []*Edge) bool
	anyLags = func(edges []*Edge) (some bool) {
		for _, ed := range edges {
			if !ed.rebuilds() {
				continue
			}
			n := ed.child
			if _, known := lags[n]; !known {
				load, broken := n.reviewDependencies()
				if lags[n] = anyLags(n.more.edges) || n.Pending() || load || broken != nil && n.more.err == nil; lags[n] {
					lagging = append(lagging, n)
				}
			}
			some = some || lags[n]
		}
		return some
	}
	anyLags(c.r.edges)
	w := c.g.waves.begin()
	for _, n := range lagging {
		c.g.rebuilds.markPending(n, w)
	}
	return lagging != nil
}
