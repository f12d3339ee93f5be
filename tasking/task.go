package tasking

import "sync/atomic"

// A Job is a task's work.
type Job interface {
	// Run does the work. A panic or Goexit in it ends only this task.
	Run()
}

// JobFunc makes a [Job] of a function.
type JobFunc func()

// Run calls f.
func (f JobFunc) Run() { f() }

// A Need says who depends on a task. Its values may be combined with |.
type Need uint8

const (
	// Required means that a started task will want this one, which therefore goes
	// before others of its priority that have not started.
	Required Need = 1 << iota
	// Awaited means that a suspended task waits for it. It goes before the
	// required, and starts however many of its lane are suspended.
	Awaited
	// Attended means that a goroutine outside the scheduler waits for it, perhaps
	// the main one. It keeps its place, but no crowd of waiting tasks can keep it
	// from starting. Give it to one task at a time for each waiter.
	Attended
	// Unwanted means that the task has only to clean up. It goes on as if High,
	// and waits for nothing but a slot and its limits.
	Unwanted
)

// A Task is one submitted job. It is meant to be a field of the job, so that
// both are one allocation, and must not be copied. After [Lane.Submit] its
// methods are safe for concurrent use.
//
// The waiting methods are for the job's own goroutine and any that it starts.
// A task holds its slot only while none of them waits.
type Task struct {
	lane *Lane
	job  Job

	brief, briefs atomic.Uint32 // the call of Briefly under way, and how many there were

	// Guarded by the scheduler's lock.
	queue                      *queue // set while queued
	prev, next                 *Task
	arrival, attendedAt        uint64
	granted                    chan struct{} // closed when a started task may go on
	bytes, wants               int64         // held, and waited for
	at                         int32
	briefSeen                  uint32
	waits, suspends, mainCalls int32 // each counts those after it too
	ownLevel, lentLevels       uint8 // the second raises the first while it waits for room
	class                      class
	need                       Need
	started, finished          bool
	hasSlot, limited           bool
	backFromMain, excused      bool
}

func (t *Task) index() *int32 { return &t.at }

// key orders queued tasks.
func (t *Task) key() uint64 { return uint64(t.level())<<60 | uint64(t.class)<<56 | t.arrival }

func (t *Task) level() uint8 {
	if t.need&Unwanted != 0 {
		return High.level()
	}
	return t.ownLevel - min(t.lentLevels, t.ownLevel)
}

func (t *Task) pastMainGate() bool { return t.backFromMain || t.excused || t.need&Unwanted != 0 }

// SetPriority moves the task to the back of another priority. For a task that
// has started it sets the priority at which it goes on after a wait.
func (t *Task) SetPriority(p Priority) {
	s := t.lane.scheduler
	s.mu.Lock()
	defer s.mu.Unlock()
	if t.ownLevel != p.level() && !t.finished {
		s.changeLocked(t, func() { t.ownLevel, t.arrival = p.level(), s.nextArrivalLocked() })
		s.dispatchLocked()
	}
}

// SetNeed says who depends on the task, in place of what was said before.
func (t *Task) SetNeed(need Need) {
	s := t.lane.scheduler
	s.mu.Lock()
	defer s.mu.Unlock()
	if t.need == need || t.finished {
		return
	}
	s.changeLocked(t, func() {
		before := t.class
		if need&^t.need&Attended != 0 {
			t.attendedAt = s.nextArrivalLocked()
		}
		switch t.need = need; {
		case t.started:
		case need&Awaited != 0:
			t.class = awaited
		case need&Required != 0:
			t.class = required
		default:
			t.class = fresh
		}
		if t.class < before {
			t.arrival = s.nextArrivalLocked()
		}
	})
	s.dispatchLocked()
}

// Expedite says that a started task needs this one, which therefore goes before
// others of its priority that have not started. Call it before suspending for t.
// It is SetNeed with [Awaited].
func (t *Task) Expedite() { t.SetNeed(Awaited) }

// Cancel takes the task out of the queue. It reports false if the task has
// started or was cancelled before.
func (t *Task) Cancel() bool {
	s := t.lane.scheduler
	s.mu.Lock()
	defer s.mu.Unlock()
	if t.started || t.finished {
		return false
	}
	s.cancelLocked(t)
	s.dispatchLocked()
	return true
}

// Block runs wait without a computing slot, and takes one again afterwards.
func (t *Task) Block(wait func()) { t.waitFor(pause{}, wait) }

// Suspend runs wait without a computing slot and outside the lane's limits, and
// takes both again afterwards.
func (t *Task) Suspend(wait func()) { t.waitFor(pause{suspends: 1}, wait) }

// Briefly runs a wait that is nearly always short, such as a read from a local
// disk, at almost no cost. Only if it drags on for some milliseconds does the
// task lose its slot, as in Block, and then the result is true.
func (t *Task) Briefly(wait func()) (dragged bool) {
	call := t.briefs.Add(1)
	if t.brief.CompareAndSwap(0, call) {
		t.lane.scheduler.watchBriefWaits()
		defer func() {
			if dragged = !t.brief.CompareAndSwap(call, 0); dragged {
				t.lane.scheduler.resume(t, pause{})
			}
		}()
	}
	wait()
	return false
}

// Hold says that the task holds this many bytes in all, until it ends or says
// otherwise, and reports whether [Options].MaxBytes had room for them. If not,
// and they are yet to be allocated, take the claim back and call [Task.WaitToHold].
func (t *Task) Hold(bytes int64) (fits bool) {
	s := t.lane.scheduler
	s.mu.Lock()
	defer s.mu.Unlock()
	if t.finished {
		return true
	}
	s.changeLocked(t, func() { t.bytes = max(bytes, 0) })
	s.dispatchLocked()
	hungry := s.line.hungry.first()
	jumpsQueue := hungry != nil && hungry.level() <= t.level()
	return s.budget.used <= t.bytes || s.budget.used <= s.budget.size && !jumpsQueue
}

// WaitToHold is [Task.Hold] once there is room, or no other task that holds bytes
// can go on. It waits as Block does.
func (t *Task) WaitToHold(bytes int64) {
	t.waitFor(pause{wants: max(bytes, 0)}, func() {})
	t.Hold(bytes)
}

func (t *Task) waitFor(p pause, wait func()) {
	s := t.lane.scheduler
	s.mu.Lock()
	if !t.finished {
		s.pauseLocked(t, p)
		s.dispatchLocked()
	}
	s.mu.Unlock()
	defer s.resume(t, p)
	wait()
}
