// Package graph decides what is out of date, what runs next, what is shown and
// what is freed. It is a state machine with no lock, goroutine, clock or I/O, so
// the same events in the same order always give the same commands.
//
// The methods of [Graph] are the events. Each does a little at once and puts the
// rest on an [Agenda], which [Graph.Step] works through. What the outside world is
// to do comes out of [Graph.Next]. The caller takes all commands before the next
// event, but may [Graph.Park] the agenda between any two steps and let others in.
//
// The caller allocates each [Node], [Request], [Value] and [Run], so that they can
// be parts of its own records.
//
// These hold after every step:
//
//  1. An asset is pending from the moment its value may be out of date until it
//     settles. Whatever requires a pending asset is pending too, unless it reloads
//     manually or is only kept alive.
//  2. The value of an asset that settles without error was built from the current
//     values of what it requires.
//  3. The edges that may be waited on form no ring.
//  4. A value is released once, when nothing in the graph holds it, and holds what
//     it was built from until it has been freed.
//
// And these once every agenda is empty:
//
//  5. Every asset is kept alive, or can be reached from a user's request, a value
//     that has yet to be freed, or a run that has yet to end.
//  6. An asset, and what it requires, has the priority of all that wait for it.
package graph

import "github.com/larder-go/larder/internal/fifo"

// Config is what a graph is told once. Its functions only answer questions.
type Config struct {
	// FrameSync holds reloads back until [Graph.ShowWave].
	FrameSync bool
	// KeepAlive is how many bytes of values are kept when nothing holds their assets.
	KeepAlive int64
	// Pinned reports that something outside the graph, such as a snapshot, holds a value.
	Pinned func(*Value) bool
	// Identify says which asset a node is, also one that has ended.
	Identify func(*Node) Identity
}

// An Identity is equal for an asset that has ended and the one loaded in its place.
type Identity struct {
	Path string
	Rest any // comparable
}

// A Graph is the state of all assets. It is not safe for concurrent use.
type Graph struct {
	config   Config
	commands []Command
	taken    int // of commands
	agenda   Agenda
	bytes    int64 // of the assets' newest values

	edges    edges
	cycles   cycles
	demands  demands
	outcomes outcomes
	values   values
	rebuilds rebuilds
	changes  changes
	waves    waves
	lives    lives
	keeper   keeper
}

// New returns an empty graph.
func New(config Config) *Graph {
	g := &Graph{config: config}
	g.edges.g, g.outcomes.g, g.values.g, g.rebuilds.g, g.waves.g, g.lives.g, g.keeper.g = g, g, g, g, g, g, g
	g.cycles = cycles{g: g, rings: map[*Edge][]*Edge{}, closers: map[*Edge][]*Edge{}}
	g.demands = demands{g: g, waiters: map[*Node]waiters{}}
	g.changes = changes{g: g, dirty: map[*Node]bool{}}
	return g
}

// Bytes returns the size of every asset's value, and how much of that is only kept alive.
func (g *Graph) Bytes() (all, kept int64) { return g.bytes, g.keeper.bytes }

// An Agenda is the consequences that have yet to be worked out. Each item looks at
// the graph afresh when its turn comes, so agendas may be interleaved at will.
type Agenda struct {
	busy bool

	loose     fifo.Queue[*Edge]   // lost a holder
	unheld    fifo.Queue[holding] // holds of a value that was freed
	orphans   fifo.Queue[*Node]   // lost their last holder
	suspects  fifo.Queue[holder]  // lost a holder, and the rest may be a ring
	recounts  fifo.Queue[*Node]   // owe their parents more or less than they did
	incoming  fifo.Queue[change]  // of the batch that is being put together
	related   []change            // those of them that must wait for each other
	admitting *batch              // nothing advances until it is all in
	advances  fifo.Queue[*Node]   // pending, and perhaps free to go on
	closers   fifo.Queue[*Edge]   // their rings may be gone
	follows   fifo.Queue[*Node]   // waited for, and perhaps stuck on another asset now
	reports   fifo.Queue[*Node]   // all that is below them may have loaded
	batches   fifo.Queue[*batch]  // to be tried
}

// todo returns the agenda, for adding to.
func (g *Graph) todo() *Agenda {
	g.agenda.busy = true
	return &g.agenda
}

// Step works out one consequence, and reports false if none was left.
func (g *Graph) Step() bool {
	switch a := &g.agenda; {
	case !a.busy:
		return false
	case a.loose.Len() > 0:
		g.edges.endIfUnheld(a.loose.Pop())
	case a.unheld.Len() > 0:
		g.values.drop(a.unheld.Pop())
	case a.orphans.Len() > 0:
		g.lives.orphan(a.orphans.Pop())
	case a.suspects.Len() > 0:
		g.lives.collect(a.suspects.Pop())
	case g.keeper.overBudget():
		g.lives.kill(g.keeper.oldest())
	case a.recounts.Len() > 0:
		g.outcomes.tellParents(a.recounts.Pop())
	case a.incoming.Len() > 0:
		g.changes.sort(a.incoming.Pop())
	case a.admitting != nil:
		g.changes.admitSome(a.admitting)
	case a.advances.Len() > 0:
		g.rebuilds.advance(a.advances.Pop())
	case a.closers.Len() > 0:
		g.cycles.reconsider(a.closers.Pop())
	case a.follows.Len() > 0:
		g.demands.follow(a.follows.Pop())
	case a.reports.Len() > 0:
		g.outcomes.reportIfReady(a.reports.Pop())
	case a.batches.Len() > 0:
		a.admitting = a.batches.Pop()
	default:
		a.busy = false
		return false
	}
	return true
}

// Idle reports that there is no command to take and nothing on the agenda.
func (g *Graph) Idle() bool { return !g.agenda.busy && len(g.commands) == 0 }

// Park takes the agenda away, so that the next event's caller does only its own work.
func (g *Graph) Park() *Agenda {
	parked := g.agenda
	g.agenda = Agenda{}
	return &parked
}

// Resume gives an idle graph a parked agenda back.
func (g *Graph) Resume(a *Agenda) { g.agenda = *a }

// Next returns the next command, which is valid until the next call, or nil.
func (g *Graph) Next() *Command {
	if g.taken < len(g.commands) {
		g.taken++
		return &g.commands[g.taken-1]
	}
	if g.taken > 0 {
		g.forgetCommands()
	}
	return nil
}

func (g *Graph) forgetCommands() {
	const keptRoom = 256
	clear(g.commands)
	if g.commands, g.taken = g.commands[:0], 0; cap(g.commands) > keptRoom {
		g.commands = nil
	}
}

func (g *Graph) emit(c Command) { g.commands = append(g.commands, c) }
