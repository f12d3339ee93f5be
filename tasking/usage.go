package tasking

// A Gauge is how much of a bound is in use. Used can pass Max, for a task that must go on.
type Gauge struct{ Used, Max int64 }

// Usage is how near a scheduler's tasks are to the bounds of its [Options].
type Usage struct {
	// Workers, Bytes and MainCalls are against Workers, MaxBytes and MaxMainCalls.
	Workers, Bytes, MainCalls Gauge
	// Suspended counts the suspended tasks of the lane that has most, and SuspendedBytes
	// is what they hold in the lane where that is most.
	Suspended, SuspendedBytes Gauge
}

// Usage returns the current amounts. Suspended tasks are looked for in those of the lanes that are its own.
func (s *Scheduler) Usage(lanes ...*Lane) Usage {
	s.mu.Lock()
	defer s.mu.Unlock()
	u := Usage{
		Workers:   Gauge{int64(len(s.running)), int64(s.slots)},
		Bytes:     Gauge{s.budget.used, s.budget.size},
		MainCalls: Gauge{int64(s.main.expected), int64(s.main.attended.size)},
		Suspended: Gauge{Max: maxSuspended}, SuspendedBytes: Gauge{Max: s.budget.size},
	}
	for _, l := range lanes {
		if l != nil && l.scheduler == s {
			u.Suspended.Used = max(u.Suspended.Used, l.crowd.tasks.total())
			u.SuspendedBytes.Used = max(u.SuspendedBytes.Used, l.crowd.bytes.total())
		}
	}
	return u
}

func (p *perLevel) total() (sum int64) {
	for _, n := range p {
		sum += n
	}
	return sum
}
