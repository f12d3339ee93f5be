package graph

// A role is what an edge means now.
type role uint8

const (
	asked     role = iota // the latest run asked for it, or the one under way has
	former                // the last run asked for it, and the one under way has not yet
	contested             // it would be on a ring; a new run of its parent decides
	closing               // it closed a ring, which failed its parent
	idle                  // its parent's files have it, but the latest run ended without using it
	held                  // it only keeps the child loaded, as a mended file is likely to want it
	lingering             // its parent has let go; values that hold its handle may not have
	ended
)

// An Edge is a parent asset's request. It lasts for as long as each run asks again.
type Edge struct {
	request       *Request
	parent, child *Node
	values        []*Value // those that hold the handle of a link
	counted       tally    // its share of the parent's tally

	// What the loader got from a required child: one of got and gotErr.
	got      *Value
	gotErr   *Failure
	observed bool

	role     role
	link     bool
	adopted  bool // a run that asked for it has finished
	passive  bool // the parent is only kept alive
	explicit bool // floor was given
	floor    Priority
}

// Request returns the request that the edge is.
func (ed *Edge) Request() *Request { return ed.request }

// Parent returns the asset that made the edge.
func (ed *Edge) Parent() *Node { return ed.parent }

// Child returns the asset that it leads to.
func (ed *Edge) Child() *Node { return ed.child }

// IsLink reports that the parent only refers to the child, and is not built from it.
func (ed *Edge) IsLink() bool { return ed.link }

// ClosesRing reports the edge that made a cycle.
func (ed *Edge) ClosesRing() bool { return ed.role == closing }

// inForce reports an edge that may be waited on. Such edges form no ring.
func (ed *Edge) inForce() bool { return ed.role <= former }

// wanted reports that the parent's files are not known to have dropped the edge.
func (ed *Edge) wanted() bool { return ed.role <= idle }

func (ed *Edge) listed() bool { return ed.role <= held }

// claimed reports, while the parent's loader runs, that it has asked for the edge.
func (ed *Edge) claimed() bool { return ed.role == asked || ed.role == closing }

// rebuilds reports that a change of the child is a change of the parent.
func (ed *Edge) rebuilds() bool { return !ed.link && ed.inForce() }

func (ed *Edge) holdsParentUp() bool { return ed.rebuilds() && ed.child.Pending() }

// outdated reports that the child no longer has what the loader got from it.
func (ed *Edge) outdated() bool {
	if err := ed.child.more.err; err != nil {
		return err != ed.gotErr
	}
	return ed.child.built != ed.got
}

// overtaken reports that the child changed, or may be about to, after the loader got it.
func (ed *Edge) overtaken() bool { return ed.observed && (ed.child.Pending() || ed.outdated()) }

// wantedPriority is the parent's, or for a required asset at least that.
func (ed *Edge) wantedPriority() Priority {
	switch {
	case !ed.explicit:
		return ed.parent.Priority()
	case ed.link:
		return ed.floor
	}
	return max(ed.parent.Priority(), ed.floor)
}

// edges makes the changes of role, and tells the parts that keep books on edges.
type edges struct{ g *Graph }

func (e edges) setRole(ed *Edge, next role) {
	e.g.cycles.beforeRole(ed, next)
	ed.role = next
	e.g.outcomes.recount(ed)
}

// doubt marks n's edges as being from before the loader that now starts.
func (e edges) doubt(n *Node) {
	for _, ed := range n.more.edges {
		switch ed.role {
		case asked:
			e.setRole(ed, former)
		case closing:
			e.setRole(ed, contested)
		}
	}
}

// adopt makes a run's edges its asset's, and gives the others the role rest: idle if
// the run has settled nothing, held if it failed, and otherwise lingering.
func (e edges) adopt(r *Run, rest role) {
	x := r.asset.more
	if len(x.edges) == 0 {
		return
	}
	edges := r.edges
	for _, ed := range x.edges {
		switch {
		case ed.claimed():
		case rest != lingering && !ed.child.Refused():
			ed.got, edges = nil, append(edges, ed)
			e.setRole(ed, max(ed.role, rest))
		default:
			e.unlist(ed)
		}
	}
	for _, ed := range r.edges {
		if ed.adopted = true; ed.rebuilds() && !ed.observed {
			e.setRole(ed, idle)
		}
		e.g.outcomes.recount(ed)
	}
	x.edges, x.cursor = edges, 0
}

// unlist is for an edge that is being taken off its parent's list.
func (e edges) unlist(ed *Edge) {
	if ed.listed() {
		e.setRole(ed, lingering)
		e.g.todo().loose.Push(ed)
	}
}

func (e edges) endIfUnheld(ed *Edge) {
	switch {
	case ed.role == lingering && len(ed.values) == 0:
		e.end(ed)
	case ed.role != ended && !ed.passive:
		e.g.lives.lostHolder(ed.child)
	}
}

func (e edges) end(ed *Edge) {
	e.setRole(ed, ended)
	e.g.detach(ed.request)
	ed.child.more.parents--
	e.setPassive(ed, true)
	e.g.emit(Command{Op: EndRequest, Request: ed.request})
}

func (e edges) setPassive(ed *Edge, passive bool) {
	if ed.passive == passive {
		return
	}
	if ed.passive = passive; passive {
		ed.child.more.holders--
		e.g.lives.lostHolder(ed.child)
	} else {
		ed.child.more.holders++
	}
}
