package graph

import (
	"iter"
	"slices"
)

// cycles keeps the edges in force free of rings.
//
// While assets reload, the graph has edges from before an edit beside edges from
// after it. A ring is a cycle only if all its edges are known to be current; the
// asset that closes it then fails. The other edges of a ring are contested, which
// makes their parents load without waiting for them, and so decides the matter.
//
// A closer loads again only when its edge is on no ring of wanted edges, the idle
// and those of other closers included. Its own failure reaches other assets only along such
// edges, so it cannot cut the ring that caused it, and closers cannot take turns
// for ever.
type cycles struct {
	g       *Graph
	rings   map[*Edge][]*Edge // for each closing edge, a way back to its parent
	closers map[*Edge][]*Edge // for each edge on such a way, the closing edges
}

// current reports that the parent, as its files are now, is known to have this edge.
func (ed *Edge) current() bool {
	return ed.role == asked && (!ed.parent.Pending() || ed.parent.phase == building)
}

// check makes way for an edge to be in force, or else makes it a closer and returns its ring.
func (c *cycles) check(ed *Edge) (ring []*Node) {
	way, found := findWay(ed.child, ed.parent, (*Edge).inForce)
	if !found {
		return nil
	}
	if certain, found := findWay(ed.child, ed.parent, (*Edge).current); found {
		c.g.edges.setRole(ed, closing)
		c.remember(ed, certain)
		for _, step := range certain {
			ring = append(ring, step.parent)
		}
		return append(ring, ed.parent)
	}
	for ; found; way, found = findWay(ed.child, ed.parent, (*Edge).inForce) {
		for _, step := range way {
			if !step.current() {
				c.g.edges.setRole(step, contested)
				c.g.rebuilds.schedule(step.parent)
			}
		}
	}
	return nil
}

func (c *cycles) remember(closer *Edge, way []*Edge) {
	c.rings[closer] = way
	for _, step := range way {
		c.closers[step] = append(c.closers[step], closer)
	}
}

func (c *cycles) forget(closer *Edge) {
	for _, step := range c.rings[closer] {
		if c.closers[step] = slices.DeleteFunc(c.closers[step], func(other *Edge) bool { return other == closer }); len(c.closers[step]) == 0 {
			delete(c.closers, step)
		}
	}
	delete(c.rings, closer)
}

// beforeRole is told of every change of role, so that only the loss of an edge on
// a ring has that ring looked at.
func (c *cycles) beforeRole(ed *Edge, next role) {
	if ed.role == closing {
		c.forget(ed)
	}
	if ed.wanted() && next > idle {
		for _, closer := range c.closers[ed] {
			c.g.todo().closers.Push(closer)
		}
	}
}

// settled has the rings of an asset that failed looked at, as they may have gone while it ran.
func (c *cycles) settled(n *Node) (closesRing bool) {
	for _, ed := range n.more.edges {
		if ed.role == closing {
			c.g.todo().closers.Push(ed)
			closesRing = true
		}
	}
	return closesRing
}

// reconsider loads a closer's parent again if its ring is gone.
func (c *cycles) reconsider(closer *Edge) {
	n := closer.parent
	if closer.role != closing || n.Pending() {
		return
	}
	c.forget(closer)
	if way, found := findWay(closer.child, n, (*Edge).wanted); found {
		c.remember(closer, way)
	} else if n.manual() {
		c.g.changes.dirty[n] = true
	} else {
		c.g.changes.invalidate(n, rebuild, nil)
	}
}

// findWay returns edges that lead down from one asset to another. It searches from
// each end in turn, so that it costs no more than the smaller side.
func findWay(from, to *Node, follow func(*Edge) bool) (way []*Edge, found bool) {
	if from == to || len(from.more.edges) == 0 || to.more.parents == 0 {
		return nil, from == to
	}
	for budget := 16; ; budget *= 4 {
		way, done := downward.search(from, to, follow, budget)
		if slices.Reverse(way); !done {
			way, done = upward.search(to, from, follow, budget)
		}
		if done {
			return way, way != nil
		}
	}
}

type direction struct {
	edges     func(*Node) iter.Seq[*Edge]
	near, far func(*Edge) *Node
}

var (
	downward = direction{func(n *Node) iter.Seq[*Edge] { return slices.Values(n.more.edges) }, (*Edge).Parent, (*Edge).Child}
	upward   = direction{func(n *Node) iter.Seq[*Edge] { return n.parentEdges }, (*Edge).Child, (*Edge).Parent}
)

// search returns the edges from goal back to start, or nil. It gives up after looking at budget edges.
func (d direction) search(start, goal *Node, follow func(*Edge) bool, budget int) (way []*Edge, done bool) {
	reachedBy := map[*Node]*Edge{start: nil}
	for queue := []*Node{start}; len(queue) > 0; queue = queue[1:] {
		for ed := range d.edges(queue[0]) {
			if budget--; budget < 0 {
				return nil, false
			}
			next := d.far(ed)
			if _, seen := reachedBy[next]; seen || !follow(ed) {
				continue
			}
			if reachedBy[next], queue = ed, append(queue, next); next == goal {
				for ; next != start; next = d.near(reachedBy[next]) {
					way = append(way, reachedBy[next])
				}
				return way, true
			}
		}
	}
	return nil, true
}
