package graph

import "slices"

// rebuilds takes an asset from markPending, through advance, which waits for what it
// required last time and then starts a run if an input changed; to settle, which
// frees its parents to advance; and to show, which tells its readers.
type rebuilds struct{ g *Graph }

func (b rebuilds) schedule(n *Node) {
	if n.phase == waiting {
		b.g.todo().advances.Push(n)
	}
}

// markPending makes n, and all that requires it, pending as part of w.
func (b rebuilds) markPending(n *Node, w *wave) {
	if n.phase == kept {
		b.g.lives.kill(n)
	}
	if n.phase == dead || !n.loadable() {
		return
	}
	was := n.Pending()
	if !was {
		n.enter(waiting)
	}
	b.g.waves.join(n, w, was)
	if b.schedule(n); !was {
		b.markParents(n, w)
	}
}

func (b rebuilds) markParents(n *Node, w *wave) {
	var parents []*Node // collected first, since marking may evict one
	for ed := range n.parentEdges {
		switch {
		case !ed.rebuilds():
		case ed.parent.waitsForCommand():
			b.noteOutdated(ed)
		default:
			parents = append(parents, ed.parent)
		}
	}
	for _, p := range parents {
		b.markPending(p, w)
	}
}

// waitsForCommand reports that a change below n can only make it dirty.
func (n *Node) waitsForCommand() bool { return n.manual() && (n.phase == shown || n.phase == staged) }

// noteOutdated marks the manual parent of an edge dirty if the child has moved on,
// or may have healed of a failure that the parent took over.
func (b rebuilds) noteOutdated(ed *Edge) {
	if x := ed.parent.more; !ed.child.Pending() && (ed.outdated() || x.err != x.failure) {
		b.g.changes.dirty[ed.parent] = true
	}
}

// mustLoad reports that the loader must run even if no file turns out to have changed.
func (n *Node) mustLoad() bool {
	return n.intent >= rebuild || n.intent == compare && n.more.failure != nil ||
		slices.ContainsFunc(n.more.edges, func(ed *Edge) bool { return ed.role == contested })
}

func (b rebuilds) advance(n *Node) {
	if n.phase != waiting {
		return
	}
	if n.findEdge((*Edge).holdsParentUp) == nil {
		load, broken := n.reviewDependencies()
		if load || n.mustLoad() {
			n.intend(rebuild)
		}
		if n.intent == nothing {
			b.settle(n, broken)
			return
		}
		n.enter(queued)
		b.g.emit(Command{Op: Start, Node: n})
	}
	b.g.demands.follow(n)
}

// reviewDependencies reports whether what n required calls for a load, and returns
// the failure of a dependency that its value rests on.
func (n *Node) reviewDependencies() (load bool, broken *Failure) {
	for _, ed := range n.more.edges {
		if !ed.rebuilds() || !ed.outdated() {
			continue
		}
		switch err := ed.child.more.err; {
		case err == nil, n.more.failure != nil && (ed.got == nil || n.built == nil):
			load = true
		case ed.got != nil && broken == nil:
			broken = err
		}
	}
	// An asset with no value to keep may be able to do without what broke.
	return load || broken != nil && n.state == Loading, broken
}

// detach parts a run from its asset.
func (b rebuilds) detach(r *Run) {
	r.asset.run = nil
	for _, w := range r.waits {
		b.g.demands.point(w, nil)
	}
}

// settle ends n's pending. broken is the failure of a dependency that its value rests on, if any.
func (b rebuilds) settle(n *Node, broken *Failure) {
	g := b.g
	switch x := n.more; {
	case x == noExtra:
	case x.failure != nil || broken == nil:
		x.err = x.failure
	case x.err == nil || x.err.Below != broken:
		x.err = inherit(n, broken)
	}
	if n.more.err != nil && n.state == Loading {
		g.values.setBuilt(n, nil) // it was only kept alive, and is out of date
	}
	if n.more.wave != nil {
		n.enter(staged)
		g.waves.countSettled(n.more.wave)
	} else {
		n.enter(shown)
	}
	b.relax(n)
	g.changes.armRetry(n)
	for ed := range n.parentEdges {
		if ed.rebuilds() && ed.parent.waitsForCommand() {
			b.noteOutdated(ed)
		} else if ed.rebuilds() {
			b.schedule(ed.parent)
		}
	}
	if n.phase == staged {
		g.emit(Command{Op: Wake, Node: n})
	} else {
		b.show(n)
	}
}

// relax drops what applied to n only while it was pending.
func (b rebuilds) relax(n *Node) {
	if n.required = false; n.more != noExtra {
		n.more.patient, n.more.careful = false, false
		b.g.demands.setLoan(n, Low)
		b.g.demands.follow(n)
	}
}

// show makes what n has settled on visible.
func (b rebuilds) show(n *Node) {
	g, err, state := b.g, n.more.err, Failed
	if n.built != nil {
		state = Ready
	}
	g.values.show(n, n.built)
	if err != n.more.shownErr {
		b.announce(n) // a dependency broke or healed, which is news even if no loader ran
	}
	g.outcomes.mark(n, state, err)
	g.outcomes.report(n)
	b.conclude(n, err)
	// Last, so that whoever sees Ready without a lock finds the pools told.
	g.emit(Command{Op: Mark, Node: n, State: state, Failure: err})
	g.changes.release(n)
}

func (b rebuilds) announce(n *Node) {
	if !n.announced {
		n.announced = true
		b.g.emit(Command{Op: Announce, Node: n})
	}
}

func (b rebuilds) conclude(n *Node, err *Failure) {
	if n.announced {
		n.announced = false
		b.g.emit(Command{Op: Conclude, Node: n, Failure: err})
	}
}

// restart puts an asset that has failed back to Loading, so that waiting for it gives
// its next outcome. Like any first load it then belongs to no wave, and waits for no batch.
func (b rebuilds) restart(n *Node) {
	w := b.g.waves.of(n)
	b.g.waves.leave(n)
	b.g.outcomes.reset(n, Loading)
	b.markPending(n, w)
}
