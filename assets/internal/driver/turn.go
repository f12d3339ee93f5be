package driver

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/internal/backoff"
)

// sliceLength is how many steps, or items of bulk work, go between two looks at who
// waits for the lock. Each takes well under a microsecond.
const sliceLength = 64

// A turn is one goroutine's hold on the graph, from lock to unlock. The goroutine
// works out the consequences of its own events and no others. If they are many it
// lets others have the lock in between, and takes its agenda away meanwhile.
type turn struct {
	mu         backoff.Mutex
	contenders atomic.Int32
	hasWaves   atomic.Bool
	background sync.WaitGroup

	graph   *graph.Graph
	carry   func(*graph.Command)
	actions []func()
	steps   int // since the lock was taken
}

func (t *turn) lock() {
	if !t.mu.TryLock() {
		t.contend(t.mu.Lock)
	}
	t.steps = 0
}

// lockYielding is lock for a worker at the start or end of a load.
func (t *turn) lockYielding() {
	if !t.mu.TryLock() {
		t.contend(t.mu.LockYielding)
	}
	t.steps = 0
}

func (t *turn) contend(lock func()) {
	t.contenders.Add(1)
	lock()
	t.contenders.Add(-1)
}

// later has f run on this goroutine when the turn is over. All users' code goes this way.
func (t *turn) later(f func()) {
	if f != nil {
		t.actions = append(t.actions, f)
	}
}

// flush carries out the commands so far.
func (t *turn) flush() {
	for c := t.graph.Next(); c != nil; c = t.graph.Next() {
		t.carry(c)
	}
}

// breathe is called between the items of bulk work. Anything may have changed when it returns.
func (t *turn) breathe() {
	t.flush()
	if t.steps++; t.steps%sliceLength == 0 && t.contenders.Load() > 0 {
		t.apart(runtime.Gosched) // or this goroutine would have the lock again before the other has woken
	}
}

// apart runs f without the lock, in the middle of a turn.
func (t *turn) apart(f func()) {
	t.flush()
	agenda, actions := t.graph.Park(), t.leave()
	f()
	t.lock()
	t.graph.Resume(agenda)
	t.actions = actions
}

// leave lets the lock go, and returns what is to be run later.
func (t *turn) leave() (actions []func()) {
	if waves := t.graph.HasWaves(); waves != t.hasWaves.Load() {
		t.hasWaves.Store(waves)
	}
	actions, t.actions = t.actions, nil
	t.mu.Unlock()
	return actions
}

// unlock ends the turn.
func (t *turn) unlock() {
	if t.graph.Idle() && t.actions == nil && t.graph.HasWaves() == t.hasWaves.Load() {
		t.mu.Unlock()
		return
	}
	t.unlockBy(time.Time{})
}

// unlockBy ends the turn by about deadline, unless that is zero. What is then left
// of the agenda goes to a goroutine of its own.
func (t *turn) unlockBy(deadline time.Time) {
	for t.flush(); t.graph.Step(); t.breathe() {
		if t.steps%sliceLength == sliceLength-1 && !deadline.IsZero() && !time.Now().Before(deadline) {
			t.flush()
			t.finishInBackground(t.graph.Park())
			break
		}
	}
	fault.RunAll(t.leave())
}

func (t *turn) finishInBackground(agenda *graph.Agenda) {
	t.background.Go(func() {
		t.lock()
		t.graph.Resume(agenda)
		t.unlock()
	})
}

// unlockApart is unlock for a source's goroutine, which users' code must neither
// stall nor end with Goexit, or no further change would be reported.
func (t *turn) unlockApart() {
	for t.flush(); t.graph.Step(); {
		t.breathe()
	}
	if actions := t.leave(); actions != nil {
		t.background.Go(func() { fault.RunAll(actions) })
	}
}
