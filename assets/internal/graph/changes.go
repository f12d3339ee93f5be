package graph

import (
	"cmp"
	"maps"
	"slices"
)

// Changed says that a file was written. The files of one agenda are one batch.
func (g *Graph) Changed(f *File) {
	f.rereads = 0
	var readers []*Node // collected first, since evicting one changes the list
	for n := range f.Readers {
		readers = append(readers, n)
	}
	w := g.waves.begin()
	for _, n := range readers {
		switch {
		case n.phase == dead || !n.loadable():
		case n.phase == kept:
			g.lives.kill(n)
		case n.phase == gated:
			n.intend(compare)
		case n.manual():
			g.changes.dirty[n] = true
		case n.policy&Delayed != 0:
			n.extra().alarm = delayAlarm
			g.emit(Command{Op: Delay, Node: n})
		default:
			g.changes.invalidate(n, compare, w)
		}
	}
}

// Due says that n's alarm has rung.
func (g *Graph) Due(n *Node) {
	if n.more.alarm != noAlarm {
		n.more.alarm = noAlarm
		g.changes.invalidate(n, compare, nil)
	}
}

// Reload runs n's loader again, changed or not. Without FrameSync an asset that has failed
// goes back to Loading. One that is only kept alive ends.
func (g *Graph) Reload(n *Node) {
	if n.phase == kept {
		g.lives.kill(n)
	}
	if n.phase == dead || !n.loadable() {
		return
	}
	delete(g.changes.dirty, n)
	g.changes.disarm(n)
	if n.state == Failed && !g.config.FrameSync {
		n.intend(force)
		g.rebuilds.restart(n)
	} else {
		g.changes.invalidate(n, force, nil)
	}
}

// IsDirty reports that n reloads manually, and has a change waiting.
func (g *Graph) IsDirty(n *Node) bool { return g.changes.dirty[n] }

// Dirty returns the dirty assets, oldest first.
func (g *Graph) Dirty() []*Node { return slices.SortedFunc(maps.Keys(g.changes.dirty), byKey) }

func byKey(a, b *Node) int { return cmp.Compare(a.key, b.key) }

// Refresh reloads n if it is dirty, and reports whether it was.
func (g *Graph) Refresh(n *Node) bool {
	dirty := g.changes.dirty[n]
	if dirty {
		delete(g.changes.dirty, n)
		g.changes.invalidate(n, compare, nil)
	}
	return dirty
}
