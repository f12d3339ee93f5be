package tasking

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/internal/backoff"
)

// briefWait is how often tasks in Briefly are looked at. One that is seen
// twice in the same wait loses its slot.
const briefWait = 5 * time.Millisecond

// Options configure a [Scheduler]. Nil and the zero value are good defaults.
type Options struct {
	// Workers is how many tasks compute at once. The default is GOMAXPROCS.
	Workers int
	// OnPanic, if not nil, is told of a job that panicked or called Goexit.
	OnPanic func(error)
	// MaxBytes bounds what tasks claim with [Task.Hold], but for those in Suspend.
	// A lane whose suspended tasks hold as much starts only those that somebody waits
	// for. The default is no bound.
	MaxBytes int64
	// MaxMainCalls is how many tasks may wait in [Task.OnMain], or be on their way
	// there. An eighth of the places is kept for the [Attended]. The default is 64.
	MaxMainCalls int
	// OnMainStalled, if not nil, is called from a timer when tasks have waited in
	// OnMain for two seconds and none was served.
	OnMainStalled func()
}

// Stats count a scheduler's tasks.
type Stats struct {
	// Queued tasks have not started.
	Queued int
	// Running tasks hold a computing slot.
	Running int
	// Waiting tasks have started and hold none.
	Waiting int
}

// A Scheduler runs tasks. It is safe for concurrent use. When it has been idle
// for a moment it has no goroutine and no timer.
type Scheduler struct {
	slots    int
	onPanic  func(error)
	watching atomic.Bool // briefTimer is set

	mu         backoff.Mutex
	line       line
	running    []*Task // those with a slot
	arrivals   uint64
	stats      Stats // Running is len(running) instead
	budget     budget
	nested     nestedGate
	main       MainQueue
	workers    workers
	briefTimer *time.Timer
	closed     bool
}

// NewScheduler returns a scheduler. Close it when done.
func NewScheduler(opts *Options) *Scheduler {
	if opts == nil {
		opts = &Options{}
	}
	s := &Scheduler{slots: positiveOr(opts.Workers, runtime.GOMAXPROCS(0)), onPanic: opts.OnPanic}
	s.budget.size = positiveOr(opts.MaxBytes, math.MaxInt64)
	s.line.hungry.gates = []gate{&s.budget}
	s.line.lend = func(t *Task, level uint8) { s.changeLocked(t, func() { t.lentLevels = t.ownLevel - level }) }
	s.main.init(s, positiveOr(opts.MaxMainCalls, 64), opts.OnMainStalled)
	s.workers.idle.L = &s.mu
	return s
}

func positiveOr[T int | int64](n, otherwise T) T {
	if n > 0 {
		return n
	}
	return otherwise
}

// Main returns the scheduler's queue for the main goroutine.
func (s *Scheduler) Main() *MainQueue { return &s.main }

// Stats returns the current counts.
func (s *Scheduler) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.stats
	stats.Running = len(s.running)
	return stats
}

// Close cancels the tasks that have not started, and waits for the others. A
// job must not call it.
func (s *Scheduler) Close() {
	s.mu.Lock()
	s.closed = true
	s.dispatchLocked()
	pool := s.stopWorkersLocked()
	s.dispatchLocked() // with no task left to hold a gate shut, this cancels all the rest
	if s.briefTimer != nil {
		s.briefTimer.Stop()
	}
	s.mu.Unlock()
	drain(pool)
}

func (s *Scheduler) nextArrivalLocked() uint64 {
	s.arrivals++
	return s.arrivals
}

func (s *Scheduler) enqueueLocked(t *Task) {
	t.arrival = s.nextArrivalLocked()
	s.line.add(t, t.lane.queueFor(t))
}

func (s *Scheduler) cancelLocked(t *Task) {
	s.line.remove(t)
	t.finished = true
	s.stats.Queued--
}

// changeLocked keeps t's place in the line and the gates' books true across an edit of t.
func (s *Scheduler) changeLocked(t *Task, edit func()) {
	queued := t.queue != nil
	if queued {
		s.line.remove(t)
	}
	t.lane.count(t, -1)
	edit()
	t.lane.count(t, 1)
	if queued {
		s.line.add(t, t.lane.queueFor(t))
	}
	s.line.reopen(t.lane.gates)
	s.line.reopen(s.line.hungry.gates)
}

// dispatchLocked fills the free slots.
func (s *Scheduler) dispatchLocked() {
	for t := s.nextLocked(); t != nil; t = s.nextLocked() {
		s.startWorkerLocked(t)
	}
}

