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

	used int
	waitingRoom
}

// NewLimit returns a limit of n tasks. For n below 1 it returns nil: no limit.
func NewLimit(n int) *Limit { return NewLimitWithReserve(n, 0) }

// NewLimitWithReserve is [NewLimit] with the last places closed to Low tasks, so
// that slow ones cannot take them all. One place is always open to them.
func NewLimitWithReserve(n, reserve int) *Limit {
	if n < 1 {
		return nil
	}
	return &Limit{size: n, sizeForLow: min(max(n-reserve, 1), n)}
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
	tasks [levels]int
	bytes [levels]int64
	waitingRoom
}

func (c *crowd) stops(t *Task) bool {
	if t.started || t.need&(Awaited|Attended) != 0 {
		return false
	}
	tasks, bytes := 0, int64(0)
	for level := range t.level() + 1 {
		tasks, bytes = tasks+c.tasks[level], bytes+c.bytes[level]
	}
	return tasks >= maxSuspended || bytes >= t.lane.scheduler.budget.size
}

func (*crowd) heldBy(*Task) bool { return false }

// A budget bounds the bytes that tasks hold while they can go on. A task that
// waits for another, or for more room, does not count, so room always comes.
type budget struct {
	size, used int64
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
	return *g.used >= g.size && t.lane.family.callsMain && g.attended == (t.need&Attended != 0) && !t.pastMainGate()
}

func (*mainGate) heldBy(t *Task) bool { return t.limited && t.lane.family.callsMain }
