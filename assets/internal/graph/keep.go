package graph

import (
	"container/list"
	"slices"
)

// keeper keeps assets alive that nothing holds, within a budget. Such an asset has a
// value but shows none. Its edges turn passive, so that what only it holds is kept
// too, and counts against the budget. A change to it, or below it, evicts it.
type keeper struct {
	g     *Graph
	order list.List // of *Node, least recently used first
	bytes int64
}

func keptSize(n *Node) int64 { return max(n.built.size, 1) }

func (k *keeper) overBudget() bool { return k.bytes > k.g.config.KeepAlive }

func (k *keeper) oldest() *Node { return k.order.Front().Value.(*Node) }

func (k *keeper) canKeep(n *Node) bool {
	return n.built != nil && keptSize(n) <= k.g.config.KeepAlive && k.upToDate(n) && !k.linksInUse(n)
}

func (k *keeper) upToDate(n *Node) bool {
	x := n.more
	return n.phase == shown && n.intent == nothing && x.err == nil && !x.flawed && x.alarm == noAlarm && !k.g.changes.dirty[n] &&
		!slices.ContainsFunc(n.built.in.deps, func(d Dependency) bool { return d.Value != nil && d.Value != d.Asset.built }) &&
		!slices.ContainsFunc(x.edges, (*Edge).holdsParentUp)
}

// linksInUse reports that a snapshot or the like may rely on links in or below n's
// value, which keeping would hide.
func (k *keeper) linksInUse(n *Node) bool {
	v := n.built
	heldByAnother := func(ed *Edge) bool {
		return slices.ContainsFunc(ed.values, func(other *Value) bool { return other != v })
	}
	if slices.ContainsFunc(n.more.edges, heldByAnother) {
		return true
	}
	if !v.leadsToLinks() {
		return false
	}
	for h := range v.in.holders {
		if parent, ok := h.(*Value); h != holder(n) && (!ok || parent.asset.phase != kept || parent.asset.built != parent) {
			return true
		}
	}
	return k.g.config.Pinned(v)
}

func (k *keeper) keep(n *Node) {
	n.enter(kept)
	n.extra().keptAt = k.order.PushBack(n)
	k.bytes += keptSize(n)
	k.g.values.show(n, nil)
	k.g.outcomes.reset(n, Unloaded)
	for _, ed := range n.more.edges {
		k.g.edges.setPassive(ed, true)
	}
	k.g.todo() // for the budget to be looked at
}

func (k *keeper) forget(n *Node) {
	if n.phase == kept {
		k.order.Remove(n.more.keptAt)
		k.bytes -= keptSize(n)
		n.more.keptAt = nil
	}
}

// revive brings back a kept asset and what it holds.
func (k *keeper) revive(top *Node) {
	for queue := []*Node{top}; len(queue) > 0; queue = queue[1:] {
		n := queue[0]
		if n.phase != kept {
			continue
		}
		k.forget(n)
		n.enter(gated)
		k.g.outcomes.reset(n, Loading)
		k.g.emit(Command{Op: Verify, Node: n})
		for _, ed := range n.more.edges {
			k.g.edges.setPassive(ed, false)
			queue = append(queue, ed.child)
		}
		k.g.demands.passPriority(n)
	}
}