// nextLocked gives free slots to queued tasks until it meets one that has not
// started, which it returns for the caller to run.
func (s *Scheduler) nextLocked() *Task {
	for len(s.running) < s.slots {
		t := cmp.Or(s.line.next(), s.starvedLocked())
		switch {
		case t == nil && s.main.excuseLocked():
			continue
		case t == nil:
			return nil
		case s.closed && !t.started:
			s.cancelLocked(t)
			continue
		}
		s.line.remove(t)
		s.running = append(s.running, t)
		s.changeLocked(t, func() {
			t.hasSlot, t.limited, t.backFromMain = true, true, false
			t.bytes, t.wants, t.lentLevels = max(t.bytes, t.wants), 0, 0
		})
		if !t.started {
			t.started = true
			s.stats.Queued--
			return t
		}
		s.stats.Waiting--
		close(t.granted)
	}
	return nil
}

// starvedLocked returns a task that waits for room which only a stuck main goroutine could
// make, if that may be why somebody's wait does not end.
func (s *Scheduler) starvedLocked() *Task {
	if s.main.stalled && s.line.attended > 0 && s.budget.used == s.budget.onMain {
		return s.line.hungry.first()
	}
	return nil
}

// A pause is what kind of wait a task is in. The zero pause is that of Block.
type pause struct {
	suspends, mainCalls int32
	wants               int64
}

func (s *Scheduler) pauseLocked(t *Task, p pause) {
	s.vacateLocked(t)
	s.changeLocked(t, func() {
		t.waits, t.suspends, t.mainCalls = t.waits+1, t.suspends+p.suspends, t.mainCalls+p.mainCalls
		t.limited = t.limited && t.suspends == 0
	})
	if p.suspends > 0 {
		s.main.endExcuseLocked(t)
	}
}

// resume ends a pause, and waits for a slot.
func (s *Scheduler) resume(t *Task, p pause) {
	s.mu.Lock()
	if t.finished {
		s.mu.Unlock()
		return
	}
	var granted chan struct{}
	s.changeLocked(t, func() {
		t.waits, t.suspends, t.mainCalls = t.waits-1, t.suspends-p.suspends, t.mainCalls-p.mainCalls
		if t.waits > 0 {
			return
		}
		granted = make(chan struct{})
		t.granted, t.backFromMain, t.class = granted, p.mainCalls > 0, resumed
		if t.limited {
			t.wants = p.wants
		}
		if t.limited && (t.wants == 0 || t.bytes > 0) {
			t.class = unblocked
		}
	})
	if granted != nil {
		s.enqueueLocked(t)
	}
	s.dispatchLocked()
	s.mu.Unlock()
	if granted != nil {
		<-granted
	}
}

// vacateLocked takes t's slot, or its claim to one.
func (s *Scheduler) vacateLocked(t *Task) {
	if t.queue != nil {
		// Another of the job's goroutines was about to resume. It goes on without
		// a slot: holding one while this goroutine waits could deadlock.
		s.line.remove(t)
		s.changeLocked(t, func() { t.wants = 0 })
		close(t.granted)
	}
	if t.hasSlot {
		t.hasSlot = false
		s.running = without(s.running, t)
		s.stats.Waiting++
	}
}

func (s *Scheduler) finishLocked(t *Task) {
	s.vacateLocked(t)
	s.stats.Waiting--
	s.changeLocked(t, func() { t.finished, t.limited, t.suspends, t.mainCalls = true, false, 0, 0 })
	s.main.endExcuseLocked(t)
}

// watchBriefWaits makes sure that reclaimSlots runs soon.
func (s *Scheduler) watchBriefWaits() {
	if s.watching.Load() || s.watching.Swap(true) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.briefTimer == nil {
		s.briefTimer = time.AfterFunc(briefWait, s.reclaimSlots)
	} else {
		s.briefTimer.Reset(briefWait)
	}
}

func (s *Scheduler) reclaimSlots() {
	s.watching.Store(false)
	again := false
	s.mu.Lock()
	for _, t := range slices.Clone(s.running) {
		switch call := t.brief.Load(); {
		case call == 0:
		case call == t.briefSeen && t.brief.CompareAndSwap(call, 0):
			s.pauseLocked(t, pause{})
		default:
			t.briefSeen, again = call, true
		}
	}
	s.dispatchLocked()
	s.mu.Unlock()
	if again {
		s.watchBriefWaits()
	}
}

// without removes x from an unordered slice.
func without[T any](s []*T, x *T) []*T {
	last := len(s) - 1
	s[slices.Index(s, x)] = s[last]
	s[last] = nil
	return s[:last]
}
