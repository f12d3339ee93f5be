package tasking

// A line finds the most pressing task that nothing holds back, in logarithmic
// time however many lanes there are. A queue that meets a shut gate waits at that
// gate; whenever a gate may have opened, the best queue there comes back.
type line struct {
	open      heap[*queue] // not known to be held back
	queues    int          // that are not empty
	unblocked queue
	hungry    queue // waiting for room in the budget
	attended  int   // queued tasks with that need
	lend      func(t *Task, level uint8)
}

func (l *line) add(t *Task, q *queue) {
	if t.queue = q; t.need&Attended != 0 {
		l.attended++
	}
	if q.in == nil {
		l.queues++
	}
	if q.push(t); q.first() == t {
		q.moveTo(&l.open)
	}
	if q == &l.unblocked || q == &l.hungry {
		l.recallWaitersFor(t, t.lane.gates)
		l.recallWaitersFor(t, l.hungry.gates)
	}
}

func (l *line) remove(t *Task) {
	q, wasFirst := t.queue, t.queue.first() == t
	if q.remove(t); t.need&Attended != 0 {
		l.attended--
	}
	if t.queue = nil; wasFirst {
		if q.moveTo(&l.open); q.in == nil {
			l.queues--
		}
		l.reopen(q.gates)
	}
}

// reopen brings back the best queue at each gate that would let it through now.
func (l *line) reopen(gates []gate) {
	if l.queues == len(l.open) { // none waits at a gate
		return
	}
	for _, g := range gates {
		if waiting := *g.waiting(); len(waiting) > 0 && !g.stops(waiting[0].item.first()) {
			waiting[0].item.moveTo(&l.open)
		}
	}
}

// recallWaitersFor brings back the more pressing queues that wait for what t
// holds, so that they lend it their turn.
func (l *line) recallWaitersFor(t *Task, gates []gate) {
	for _, g := range gates {
		if waiting := *g.waiting(); len(waiting) > 0 && waiting[0].item.first().level() < t.level() && g.heldBy(t) {
			waiting[0].item.moveTo(&l.open)
		}
	}
}

// next returns the task that should have a free slot, or nil.
func (l *line) next() *Task {
	for len(l.open) > 0 {
		q := l.open[0].item
		shut := shutGate(q.first())
		if shut == nil {
			return q.first()
		}
		if holder := l.readyHolder(shut); holder != nil {
			return holder
		}
		if holder := l.hungryHolder(shut, q.first()); holder != nil {
			l.lend(holder, q.first().level())
			continue
		}
		q.moveTo(shut.waiting())
		l.reopen(q.gates)
	}
	return nil
}

func shutGate(t *Task) gate {
	for _, g := range t.queue.gates {
		if g.stops(t) {
			return g
		}
	}
	return nil
}

// readyHolder returns a task that needs only a slot to bring g nearer to opening, or nil.
func (l *line) readyHolder(g gate) *Task {
	for t := range l.unblocked.all {
		if g.heldBy(t) {
			return t
		}
	}
	return nil
}

// hungryHolder returns a task that holds g and waits for room at a lower priority than waiter's, or nil.
func (l *line) hungryHolder(g gate, waiter *Task) (holder *Task) {
	if waiter.level() == Low.level() {
		return nil
	}
	for t := range l.hungry.all {
		if g.heldBy(t) && t.level() <= waiter.level() {
			return nil // one is enough
		} else if g.heldBy(t) {
			holder = t
		}
	}
	return holder
}
