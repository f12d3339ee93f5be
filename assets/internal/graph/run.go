package graph

import (
	"slices"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

// A Run is one worker's attempt at an asset. Begin sets the exported fields.
type Run struct {
	// Compares says to look first whether the files are what Before has, and call Build only if not.
	Compares bool
	// Before is what the asset's own file held at its latest load.
	Before fingerprint.Print
	// Forced says that the value is to be made anew, even from the same files.
	Forced bool
	// Reload reports that the asset has loaded or failed before.
	Reload bool
	// Careful says not to accept a file that is being written.
	Careful bool
	// Whole says not to stream a file that can be read at once.
	Whole bool

	asset *Node
	*dealings
	holds []*Value
	one   [1]*Value // saves most runs an allocation for holds
}

// dealings are what a run has to do with other assets and files. Most runs have none.
type dealings struct {
	edges  []*Edge // in the order of asking
	edgeTo map[edgeKey]*Edge
	reads  []*Read
	waits  []*Wait
}

// noDealings stands in for those of every run that has none. Nothing writes to it.
var noDealings = new(dealings)

// deal returns r.dealings for writing.
func (r *Run) deal() *dealings {
	if r.dealings == noDealings {
		r.dealings = new(dealings)
	}
	return r.dealings
}

// Current reports that the run has been neither cancelled nor finished.
func (r *Run) Current() bool { return r.asset.run == r }

// SideFiles yields what the asset's latest load found in its side files.
func (r *Run) SideFiles(yield func(*File, fingerprint.Print) bool) {
	for _, rd := range r.asset.more.reads {
		if !yield(rd.file, rd.found) {
			return
		}
	}
}

func (r *Run) hold(v *Value) {
	v.hold(r)
	r.holds = append(r.holds, v)
}

// Begin says that a worker has taken the run that was started for n. r is a zero Run.
func (g *Graph) Begin(r *Run, n *Node) {
	x := n.more
	r.asset, r.dealings, r.holds, n.run = n, noDealings, r.one[:0], r
	r.Compares = n.intent <= compare && !n.mustLoad()
	r.Before, r.Forced, r.Reload = n.own, n.intent == force, n.hasOutcome()
	r.Careful, r.Whole = r.Reload || n.built != nil || x.careful, x.whole
	n.intent = nothing
	if x.alarm == retryAlarm {
		g.changes.disarm(n)
	}
	if r.Compares {
		n.enter(comparing)
	} else {
		delete(g.changes.dirty, n)
		g.Build(r)
	}
}

// Build says that a current run which compares has found a change, and will call the loader.
func (g *Graph) Build(r *Run) {
	r.asset.enter(building)
	g.edges.doubt(r.asset)
	g.rebuilds.announce(r.asset)
}

// A Result is how a run that built has ended.
type Result struct {
	// Value was given to Seal or Share. If Err is set too, it is dropped.
	Value *Value
	Err   error
	// Passing reports that Err is of a kind that may pass.
	Passing bool
	// Own is what was found in the asset's own file.
	Own fingerprint.Print
	// Torn reports that the loader streamed that file while it was being written.
	Torn bool
	// Overdue reports that the loader would do better now for a reason that the graph cannot see.
	Overdue bool
}

// Finish says that a run has ended. One that only compared found nothing changed.
func (g *Graph) Finish(r *Run, res Result) {
	if n := r.asset; r.Current() {
		built := n.phase == building
		n.enter(waiting)
		g.rebuilds.detach(r)
		if built {
			conclusion{g, r, n, res}.conclude()
		} else {
			g.dropReads(r.reads...)
			g.changes.compareNotes(n)
			g.rebuilds.schedule(n)
		}
	}
	for _, v := range r.holds {
		g.values.drop(holding{v, r})
	}
	r.holds = nil
}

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
