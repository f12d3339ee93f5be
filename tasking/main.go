package tasking

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/internal/fifo"
)

// stallTime is how long calls wait for the main goroutine before it is taken to be stuck.
const stallTime = 2 * time.Second

// A MainQueue holds what must run on one goroutine, such as a game's: calls that
// tasks wait for, most pressing first, and posted functions, in order. Get one from
// [Scheduler.Main]. It is safe for concurrent use.
type MainQueue struct {
	s       *Scheduler
	onStall func()
	length  atomic.Int64
	signal  chan struct{} // a call was queued

	// Guarded by the scheduler's lock.
	calls     []*mainCall
	posted    fifo.Queue[func()]
	callsTurn bool // the two alternate, so that neither starves
	closed    bool

	expected           int // tasks that wait here, or may come to
	ordinary, attended mainGate

	idleSince time.Time // zero while a function runs
	timer     *time.Timer
	stalled   bool
	overdue   bool   // stalled, and one attended task may be let past its gate
	excusedAt uint64 // when the waiter came who got this excuse first, which earlier ones cannot inherit
}

type mainCall struct {
	task *Task
	f    func()
	done chan struct{}
}

func (q *MainQueue) init(s *Scheduler, size int, onStall func()) {
	q.s, q.onStall, q.signal = s, onStall, make(chan struct{}, 1)
	q.ordinary = mainGate{size: size - size/8, used: &q.expected}
	q.attended = mainGate{size: size, used: &q.expected, attended: true}
}

// OnMain has the goroutine that serves the [MainQueue] call f, and waits for that
// as Suspend does. If ctx ends before f begins, it returns ctx's error instead.
func (t *Task) OnMain(ctx context.Context, f func()) (err error) {
	q, call := &t.lane.scheduler.main, &mainCall{t, f, make(chan struct{})}
	q.s.mu.Lock()
	if f := t.lane.family; !f.callsMain {
		f.callsMain = true
		q.expected += f.active
	}
	t.excused = false // it has used its excuse up
	q.s.mu.Unlock()
	t.waitFor(pause{suspends: 1, mainCalls: 1}, func() {
		call.f = func() {
			if err = ctx.Err(); err == nil {
				f()
			}
		}
		q.add(call)
		select {
		case <-call.done:
		case <-ctx.Done():
			if q.withdraw(call) {
				err = ctx.Err()
			} else {
				<-call.done
			}
		}
	})
	return err
}

func (q *MainQueue) add(call *mainCall) {
	q.s.mu.Lock()
	defer q.s.mu.Unlock()
	if q.calls = append(q.calls, call); len(q.calls) == 1 {
		q.idleSince, q.stalled, q.overdue = time.Now(), false, false
	}
	q.length.Add(1)
	q.watchLocked(stallTime)
	select {
	case q.signal <- struct{}{}:
	default:
	}
}

func (q *MainQueue) withdraw(call *mainCall) bool {
	q.s.mu.Lock()
	defer q.s.mu.Unlock()
	i := slices.Index(q.calls, call)
	if i >= 0 {
		q.calls = slices.Delete(q.calls, i, i+1)
		q.length.Add(-1)
	}
	return i >= 0
}

// Post queues f, and returns at once. After Close it reports false and does nothing.
func (q *MainQueue) Post(f func()) bool {
	q.s.mu.Lock()
	defer q.s.mu.Unlock()
	if !q.closed {
		q.posted.Push(f)
		q.length.Add(1)
	}
	return !q.closed
}

// Len returns how many functions wait. It costs one atomic load.
func (q *MainQueue) Len() int { return int(q.length.Load()) }

// RunOne runs the next function on this goroutine, and reports false if there is none.
func (q *MainQueue) RunOne() bool { return q.run(false) }

// RunCallsUntil runs the calls that tasks wait for, but nothing posted, until done is closed.
func (q *MainQueue) RunCallsUntil(done <-chan struct{}) {
	for {
		select {
		case <-done:
			return
		default:
		}
		if !q.run(true) {
			select {
			case <-done:
			case <-q.signal:
			}
		}
	}
}

func (q *MainQueue) run(callsOnly bool) bool {
	f := q.take(callsOnly)
	if f == nil {
		return false
	}
	defer func() {
		q.s.mu.Lock()
		defer q.s.mu.Unlock()
		q.idleSince = time.Now()
	}()
	f()
	return true
}

func (q *MainQueue) take(callsOnly bool) (f func()) {
	q.s.mu.Lock()
	defer q.s.mu.Unlock()
	q.callsTurn = !q.callsTurn
	switch {
	case len(q.calls) > 0 && (callsOnly || q.callsTurn || q.posted.Len() == 0):
		call := slices.MinFunc(q.calls, func(a, b *mainCall) int { return int(a.task.level()) - int(b.task.level()) })
		q.calls = slices.DeleteFunc(q.calls, func(other *mainCall) bool { return other == call })
		f = func() {
			defer close(call.done)
			call.f()
		}
	case q.posted.Len() > 0 && !callsOnly:
		f = q.posted.Pop()
	default:
		return nil
	}
	q.length.Add(-1)
	q.idleSince, q.stalled, q.overdue = time.Time{}, false, false
	return f
}

// Close runs what is queued, on this goroutine, and makes Post refuse more.
func (q *MainQueue) Close() {
	q.s.mu.Lock()
	if q.closed = true; q.timer != nil {
		q.timer.Stop()
	}
	q.s.mu.Unlock()
	finished := false
	defer func() {
		if !finished { // one of them ended the goroutine
			q.Close()
		}
	}()
	for q.RunOne() {
	}
	finished = true
}

func (q *MainQueue) watchLocked(after time.Duration) {
	if q.timer == nil && !q.closed {
		q.timer = time.AfterFunc(after, q.checkForStall)
	}
}

func (q *MainQueue) checkForStall() {
	q.s.mu.Lock()
	q.timer = nil
	stalls := false
	switch idle := time.Since(q.idleSince); {
	case len(q.calls) == 0:
	case q.idleSince.IsZero():
		q.watchLocked(stallTime)
	case idle < stallTime:
		q.watchLocked(stallTime - idle)
	default:
		stalls, q.stalled, q.overdue, q.excusedAt = !q.stalled, true, true, 0
		q.s.dispatchLocked()
	}
	q.s.mu.Unlock()
	if stalls && q.onStall != nil {
		q.onStall()
	}
}

// excuseLocked lets one task past the bound while the main goroutine is stuck:
// the one whose waiter came last, since that is likely to be the main goroutine.
func (q *MainQueue) excuseLocked() bool {
	if !q.overdue {
		return false
	}
	var latest *Task
	for _, waiting := range q.attended.queues {
		for t := range waiting.item.all {
			if t.attendedAt >= q.excusedAt && (latest == nil || t.attendedAt > latest.attendedAt) {
				latest = t
			}
		}
	}
	if latest != nil {
		q.overdue, q.excusedAt = false, cmp.Or(q.excusedAt, latest.attendedAt)
		q.watchLocked(stallTime)
		q.s.changeLocked(latest, func() { latest.excused = true })
	}
	return latest != nil
}

// endExcuseLocked passes on the excuse of a task that has not added to the calls.
func (q *MainQueue) endExcuseLocked(t *Task) {
	if t.excused {
		t.excused, q.overdue = false, q.stalled
	}
}
