package graph

import (
	"slices"
	"strings"
)

// checkAlways checks what must hold after every step.
func (w *world) checkAlways() {
	var waiters int
	for _, a := range w.assets {
		w.checkCounts(a)
		w.checkEdges(a)
		if a.state != a.Node.state || a.shows != simValueOf(a.shown) || (a.state == Ready) != (a.shown != nil) {
			w.fail("%v is %v, and its readers were told %v", a, a.Node.state, a.state)
		}
		if a.hasRun() != (a.queued || a.run != nil) || (a.more.alarm != noAlarm) != a.armed {
			w.fail("%v is %v, and its run or its alarm is out of step", a, a.phase)
		}
		if wave := a.more.wave; wave != nil && a.Pending() && (wave.root().pending == 0 || wave.root().priority < a.Priority()) {
			w.fail("%v is pending in a wave that is complete, or less pressing", a)
		}
		if a.waitedFor {
			waiters++
		}
	}
	if waiters > len(w.g.demands.waiters) {
		w.fail("%d assets are waited for, and %d have waiters", waiters, len(w.g.demands.waiters))
	}
	if w.hasRing() {
		w.fail("the edges in force form a ring")
	}
	for _, v := range w.values {
		if v.released != (v.holds == 0) || v.released && (v.asset.built == &v.Value || v.asset.shown == &v.Value) {
			w.fail("%q is released too early or too late", v.text)
		}
		for _, dep := range v.in.deps {
			if dep.Value != nil && dep.Value.holds == 0 {
				w.fail("%q has outlived what it was built from", v.text)
			}
		}
	}
}

func (w *world) checkCounts(a *simAsset) {
	var users, parents, holders int32
	var below tally
	for r := range a.Requests {
		switch {
		case r.priority > a.Priority():
			w.fail("%v is less pressing than a request for it", a)
		case r.edge == nil:
			users++
		case r.edge.passive:
			parents++
		default:
			parents, holders = parents+1, holders+1
		}
	}
	for _, ed := range a.more.edges {
		below = tally{below.unfinished + ed.counted.unfinished, below.ringed + ed.counted.ringed}
	}
	if users != a.users || parents != a.more.parents || holders != a.more.holders || below != a.more.below || a.phase == kept && a.held() {
		w.fail("the counts of %v are wrong", a)
	}
}

func (w *world) checkEdges(a *simAsset) {
	for _, ed := range a.more.edges {
		switch child := simOf(ed.child); {
		case !ed.listed() || child.phase == dead:
			w.fail("%v lists an edge that has ended", a)
		case ed.inForce() && a.held() && ed.request.priority < ed.wantedPriority():
			w.fail("%v has not passed its priority on to %v", a, child)
		case !ed.rebuilds() || a.Pending() || a.manual() || a.phase == kept:
		case child.Pending():
			w.fail("%v has settled while %v, which it requires, is pending", a, child)
		case a.more.err == nil && (ed.got == nil) != (child.more.err != nil), a.more.err == nil && ed.got != nil && ed.got != child.built:
			w.fail("%v has settled on what %v no longer has", a, child)
		}
	}
}

// hasRing peels off the assets that lead only to peeled ones. There are fewer than 64.
func (w *world) hasRing() bool {
	var peeled uint64
	for before := ^peeled; peeled != before; {
		before = peeled
		for i, a := range slices.Backward(w.assets) {
			if peeled&(1<<i) == 0 && !slices.ContainsFunc(a.more.edges, func(ed *Edge) bool {
				at := slices.Index(w.assets, simOf(ed.child))
				return ed.inForce() && at >= 0 && peeled&(1<<at) == 0
			}) {
				peeled |= 1 << i
			}
		}
	}
	return peeled != 1<<len(w.assets)-1
}

// checkUnmixed checks that a value rests on one version of each dependency and side file.
func (w *world) checkUnmixed(top *simValue) {
	if len(top.in.deps) == 0 {
		return
	}
	deps, sides := map[*simFile]*Value{}, map[*simFile]string{}
	for queue := []*simValue{top}; len(queue) > 0; queue = queue[1:] {
		for _, dep := range queue[0].in.deps {
			switch f := simOf(dep.Asset).file; {
			case dep.Value == nil:
			case deps[f] == nil:
				deps[f], queue = dep.Value, append(queue, simValueOf(dep.Value))
			case deps[f] != dep.Value:
				w.fail("%q mixes two versions of %s", top.text, f.name)
			}
		}
		for f, text := range queue[0].sides {
			// A manual or delayed asset is meant to lag behind its files.
			if other, ok := sides[f]; ok && other != text && !w.holdsBack {
				w.fail("%q mixes two contents of %s", top.text, f.name)
			}
			sides[f] = text
		}
	}
}

