package graph

// A tally counts the edges of an asset below which something is owed to its pools.
type tally struct {
	unfinished int32 // an asset is loading there
	ringed     int32 // one has closed a ring, which is a fault of all above it
}

// outcomes decides what pools and trackers are told. They wait for all that is
// below an asset, since links load on their own. Each asset keeps a tally and tells
// its parents only when that turns zero or ceases to be, so the cost is linear.
type outcomes struct{ g *Graph }

// owed returns what an edge to n adds to its parent's tally.
func (n *Node) owed() (t tally) {
	if n.state == Loading || n.more.below.unfinished > 0 {
		t.unfinished = 1
	}
	if n.more.closesRing || n.more.below.ringed > 0 {
		t.ringed = 1
	}
	return t
}

// Outcome returns what n's pools and trackers are to be told, or false if they must wait for a Report.
func (n *Node) Outcome() (f *Failure, settled bool) {
	switch {
	case n.state == Failed:
		return n.more.shownErr, true
	case n.state != Ready || n.more.below.unfinished > 0:
		return nil, false
	}
	for above := n; above.more.below.ringed > 0; {
		if above = above.findEdge(func(ed *Edge) bool { return ed.counted.ringed > 0 }).child; above.more.closesRing {
			return inherit(n, above.more.shownErr), true
		}
	}
	return nil, true
}

func (o outcomes) recount(ed *Edge) {
	var share tally
	if ed.adopted && ed.inForce() {
		share = ed.child.owed()
	}
	if share == ed.counted {
		return
	}
	n, x := ed.parent, ed.parent.more
	before, was := n.owed(), x.below
	x.below = tally{was.unfinished + share.unfinished - ed.counted.unfinished, was.ringed + share.ringed - ed.counted.ringed}
	ed.counted = share
	o.changed(n, before)
	if n.state == Ready && x.below.unfinished == 0 && (was.unfinished > 0 || (was.ringed > 0) != (x.below.ringed > 0)) {
		o.g.todo().reports.Push(n)
	}
	if n.waitedFor {
		o.g.todo().follows.Push(n)
	}
}

// changed is called when n may owe something else than it did.
func (o outcomes) changed(n *Node, before tally) {
	if n.more.parents > 0 && n.owed() != before {
		o.g.todo().recounts.Push(n)
	}
}

func (o outcomes) tellParents(n *Node) {
	for ed := range n.parentEdges {
		o.recount(ed)
	}
}

// mark sets what n's readers see, other than its value.
func (o outcomes) mark(n *Node, state State, err *Failure) {
	before := n.owed()
	n.state = state
	if n.more != noExtra {
		n.more.shownErr, n.more.closesRing = err, err != nil && o.g.cycles.settled(n)
	}
	o.changed(n, before)
	o.g.demands.follow(n)
}

func (o outcomes) report(n *Node) {
	if f, settled := n.Outcome(); settled {
		o.g.emit(Command{Op: Report, Node: n, Failure: f})
	}
}

func (o outcomes) reportIfReady(n *Node) {
	if n.state == Ready {
		o.report(n)
	}
}

// reset puts n in a state that is no outcome.
func (o outcomes) reset(n *Node, state State) {
	o.mark(n, state, nil)
	o.g.emit(Command{Op: Mark, Node: n, State: state})
}
