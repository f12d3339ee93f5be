package graph

import "github.com/larder-go/larder/assets/internal/fingerprint"

// changes admits what is out of date, a batch at a time. A batch waits while an
// asset above it is being rebuilt, so that a stream of saves cannot starve a slow one.
type changes struct {
	g         *Graph
	dirty     map[*Node]bool
	batches   uint64 // begun so far
	flawed    int    // assets
	hadManual bool
}

// A change is an asset to rebuild, and the wave of the file that it has in common with others.
type change struct {
	asset *Node
	wave  *wave
}

// A batch is changes that go in together or not at all. Admitting it takes many steps.
type batch struct {
	id      uint64
	changes []change

	unchecked int // how many of changes have yet to be looked at
	seen      map[*Node]bool
	above     []*Node // their ancestors that have yet to be
	admitted  int
}

func (c *changes) setPolicy(n *Node, p Policy) {
	n.policy, c.hadManual = p, c.hadManual || p&Manual != 0
}

// invalidate puts n in the agenda's batch.
func (c *changes) invalidate(n *Node, i intent, w *wave) {
	if n.intend(i); !n.deferred {
		n.deferred = true
		c.g.todo().incoming.Push(change{n, w})
	}
}

// sort admits a change that is related to no other, and keeps the rest together.
func (c *changes) sort(ch change) {
	todo := c.g.todo()
	if x := ch.asset.more; x.parents > 0 || len(x.edges) > 0 {
		todo.related = append(todo.related, ch)
	} else {
		c.admit(ch, 0)
	}
	if todo.incoming.Len() > 0 || todo.related == nil {
		return
	}
	if todo.admitting != nil {
		todo.batches.Push(todo.admitting)
	}
	todo.admitting, todo.related = c.newBatch(todo.related...), nil
}

func (c *changes) newBatch(changes ...change) *batch {
	c.batches++
	return &batch{id: c.batches, changes: changes, unchecked: len(changes)}
}

// served reports that the change has come to nothing, or was taken in by a run already.
func (ch change) served() bool { return ch.asset.phase == dead || ch.asset.intent == nothing }

// tooLateForChange reports that n has read its files, and has yet to show what they held.
func (n *Node) tooLateForChange() bool { return n.run != nil || n.phase == staged }

// holdsUpChanges reports that n is being rebuilt. A first load does not count until it
// has had to wait or start again: it checks its dependencies when it ends.
func (n *Node) holdsUpChanges() bool {
	return n.phase == staged || n.Pending() && (n.more.patient || n.state != Loading)
}

func (c *changes) admitSome(b *batch) {
	switch {
	case b.unchecked > 0: // from the back: the last to be queued is likely to end last, which saves looking again
		b.unchecked--
		if ch := b.changes[b.unchecked]; ch.served() {
			return
		} else if ch.asset.tooLateForChange() {
			c.g.agenda.admitting = nil
			c.holdUp(b, ch.asset)
		} else if !ch.asset.Pending() { // one that is has yet to read its files
			b.climb(ch.asset)
		}
	case len(b.above) > 0:
		n := b.above[len(b.above)-1]
		if b.above = b.above[:len(b.above)-1]; n.holdsUpChanges() {
			c.g.agenda.admitting = nil
			c.holdUp(b, n)
		} else {
			b.climb(n)
		}
	case b.admitted < len(b.changes):
		b.admitted++
		c.admit(b.changes[b.admitted-1], b.id)
	default:
		c.g.agenda.admitting = nil
	}
}

func (b *batch) climb(n *Node) {
	for ed := range n.parentEdges {
		if ed.rebuilds() && !b.seen[ed.parent] {
			if b.seen == nil {
				b.seen = map[*Node]bool{}
			}
			b.seen[ed.parent], b.above = true, append(b.above, ed.parent)
		}
	}
}

func (c *changes) admit(ch change, batch uint64) {
	n, waves := ch.asset, &c.g.waves
	if !ch.served() && n.tooLateForChange() {
		c.holdUp(c.newBatch(ch), n)
		return
	}
	if n.deferred = false; ch.served() {
		return
	}
	if ch.wave == nil {
		ch.wave = waves.begin()
	}
	if c.g.rebuilds.markPending(n, ch.wave); batch != 0 && n.more.wave != nil {
		waves.joinNeighbours(n, batch)
	}
}

// holdUp leaves a batch with an asset that it must wait for, and that gets its priority meanwhile.
func (c *changes) holdUp(b *batch, busy *Node) {
	b.changes, b.seen, b.above = b.changes[b.admitted:], nil, nil
	b.unchecked, b.admitted = len(b.changes), 0
	busy.extra().holdsUp = append(busy.more.holdsUp, b)
	p := Low
	for _, ch := range b.changes {
		p = max(p, ch.asset.Priority())
	}
	c.g.demands.lend(busy, p)
	c.g.waves.raise(busy.more.wave, p)
}

// release tries the batches that waited for n again.
func (c *changes) release(n *Node) {
	if x := n.more; x.holdsUp != nil {
		for _, b := range x.holdsUp {
			c.g.todo().batches.Push(b)
		}
		x.holdsUp = nil
	}
}

// compareNotes has other readers look again at once if n found something else in its
// files than they did, before a common parent can mix the two contents.
func (c *changes) compareNotes(n *Node) {
	compareWith := func(f *File, found fingerprint.Print) {
		if behind := f.lagging(n, found); behind != nil {
			w := c.g.waves.of(n)
			for _, other := range behind {
				other.intend(compare)
				c.g.rebuilds.markPending(other, w)
			}
		}
	}
	compareWith(n.file, n.own)
	for _, rd := range n.more.reads {
		compareWith(rd.file, rd.found)
	}
}