// checkAtRest checks what must hold when nothing is left to do.
func (w *world) checkAtRest(outage bool) {
	held := w.heldAssets()
	for _, a := range w.assets {
		switch {
		case a.phase == kept:
		case !held[a]:
			w.fail("%v has outlived all that held it", a)
		case a.phase != shown || a.deferred || a.intent != nothing || a.announced || !a.reported || a.more.below.unfinished > 0:
			w.fail("%v is still %v, or owes somebody news", a, a.phase)
		case a.more.flawed != a.armed:
			w.fail("%v has met a failure that may pass, and has no alarm", a)
		case a.demand[0]+a.demand[1]+a.demand[2] != int32(a.RequestCount()) || a.waitedFor:
			w.fail("%v has kept a priority that was lent to it", a)
		case !outage:
			w.compare(a)
		}
	}
	if len(w.assets) > 0 || len(w.values) > 0 {
		return
	}
	g := w.g
	if g.bytes != 0 || g.changes.flawed != 0 || len(g.cycles.rings)+len(g.cycles.closers)+len(g.demands.waiters)+len(g.changes.dirty) > 0 ||
		slices.ContainsFunc(w.files, func(f *simFile) bool { return f.uses != 0 || f.reads != nil }) {
		w.fail("an empty graph has kept something")
	}
}

// heldAssets marks from the roots down, where the graph searches from below.
func (w *world) heldAssets() map[*simAsset]bool {
	held, seen := map[*simAsset]bool{}, map[*Value]bool{}
	var markAsset func(*Node)
	var markValue func(*Value)
	markAsset = func(n *Node) {
		if held[simOf(n)] {
			return
		}
		held[simOf(n)] = true
		markValue(n.built)
		for _, ed := range n.more.edges {
			markAsset(ed.child)
		}
	}
	markValue = func(v *Value) {
		if v == nil || seen[v] {
			return
		}
		seen[v] = true
		for _, dep := range v.in.deps {
			markValue(dep.Value)
		}
		for _, ed := range v.in.links {
			markAsset(ed.child)
		}
	}
	for _, u := range w.users {
		markAsset(&u.asset.Node)
	}
	for _, v := range w.values {
		if v.pins > 0 {
			markValue(&v.Value)
		}
	}
	return held
}

// An expectation is what a fresh load of a file would give.
type expectation struct {
	text  string
	fails bool
	// unsure is set on and above a ring that a link or an optional dependency is part
	// of, where which member fails depends on which closed it; and above a failed
	// optional dependency, where an asset that had it keeps its last good value.
	unsure bool
}

func (w *world) compare(a *simAsset) {
	switch want, err := w.expect(a.file), a.more.shownErr; {
	case want.unsure:
	case want.fails != (err != nil):
		w.fail("%v has failure %q, and should fail: %v", a, why(err)(), want.fails)
	case !want.fails && a.shows.text != want.text:
		w.fail("%v shows %q, want %q", a, a.shows.text, want.text)
	}
}

func (w *world) reaches(from, to *simFile, kinds string, seen *[]*simFile) bool {
	return from.policy != 0 && slices.ContainsFunc(from.words, func(word string) bool {
		if !strings.Contains(kinds, word[:1]) {
			return false
		}
		next := w.file(word[1:])
		if slices.Contains(*seen, next) {
			return false
		}
		*seen = append(*seen, next)
		return next == to || w.reaches(next, to, kinds, seen)
	})
}

func (w *world) expect(f *simFile) (e expectation) {
	switch {
	case f.words == nil || f.policy == 0 || w.reaches(f, f, "+&", new([]*simFile)):
		return expectation{fails: true}
	case w.reaches(f, f, "+&?@", new([]*simFile)):
		return expectation{unsure: true}
	}
	for _, word := range f.words {
		switch word[0] {
		case '+', '?', '&':
			dep := w.expect(w.file(word[1:]))
			if dep.fails && word[0] != '?' {
				return expectation{fails: true}
			}
			if e.unsure = e.unsure || dep.unsure || dep.fails; word[0] != '&' {
				e.text += "(" + dep.text + ")"
			}
		case '<':
			if side := w.file(word[1:]); side.words == nil {
				return expectation{fails: true}
			} else if side == f {
				e.text += "[]"
			} else {
				e.text += "[" + side.content() + "]"
			}
		case '!':
			return expectation{fails: true}
		case '@':
		default:
			e.text += word
		}
	}
	return e
}
