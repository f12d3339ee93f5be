package graph

import "github.com/larder-go/larder/internal/fifo"

// A wave is assets that must appear together: the readers of a file, all that they
// rebuild, and what was saved with them and is linked to them. Each is staged when
// it settles, and the wave can be shown once none is pending. Waves that meet merge.
// Without FrameSync every wave is nil.
type wave struct {
	mergedInto *wave
	members    []*Node // also some that have left
	pending    int
	priority   Priority // the highest of its members, which all wait for each other
}

func (w *wave) root() *wave {
	for w.mergedInto != nil {
		w = w.mergedInto
	}
	return w
}

type waves struct {
	g        *Graph
	complete [priorities]fifo.Queue[*wave] // some may have grown since
	count    int
}

// HasWaves reports that ShowWave may have something to show.
func (g *Graph) HasWaves() bool { return g.waves.count > 0 }

// ShowWave shows the most pressing wave that is complete, and reports false if there is none.
func (g *Graph) ShowWave() bool {
	for p := High; p >= Low; p-- {
		for complete := &g.waves.complete[p-Low]; complete.Len() > 0; {
			g.waves.count--
			if w := complete.Pop().root(); w.pending == 0 && g.waves.show(w) {
				return true
			}
		}
	}
	return false
}

func (ws *waves) show(w *wave) (some bool) {
	members := w.members
	w.members = nil
	for _, n := range members {
		if n.more.wave != nil && n.more.wave.root() == w {
			n.more.wave, some = nil, true
			n.enter(shown)
			ws.g.rebuilds.show(n)
		}
	}
	return some
}

func (ws *waves) begin() *wave {
	if !ws.g.config.FrameSync {
		return nil
	}
	return &wave{priority: Low}
}

// of returns n's wave, or else a new one.
func (ws *waves) of(n *Node) *wave {
	if n.more.wave != nil {
		return n.more.wave
	}
	return ws.begin()
}

// join adds a pending asset. A first load joins none: it need not wait to be shown.
func (ws *waves) join(n *Node, w *wave, wasPending bool) {
	if w == nil || n.state == Loading {
		return
	}
	if n.more.wave == nil || !wasPending {
		w.root().pending++
	}
	if n.more.wave == nil {
		n.extra().wave = w
		w.root().members = append(w.root().members, n)
	}
	ws.merge(n.more.wave, w)
	ws.raise(w, n.Priority())
	ws.g.demands.lend(n, w.root().priority)
}

// joinNeighbours merges n's wave with those of the assets beside it that the same batch changed.
func (ws *waves) joinNeighbours(n *Node, batch uint64) {
	n.more.admittedBy = batch
	meet := func(other *Node) {
		if other.more.admittedBy == batch {
			ws.merge(n.more.wave, other.more.wave)
		}
	}
	for _, ed := range n.more.edges {
		meet(ed.child)
	}
	for ed := range n.parentEdges {
		meet(ed.parent)
	}
}

// merge makes one wave of two, either of which may be nil.
func (ws *waves) merge(a, b *wave) {
	if a == nil || b == nil || a.root() == b.root() {
		return
	}
	if a, b = a.root(), b.root(); len(a.members) < len(b.members) {
		a, b = b, a
	}
	ws.raise(a, b.priority)
	ws.raise(b, a.priority)
	a.members, a.pending = append(a.members, b.members...), a.pending+b.pending
	b.mergedInto, b.members = a, nil
}

// raise makes the priority of w, which may be nil, at least p.
func (ws *waves) raise(w *wave, p Priority) {
	if w == nil || p <= w.root().priority {
		return
	}
	w = w.root()
	w.priority = p
	for _, n := range w.members {
		if n.more.wave != nil && n.more.wave.root() == w {
			ws.g.demands.lend(n, p)
		}
	}
}

func (ws *waves) leave(n *Node) {
	if w := n.more.wave; w != nil {
		if n.more.wave = nil; n.Pending() {
			ws.countSettled(w)
		}
	}
}

func (ws *waves) countSettled(w *wave) {
	if w = w.root(); w.pending == 1 {
		ws.complete[w.priority-Low].Push(w)
		ws.count++
	}
	w.pending--
}
