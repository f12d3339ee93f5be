package graph

import "github.com/larder-go/larder/assets/internal/fingerprint"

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
	current := r.Current()
	if n := r.asset; current {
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
		if current && v.asset.built == v { // the run's asset is that one, or has an edge to it
			g.values.dropQuietly(holding{v, r})
		} else {
			g.values.drop(holding{v, r})
		}
	}
	r.holds = nil
}
