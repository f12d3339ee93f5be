package graph

// A Command is something that the graph wants done. Op says which fields are set.
type Command struct {
	Op      Op
	State   State
	Retries uint8
	Node    *Node
	Value   *Value
	Failure *Failure
	Request *Request
	File    *File
}

// An Op is a kind of [Command].
type Op uint8

const (
	// Start a run for Node, and call Begin when a worker has taken it.
	Start Op = iota + 1
	// Hurry Node's run, or slow it: its Priority or Need has changed.
	Hurry
	// Cancel Node's run. If it has begun, Finish must still be called.
	Cancel
	// Verify that the files of Node, which was kept alive, are as they were, and call Open.
	Verify

	// Announce that Node has begun to load.
	Announce
	// Conclude what was announced, with Failure or none.
	Conclude
	// Show Value, which may be nil, to Node's readers.
	Show
	// Report to Node's pools and trackers that it has settled, with Failure or none.
	Report
	// Mark Node as being in State, with Failure or none, and wake who waits for it.
	Mark
	// Wake the loaders that wait for Node, which has settled but is not shown yet.
	Wake

	// Delay Node's reload, and then call Due. It replaces any earlier alarm.
	Delay
	// Retry Node later, the later the more Retries it has had: call Due.
	Retry
	// Disarm Node's alarm.
	Disarm

	// Retire is news that Node has let go of Value, which others may still hold.
	Retire
	// Release the graph's hold on Value, and call Freed once it has been freed.
	Release
	// EndRequest is news that Request, a parent's, has ended.
	EndRequest
	// Forget one use of File by Node, which was given to Read.
	Forget
	// Remove Node, which has ended.
	Remove
)

// A Failure is why an asset has no new value. The graph compares failures by
// address, and never looks into Err.
type Failure struct {
	Asset *Node
	// Err is what the caller gave. It is nil, for the caller to fill, if Below is set
	// or the asset ended while it loaded.
	Err error
	// Below is the failure of the dependency that this one comes from.
	Below *Failure

	passing bool // trying again, here or below, may mend it
}

func (f *Failure) mayPass() bool { return f != nil && f.passing }

func inherit(n *Node, below *Failure) *Failure {
	return &Failure{Asset: n, Below: below, passing: below.passing}
}
