package tasking

// A gate is a bound that can hold a task back. The scheduler's lock guards it.
type gate interface {
	stops(t *Task) bool
	// heldBy reports that t's going on would help to open the gate.
	heldBy(t *Task) bool
	waiting() *heap[*queue]
}

type waitingRoom struct{ queues heap[*queue] }

func (w *waitingRoom) waiting() *heap[*queue] { return &w.queues }

// A Limit caps how many tasks have started and are not suspended. It may be
// shared by lanes of one scheduler.
type Limit struct {
	size, sizeForLow int

	used         int
	*waitingRoom // a pointer, so that a Limit can be compared
}

// NewLimit returns a limit of n tasks. For n below 1 it returns nil: no limit.
func NewLimit(n int) *Limit { return NewLimitWithReserve(n, 0) }

// NewLimitWithReserve is [NewLimit] with the last places closed to Low tasks, so
// that slow ones cannot take them all. One place is always open to them.
func NewLimitWithReserve(n, reserve int) *Limit {
	if n < 1 {
		return nil
	}
	return &Limit{size: n, sizeForLow: min(max(n-reserve, 1), n), waitingRoom: new(waitingRoom)}
}

func (l *Limit) stops(t *Task) bool {
	return l.used >= l.size || l.used >= l.sizeForLow && t.level() == Low.level()
}

func (l *Limit) heldBy(t *Task) bool {
	for _, other := range t.lane.limits {
		if other == l {
			return t.limited
		}
	}
	return false
}

// maxSuspended is how many tasks of a lane may be suspended, at one priority and
// above, before only those start that somebody waits for.
const maxSuspended = 1024

// A crowd is a lane's suspended tasks. Each costs a goroutine and what it holds.
type crowd struct {
	tasks, bytes perLevel
	awaitedBytes perLevel // of those that others wait for
	waitingRoom
}

type perLevel [levels]int64

// from returns the sum for t's priority and those above.
func (p *perLevel) from(t *Task) (sum int64) {
	for level := range t.level() + 1 {
		sum += p[level]
	}
	return sum
}

func (c *crowd) stops(t *Task) bool {
	return !t.started && t.need&(Awaited|Attended) == 0 &&
		(c.tasks.from(t) >= maxSuspended || c.bytes.from(t) >= t.lane.scheduler.budget.size)
}

func (*crowd) heldBy(*Task) bool { return false }

// A nestedGate bounds the bytes of awaited tasks that are suspended in their turn. Any of
// those may need one more, so it opens whenever no task can go on.
type nestedGate struct {
	active int // tasks within their limits, or waiting for the main goroutine
	waitingRoom
}

func (g *nestedGate) stops(t *Task) bool {
	return !t.started && t.need&(Awaited|Attended) == Awaited && g.active > 0 &&
		t.lane.crowd.awaitedBytes.from(t) >= t.lane.scheduler.budget.size
}

func (*nestedGate) heldBy(*Task) bool { return false }

// A budget bounds the bytes that tasks hold while they can go on, or wait for the main
// goroutine. A task that waits for another, or for more room, does not count, so room comes.
type budget struct {
	size, used int64
	onMain     int64 // of used
	waitingRoom
}

func (b *budget) stops(t *Task) bool { return b.used > 0 && t.wants > b.size-b.used }

func (*budget) heldBy(t *Task) bool { return t.limited && t.wants == 0 && t.bytes > 0 }

// A mainGate bounds the tasks that wait for the main goroutine. As nothing can
// be undone once a task waits there, those that may come to count too.
type mainGate struct {
	size     int
	used     *int
	attended bool // it is the gate for such tasks, and the larger
	waitingRoom
}

func (g *mainGate) stops(t *Task) bool {
	if !t.lane.family.callsMain || g.attended != (t.need&Attended != 0) || t.pastMainGate() {
		return false
	}
	// Slow Low tasks may all be on their way, so they leave some places to others.
	return *g.used >= g.size || !g.attended && t.level() == Low.level() && *g.used >= g.size-g.size/4
}

func (*mainGate) heldBy(t *Task) bool { return t.limited && t.lane.family.callsMain }
