package tasking

// A Lane is a queue of tasks that run under the same limits, so that tasks held
// back by one limit never stand in front of others. It is safe for concurrent use.
type Lane struct {
	scheduler *Scheduler
	limits    []*Limit
	gates     []gate

	// Guarded by the scheduler's lock.
	family   *family
	crowd    crowd
	starting [3]queue // those that nobody waits for, the awaited, the attended
	resuming [3]queue // the ordinary, the attended, those past the main gate
	unwanted queue
}

// A family is the lanes that do the same work, and what is known of that work.
type family struct {
	callsMain bool
	active    int // tasks within their limits, or waiting for the main goroutine
}

// NewLane returns a lane under the given limits, of which any may be nil.
func (s *Scheduler) NewLane(limits ...*Limit) *Lane {
	l := s.newLane(new(family), limits)
	l.unwanted.gates = l.gates
	return l
}

// Under returns a lane for the same work as l, under a further limit, which does not
// hold an [Unwanted] task back. Once a task of either lane calls [Task.OnMain], those of
// both are expected to.
func (l *Lane) Under(limit *Limit) *Lane {
	under := l.scheduler.newLane(l.family, append([]*Limit{limit}, l.limits...))
	under.unwanted.gates = l.unwanted.gates
	return under
}

func (s *Scheduler) newLane(f *family, limits []*Limit) *Lane {
	l := &Lane{scheduler: s, family: f}
	for _, limit := range limits {
		if limit != nil && limit.size > 0 {
			l.limits, l.gates = append(l.limits, limit), append(l.gates, limit)
		}
	}
	l.gates = append(l.gates, &l.crowd, &s.nested, &s.main.ordinary, &s.main.attended)
	for i := range l.starting {
		l.starting[i].gates, l.resuming[i].gates = l.gates, l.gates
	}
	return l
}

// Submit queues job, using t for the bookkeeping, and returns at once. t must be
// a zero Task. After the scheduler is closed it reports false and does nothing.
func (l *Lane) Submit(t *Task, job Job, p Priority) bool {
	s := l.scheduler
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return false
	}
	t.lane, t.job, t.ownLevel, t.class = l, job, p.level(), fresh
	s.stats.Queued++
	s.enqueueLocked(t)
	s.dispatchLocked()
	return true
}

// queueFor returns where t waits for a slot.
func (l *Lane) queueFor(t *Task) *queue {
	switch line := &l.scheduler.line; {
	case t.wants > 0 && t.need&Unwanted == 0:
		return &line.hungry
	case t.limited:
		return &line.unblocked
	case t.started && t.need&Unwanted != 0:
		return &l.unwanted
	case t.pastMainGate():
		return &l.resuming[2]
	case t.started && t.need&Attended != 0:
		return &l.resuming[1]
	case t.started:
		return &l.resuming[0]
	case t.need&Attended != 0:
		return &l.starting[2]
	case t.need&Awaited != 0:
		return &l.starting[1]
	}
	return &l.starting[0]
}

// count enters what t holds in every gate's books, or with n = -1 takes it out.
func (l *Lane) count(t *Task, n int) {
	s, bytes := l.scheduler, int64(n)*t.bytes
	if t.limited {
		for _, limit := range l.limits {
			limit.used += n
		}
	}
	if t.limited || t.mainCalls > 0 {
		s.nested.active += n
		if l.family.active += n; l.family.callsMain {
			s.main.expected += n
		}
	}
	if t.suspends > 0 {
		l.crowd.tasks[t.level()] += int64(n)
		if l.crowd.bytes[t.level()] += bytes; t.need&Awaited != 0 {
			l.crowd.awaitedBytes[t.level()] += bytes
		}
	}
	if t.mainCalls > 0 {
		s.budget.used, s.budget.onMain = s.budget.used+bytes, s.budget.onMain+bytes
	} else if t.limited && t.wants == 0 {
		s.budget.used += bytes
	}
}
