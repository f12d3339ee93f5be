package graph

import "fmt"

// A phase is where an asset is in its life.
type phase uint8

const (
	gated     phase = iota // pending, and must not start until it is opened
	waiting                // pending, until what it required last time has settled
	queued                 // pending, until a worker takes its run
	comparing              // pending, while its run looks whether its files changed
	building               // pending, while its loader runs
	staged                 // settled, and held back until its wave is shown
	shown                  // settled, as its readers see it
	kept                   // held by nothing, with a value that it does not show
	dead
)

func (p phase) String() string {
	return [...]string{"gated", "waiting", "queued", "comparing", "building", "staged", "shown", "kept", "dead"}[p]
}

// stopped are the ways out of any phase of a held asset: it loses its loader, or ends.
const stopped = 1<<shown | 1<<dead

// transitions has, for each phase, a bit for each that may follow it.
var transitions = [dead + 1]uint16{
	gated:     1<<waiting | stopped,
	waiting:   1<<queued | 1<<staged | stopped,
	queued:    1<<comparing | 1<<building | stopped,
	comparing: 1<<building | 1<<waiting | stopped,
	building:  1<<waiting | stopped,
	staged:    1<<waiting | stopped,
	shown:     1<<waiting | 1<<kept | stopped,
	kept:      1<<gated | 1<<dead,
}

// strict makes a transition that is not in the table a panic. The simulation sets it.
var strict bool

func (n *Node) enter(next phase) {
	if strict && transitions[n.phase]&(1<<next) == 0 {
		panic(fmt.Sprintf("asset %d went from %v to %v", n.key, n.phase, next))
	}
	n.phase = next
}

// Pending reports that the asset's value may be out of date, and that this is being seen to.
func (n *Node) Pending() bool { return n.phase <= building }

// hasRun reports that a run was started and has not finished.
func (n *Node) hasRun() bool { return n.phase >= queued && n.phase <= building }

// Kept reports that the asset is only kept alive.
func (n *Node) Kept() bool { return n.phase == kept }

// Dead reports that the asset has ended.
func (n *Node) Dead() bool { return n.phase == dead }

// A State is what an asset's readers see. A reload does not leave Ready.
type State uint8

// The states.
const (
	Unloaded State = iota
	Loading
	Ready
	Failed
)

// An intent is what an asset's next run is to do. Each includes those before it.
type intent uint8

const (
	nothing intent = iota
	compare        // compare its files, and load if they changed
	rebuild        // load, and publish if any input changed
	force          // load and publish
)

func (n *Node) intend(i intent) { n.intent = max(n.intent, i) }

// A Policy is how an asset's loader wants it reloaded. Its values combine with |.
// The zero Policy is that of an asset without a loader.
type Policy uint8

// The policies.
const (
	Loadable Policy = 1 << iota
	Manual          // a change only marks it dirty
	Delayed         // a change waits for an alarm
)

func (n *Node) loadable() bool { return n.policy&Loadable != 0 }

func (n *Node) manual() bool { return n.policy&Manual != 0 }

// An alarm is what the caller's timer for an asset stands for.
type alarm uint8

const (
	noAlarm alarm = iota
	delayAlarm
	retryAlarm
)
