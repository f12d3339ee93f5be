package graph

// An Ask is how a loader refers to another asset.
type Ask struct {
	Link        bool
	HasPriority bool
	Priority    Priority
}

type edgeKey struct {
	child *Node
	link  bool
}

// Edge returns the edge that the run's asset has to child, or nil.
func (r *Run) Edge(child *Node, link bool) *Edge {
	if r.edgeTo == nil {
		r.deal().edgeTo = make(map[edgeKey]*Edge, len(r.asset.more.edges))
		for _, ed := range r.asset.more.edges {
			r.edgeTo[edgeKey{ed.child, ed.link}] = ed
		}
	}
	return r.edgeTo[edgeKey{child, link}]
}

// Connect notes that a current run's loader refers to child. req is a new request
// if [Run.Edge] has no edge yet, and is otherwise not used.
//
// If the edge closes a cycle, ring has its assets from child on, and the run must fail.
func (g *Graph) Connect(r *Run, req *Request, child *Node, ask Ask) (ed *Edge, ring []*Node) {
	n := r.asset
	if ed = r.Edge(child, ask.Link); ed == nil {
		ed = &Edge{request: req, parent: n, child: child, link: ask.Link, role: held, explicit: ask.HasPriority, floor: ask.Priority}
		req.edge, r.edgeTo[edgeKey{child, ask.Link}] = ed, ed
		n.extra().edges = append(n.more.edges, ed)
		child.extra().parents++
		child.more.holders++
		g.attach(req, child, ed.wantedPriority())
	}
	if ed.claimed() {
		if ask.HasPriority && ask.Priority > ed.request.priority {
			g.SetPriority(ed.request, ask.Priority)
		}
		return ed, nil
	}
	r.edges = append(r.edges, ed)
	ed.got, ed.gotErr, ed.observed = nil, nil, false
	if ed.role != former {
		if ring = g.cycles.check(ed); ring != nil {
			return ed, ring
		}
	}
	g.edges.setRole(ed, asked)
	if ask.HasPriority || !ed.link { // a link keeps what was set through its handle
		ed.explicit, ed.floor = ask.HasPriority, ask.Priority
	}
	g.demands.setPriority(ed.request, ed.wantedPriority())
	if !ed.link {
		g.demands.require(child)
	}
	if r.Careful && child.phase <= queued {
		child.more.careful = true
	}
	return ed, nil
}

// Observe fixes what a current run gets from an asset that it has required: a value,
// which the run then holds, or a failure. It reports false while the asset is pending.
func (g *Graph) Observe(r *Run, ed *Edge) (*Value, *Failure, bool) {
	switch child := ed.child; {
	case ed.observed:
	case child.Pending():
		// Or a stream of saves could keep the child pending.
		ed.parent.more.patient = ed.parent.more.patient || child.state != Loading
		return nil, nil, false
	default:
		if ed.observed, ed.gotErr = true, child.more.err; ed.gotErr == nil {
			ed.got = child.built
			r.hold(ed.got)
		}
		g.waves.merge(ed.parent.more.wave, child.more.wave)
	}
	return ed.got, ed.gotErr, true
}

// Unobserved returns the assets that the run has required and not observed.
func (r *Run) Unobserved() (rest []*Edge) {
	for _, ed := range r.edges {
		if ed.rebuilds() && !ed.observed {
			rest = append(rest, ed)
		}
	}
	return rest
}
