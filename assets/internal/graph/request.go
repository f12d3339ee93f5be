package graph

// A Request holds an asset, for a user or for a parent asset.
type Request struct {
	asset      *Node
	edge       *Edge // set if a parent made it
	prev, next *Request
	priority   Priority
}

// Asset returns what the request is, or was last, for.
func (r *Request) Asset() *Node { return r.asset }

// Forget lets go of the asset of a request that has ended, so that it can be kept for reuse.
func (r *Request) Forget() { r.asset = nil }

// Edge returns the edge that the request is part of, or nil for a user's.
func (r *Request) Edge() *Edge { return r.edge }

// Priority returns the request's priority.
func (r *Request) Priority() Priority { return r.priority }

// Add makes a zero Node an asset that is about to load. The caller then requests
// or connects it, and calls Open, or Strip if it cannot load.
//
// file is nil for a request that was refused. A file's owners are few; a variant
// is one of what may be thousands of assets with the same file.
func (g *Graph) Add(n *Node, key uint64, file *File, variant bool, policy Policy) {
	n.key, n.more, n.state, n.intent = key, noExtra, Loading, rebuild
	g.changes.setPolicy(n, policy)
	if n.file = file; file != nil {
		file.addOwner(n, variant)
	}
	g.rebuilds.announce(n)
}

// Open lets an asset that was added or is to be verified go on. With doubt, its
// files are compared before its value is shown.
func (g *Graph) Open(n *Node, doubt bool) {
	if n.phase != gated {
		return
	}
	if doubt {
		n.intend(compare)
	}
	if n.enter(waiting); n.more == noExtra {
		g.rebuilds.advance(n) // it is related to nothing, so nothing on the agenda can concern it
	} else {
		g.rebuilds.schedule(n)
	}
}

// Request makes r, which is new or has ended, a user's request for n. An asset
// that was only kept alive comes back, and one whose failure may pass tries again.
func (g *Graph) Request(r *Request, n *Node, p Priority) {
	n.users++
	g.attach(r, n, p)
}

func (g *Graph) attach(r *Request, n *Node, p Priority) {
	r.asset, r.priority = n, p
	if head := n.requests; head != nil {
		r.prev, r.next = head.prev, head
		head.prev.next, head.prev = r, r
	} else {
		r.prev, r.next, n.requests = r, r, r
	}
	g.demands.shift(n, p, 1)
	if n.phase == kept {
		g.keeper.revive(n)
	} else if n.troubled() {
		g.changes.retryForRequest(n)
	}
}

// End ends a user's request.
func (g *Graph) End(r *Request) {
	g.detach(r)
	if r.asset.users--; r.asset.users == 0 {
		g.lives.lostHolder(r.asset)
	}
}

func (g *Graph) detach(r *Request) {
	n := r.asset
	if r.next == r {
		n.requests = nil
	} else {
		r.prev.next, r.next.prev = r.next, r.prev
		if n.requests == r {
			n.requests = r.next
		}
	}
	r.prev, r.next = nil, nil
	g.demands.shift(n, r.priority, -1)
}

// SetPriority changes a request's priority. That of a required asset stays at least its parent's.
func (g *Graph) SetPriority(r *Request, p Priority) {
	if ed := r.edge; ed != nil {
		ed.explicit, ed.floor = true, p
		p = ed.wantedPriority()
	}
	g.demands.setPriority(r, p)
}
