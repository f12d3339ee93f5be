package graph

import "slices"

// A Priority orders runs.
type Priority int8

// The priorities.
const (
	Low Priority = iota - 1
	Normal
	High

	priorities = 3
)

// Priority returns the highest that anything asks of the asset.
func (n *Node) Priority() Priority {
	p := High
	for p > Low && n.demand[p-Low] == 0 {
		p--
	}
	return p
}

// A Need is who depends on an asset's run.
type Need struct {
	Required bool // a run has asked for it
	Awaited  bool // a run cannot go on without it
	Attended bool // nor can somebody outside, directly or through other assets
}

// A Wait is somebody's waiting for one asset at a time. It passes on the waiter's
// priority and need, along the one chain of assets that the waiter is stuck on.
type Wait struct {
	on     *Node
	run    *Run  // the waiter if it is a loader
	asset  *Node // the waiter if it is an asset with no run
	passed pressure
}

// pressure is what a wait adds to its asset.
type pressure struct {
	priority          Priority
	awaited, attended int32 // 0 or 1
}

type waiters struct{ all, awaited, attended int32 }

// demands keeps each asset's priority and need in step with all that ask for it.
type demands struct {
	g       *Graph
	waiters map[*Node]waiters
}

// Need returns who depends on n's run.
func (g *Graph) Need(n *Node) Need {
	need := Need{Required: n.required}
	if n.waitedFor {
		w := g.demands.waiters[n]
		need.Awaited, need.Attended = w.awaited > 0, w.attended > 0
	}
	return need
}

// Await points w at n, or with nil ends it. by is the run that waits, if one does.
func (g *Graph) Await(w *Wait, n *Node, by *Run) {
	if by != nil {
		if !by.Current() {
			n = nil
		}
		if w.run = by; w.on == nil && n != nil {
			by.deal().waits = append(by.waits, w)
		} else if w.on != nil && n == nil {
			by.waits = slices.DeleteFunc(by.waits, func(other *Wait) bool { return other == w })
		}
	}
	g.demands.point(w, n)
}

func (d *demands) pressureOf(w *Wait) pressure {
	count := func(b bool) int32 {
		if b {
			return 1
		}
		return 0
	}
	switch {
	case w.run != nil:
		return pressure{w.run.asset.Priority(), 1, count(d.g.Need(w.run.asset).Attended)}
	case w.asset != nil: // its edges pass its priority on
		need := d.g.Need(w.asset)
		return pressure{Low, count(need.Awaited), count(need.Attended)}
	}
	return pressure{Low, 0, 1}
}

// point moves w to n, which may be nil or where it is, with the pressure that it has now.
func (d *demands) point(w *Wait, n *Node) {
	before, now := *w, d.pressureOf(w)
	if n == w.on && now == w.passed {
		return
	}
	w.on, w.passed = n, now
	d.press(n, now, 1)
	d.press(before.on, before.passed, -1)
}

func (d *demands) press(n *Node, p pressure, sign int32) {
	if n == nil {
		return
	}
	before, w := d.g.Need(n), d.waiters[n]
	w = waiters{w.all + sign, w.awaited + sign*p.awaited, w.attended + sign*p.attended}
	if n.waitedFor = w != (waiters{}); n.waitedFor {
		d.waiters[n] = w
	} else {
		delete(d.waiters, n)
	}
	d.shift(n, p.priority, sign)
	if d.g.Need(n) != before {
		d.hurry(n)
		d.follow(n)
	}
}

// hurry passes a change of n's priority or need on to its run, and what that waits for.
func (d *demands) hurry(n *Node) {
	if n.hasRun() {
		d.g.emit(Command{Op: Hurry, Node: n})
	}
	if n.run != nil {
		for _, w := range n.run.waits {
			d.point(w, w.on)
		}
	}
}

// follow passes n's need on to the asset that keeps it from starting, or its pools from settling.
func (d *demands) follow(n *Node) {
	var ed *Edge
	switch {
	case !n.waitedFor:
	case n.phase == waiting:
		ed = n.findEdge((*Edge).holdsParentUp)
	case n.hasOutcome() && n.more.below.unfinished > 0:
		ed = n.findEdge(func(ed *Edge) bool { return ed.counted.unfinished > 0 })
	}
	switch {
	case ed != nil && n.more.blocker == nil:
		n.more.blocker = &Wait{asset: n}
		fallthrough
	case ed != nil:
		d.point(n.more.blocker, ed.child)
	case n.more.blocker != nil:
		d.point(n.more.blocker, nil)
	}
}

// require notes that a run has asked for n.
func (d *demands) require(n *Node) {
	if n.Pending() && !n.required {
		n.required = true
		d.hurry(n)
	}
}

// shift counts more or fewer claims at a priority.
func (d *demands) shift(n *Node, p Priority, by int32) {
	count := &n.demand[p-Low]
	if *count > 0 && *count+by > 0 {
		*count += by
		return
	}
	before := n.Priority()
	*count += by
	// An asset that has lost its last request is about to end, and need not slow all below it first.
	if now := n.Priority(); now > before || now < before && n.requests != nil {
		d.hurry(n)
		d.passPriority(n)
		d.g.waves.raise(n.more.wave, now)
	}
}

func (d *demands) passPriority(n *Node) {
	for _, ed := range n.more.edges {
		if ed.inForce() {
			d.setPriority(ed.request, ed.wantedPriority())
		}
	}
}

func (d *demands) setPriority(r *Request, p Priority) {
	if old := r.priority; old != p {
		r.priority = p
		d.shift(r.asset, p, 1)
		d.shift(r.asset, old, -1)
	}
}

// lend gives a pending asset the priority of a change that waits for it, until it settles.
func (d *demands) lend(n *Node, p Priority) {
	if n.Pending() && p > n.Priority() {
		d.setLoan(n, p)
	}
}

func (d *demands) setLoan(n *Node, p Priority) {
	old := n.more.loan
	if old == p {
		return
	}
	if n.extra().loan = p; p != Low {
		d.shift(n, p, 1)
	}
	if old != Low {
		d.shift(n, old, -1)
	}
}
