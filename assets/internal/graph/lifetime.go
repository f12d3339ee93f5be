package graph

import (
	"slices"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

// Strip fails an asset that has no loader. Its requests stay. With a nil cause
// nobody is told, which is for an asset that has [Node.Concluded] when all is ending.
func (g *Graph) Strip(n *Node, cause error) {
	if n.phase == kept {
		g.lives.kill(n)
	}
	if n.phase == dead {
		return
	}
	g.lives.clear(n, shown)
	if n.policy = 0; cause == nil {
		g.outcomes.reset(n, Failed)
		return
	}
	x := n.extra()
	x.failure = &Failure{Asset: n, Err: cause}
	x.err, x.shownErr = x.failure, x.failure
	g.rebuilds.show(n)
	g.rebuilds.markParents(n, g.waves.begin())
}

// Bind loads an asset that was stripped and has a loader now.
func (g *Graph) Bind(n *Node, policy Policy) {
	g.changes.setPolicy(n, policy)
	n.intend(rebuild)
	g.rebuilds.restart(n)
}

// lives ends the assets that nothing holds.
//
// Counting is not enough, since assets, their values and the values' links can hold
// each other in a ring. Rather than know every way to make one, it looks upwards for
// a holder outside the graph whenever something that holds others loses a holder and
// has more. The search nearly always ends at the first parent's user.
type lives struct{ g *Graph }

// A holder is an asset, a value or a run.
type holder interface {
	// eachHolder yields what holds it, and nil for anything outside the graph.
	eachHolder(yield func(holder) bool)
}

func (n *Node) eachHolder(yield func(holder) bool) {
	switch {
	case n.phase == kept:
		return
	case n.users > 0 || !n.held(): // an orphan is on an agenda, and looks again when it goes
		yield(nil)
		return
	}
	for r := range n.Requests {
		ed := r.edge
		if ed.passive {
			continue
		}
		if ed.listed() && !yield(ed.parent) || !ed.listed() && len(ed.values) == 0 && !yield(nil) {
			return
		}
		for _, v := range ed.values {
			if !yield(v) {
				return
			}
		}
	}
}

func (v *Value) eachHolder(yield func(holder) bool) {
	if v.holds == 0 {
		yield(nil)
		return
	}
	for h := range v.in.holders {
		if !yield(h) {
			return
		}
	}
}

func (r *Run) eachHolder(yield func(holder) bool) {
	if r.Current() {
		yield(r.asset)
	} else {
		yield(nil)
	}
}

func (n *Node) holdsOthers() bool {
	return len(n.more.edges) > 0 || n.built.leadsToLinks() || n.shown.leadsToLinks()
}

func (l lives) lostHolder(n *Node) {
	if !n.held() {
		l.g.todo().orphans.Push(n)
	} else if n.users == 0 && n.holdsOthers() {
		l.g.todo().suspects.Push(n)
	}
}

func (l lives) orphan(n *Node) {
	switch {
	case n.phase >= kept:
	case n.held(): // again, and perhaps only by what it holds itself
		l.lostHolder(n)
	case l.g.keeper.canKeep(n):
		l.g.keeper.keep(n)
	default:
		l.kill(n)
	}
}

// collect ends the assets above a suspect if it is on a ring that nothing else holds.
// One that is only below such a ring goes when the ring does.
func (l lives) collect(suspect holder) {
	seen := map[holder]bool{}
	if heldFromOutside(suspect, seen) {
		return
	}
	if !seen[suspect] {
		if v, ok := suspect.(*Value); ok {
			l.suspectLinks(v, map[*Value]bool{})
		}
		return
	}
	var doomed []*Node
	for h := range seen {
		if n, ok := h.(*Node); ok {
			doomed = append(doomed, n)
		}
	}
	slices.SortFunc(doomed, byKey)
	for _, n := range doomed {
		l.kill(n)
	}
}

// suspectLinks is for a value that may now be held only by assets that are kept alive. Those do
// not go, so nothing else would look at a ring that the links in and below the value were holding.
func (l lives) suspectLinks(v *Value, seen map[*Value]bool) {
	if v = v.Origin(); seen[v] {
		return
	}
	seen[v] = true
	for _, ed := range v.in.links {
		if ed.role != ended && !ed.passive {
			l.lostHolder(ed.child)
		}
	}
	for _, dep := range v.in.deps {
		if dep.Value.leadsToLinks() {
			l.suspectLinks(dep.Value, seen)
		}
	}
}

func heldFromOutside(h holder, seen map[holder]bool) bool {
	for above := range h.eachHolder {
		if above == nil {
			return true
		}
		if !seen[above] {
			if seen[above] = true; heldFromOutside(above, seen) {
				return true
			}
		}
	}
	return false
}

// kill ends an asset. Any requests that remain are those of parents that are only
// kept alive, or of a ring that nothing else holds; they go with it.
func (l lives) kill(n *Node) {
	if n.phase == dead {
		return
	}
	g := l.g
	g.keeper.forget(n)
	l.clear(n, dead)
	g.outcomes.reset(n, Unloaded)
	if n.announced {
		g.rebuilds.conclude(n, &Failure{Asset: n})
	}
	for n.requests != nil {
		ed := n.requests.edge
		listed := ed.listed()
		if g.edges.end(ed); listed {
			l.kill(ed.parent)
		}
	}
	g.changes.release(n)
	if n.file != nil {
		n.file.removeOwner(n)
	}
	g.emit(Command{Op: Remove, Node: n})
}

// clear stops an asset's work, and lets go of all that it holds.
func (l lives) clear(n *Node, next phase) {
	g := l.g
	if n.hasRun() {
		g.emit(Command{Op: Cancel, Node: n})
	}
	g.waves.leave(n)
	n.enter(next) // before the run's waits end, which may lead back here
	if r := n.run; r != nil {
		g.rebuilds.detach(r)
		g.dropReads(r.reads...)
	}
	g.values.show(n, nil)
	g.values.setBuilt(n, nil)
	n.intent, n.own = nothing, fingerprint.Print{}
	delete(g.changes.dirty, n)
	if x := n.more; x != noExtra {
		g.changes.disarm(n)
		g.dropReads(x.reads...)
		for _, ed := range x.edges {
			g.edges.unlist(ed)
		}
		x.reads, x.edges = nil, nil
		g.changes.setFlawed(n, false)
	}
	g.rebuilds.relax(n)
}
