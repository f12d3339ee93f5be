package graph

import (
	"container/list"
	"slices"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

// A Node is an asset. There may be millions, so what most never need is in more.
type Node struct {
	key uint64 // first, so that the caller can index nodes by it

	// What a request for a loaded asset touches, kept together for the cache.
	requests *Request // a ring, oldest first
	more     *extra
	demand   [priorities]int32 // requests and waits at each priority, lowest first
	users    int32             // requests that are no parent's

	phase     phase
	state     State
	intent    intent
	policy    Policy
	announced bool // Conclude is owed
	deferred  bool // its change is in a batch that has yet to be admitted
	waitedFor bool // demands has its waiters
	required  bool // a run has asked for it since it last settled

	run          *Run   // once it has begun
	built, shown *Value // the newest good value, and the one that readers see

	file    *File // nil if the request was refused
	sibling *Node // the next of the file's owners
	own     fingerprint.Print
}

type extra struct {
	failure  *Failure // of the latest run
	err      *Failure // failure, or else a dependency's
	shownErr *Failure // err as readers see it

	edges            []*Edge
	cursor           int   // where the latest search of edges stopped
	parents, holders int32 // edges that lead here, and those of them that are not passive
	below            tally // what the assets below owe its pools
	closesRing       bool

	reads   []*Read // of side files
	variant *Read   // of its own file, if it is not among the owners

	wave       *wave
	admittedBy uint64   // the batch that last changed it
	holdsUp    []*batch // changes that wait for it
	blocker    *Wait    // passes its waiters on to what it waits for
	keptAt     *list.Element

	loan    Priority // lent until it settles; Low for none
	alarm   alarm
	retries uint8
	flawed  bool // its latest load met a failure that may pass
	patient bool // a first load that holds up changes below it, as reloads do
	careful bool // a first load that a reload asked for
	whole   bool // its last run streamed a file that was being written
}

// noExtra stands in for the extra of every asset that has none. Nothing writes to it.
var noExtra = &extra{loan: Low}

// extra returns n.more for writing.
func (n *Node) extra() *extra {
	if n.more == noExtra {
		n.more = &extra{loan: Low}
	}
	return n.more
}

// Key returns what the asset was added with.
func (n *Node) Key() uint64 { return n.key }

// Value returns the newest good value, which may not be shown yet, or nil.
func (n *Node) Value() *Value { return n.built }

// Failure returns the failure that readers see, or nil.
func (n *Node) Failure() *Failure { return n.more.shownErr }

// BytesRead returns how much the latest load read, of its own file and of side files.
func (n *Node) BytesRead() int64 {
	total := n.own.Length()
	for _, rd := range n.more.reads {
		total += rd.found.Length()
	}
	return total
}

// Refused reports that the asset was added without a file, and so never loads.
func (n *Node) Refused() bool { return n.file == nil }

// hasOutcome reports that the asset has loaded or failed, as its readers see it.
func (n *Node) hasOutcome() bool { return n.state == Ready || n.state == Failed }

// Reloading reports a reload that is under way, or waits for its turn or to be shown.
func (n *Node) Reloading() bool {
	return n.hasOutcome() && (n.phase != shown || n.intent != nothing || n.more.alarm == delayAlarm)
}

// Concluded reports that the asset's observers, pools and trackers are owed nothing.
func (n *Node) Concluded() bool {
	return n.hasOutcome() && !n.announced && n.more.below.unfinished == 0
}

// Requests yields the asset's requests, oldest first. None may end meanwhile.
func (n *Node) Requests(yield func(*Request) bool) {
	for r := n.requests; r != nil && yield(r) && r.next != n.requests; {
		r = r.next
	}
}

// RequestCount returns how many requests Requests yields.
func (n *Node) RequestCount() int { return int(n.users + n.more.parents) }

func (n *Node) held() bool { return n.users+n.more.holders > 0 }

// Edges returns the edges to what the asset refers to. The caller must not change the slice.
func (n *Node) Edges() []*Edge { return n.more.edges }

// parentEdges yields the edges that lead to n and that their parents still list.
func (n *Node) parentEdges(yield func(*Edge) bool) {
	if n.more.parents == 0 {
		return
	}
	for r := range n.Requests {
		if r.edge != nil && r.edge.listed() && !yield(r.edge) {
			return
		}
	}
}

// findEdge returns an edge that matches, or nil. It goes on from where the last
// search stopped, so that waiting for n children one by one takes linear time.
func (n *Node) findEdge(match func(*Edge) bool) *Edge {
	x := n.more
	for range x.edges {
		if x.cursor >= len(x.edges) {
			x.cursor = 0
		}
		if ed := x.edges[x.cursor]; match(ed) {
			return ed
		}
		x.cursor++
	}
	return nil
}

// Ancestry returns one chain of assets that refer to n, nearest first.
func (n *Node) Ancestry(most int) []*Node {
	chain := []*Node{n}
	for i := 0; i < len(chain) && i < most; i++ {
		for ed := range chain[i].parentEdges {
			if ed.role != held && !slices.Contains(chain, ed.parent) {
				chain = append(chain, ed.parent)
				break
			}
		}
	}
	return chain[1:]
}
