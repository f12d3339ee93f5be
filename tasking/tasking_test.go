package tasking_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/tasking"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func Example() {
	s := tasking.NewScheduler(&tasking.Options{Workers: 1})
	defer s.Close()
	lane := s.NewLane()

	var done tasking.Tracker
	start := make(chan struct{})
	lane.Submit(new(tasking.Task), tasking.JobFunc(func() { <-start }), tasking.Normal)
	for _, p := range []tasking.Priority{tasking.Low, tasking.High} {
		done.Add()
		lane.Submit(new(tasking.Task), tasking.JobFunc(func() { fmt.Println(p); done.Done(nil) }), p)
	}
	close(start)
	fmt.Println(done.Wait(context.Background()))
	// Output:
	// high
	// low
	// <nil>
}

func withWorkers(t *testing.T, n int, test func(t *testing.T, s *tasking.Scheduler, gate chan struct{})) {
	synctest.Test(t, func(t *testing.T) {
		s := tasking.NewScheduler(&tasking.Options{Workers: n})
		defer s.Close()
		test(t, s, make(chan struct{}))
	})
}

func submit(l *tasking.Lane, p tasking.Priority, f func(*tasking.Task)) *tasking.Task {
	task := new(tasking.Task)
	l.Submit(task, tasking.JobFunc(func() { f(task) }), p)
	synctest.Wait()
	return task
}

func wantStats(t *testing.T, s *tasking.Scheduler, want tasking.Stats) {
	t.Helper()
	if synctest.Wait(); s.Stats() != want {
		t.Errorf("got %+v, want %+v", s.Stats(), want)
	}
}

func TestQueuedTasksCanBeRaisedExpeditedAndCancelled(t *testing.T) {
	withWorkers(t, 1, func(t *testing.T, s *tasking.Scheduler, gate chan struct{}) {
		lanes := []*tasking.Lane{s.NewLane(), s.NewLane()}
		running := submit(lanes[0], tasking.Normal, func(*tasking.Task) { <-gate })
		var order []int
		var tasks []*tasking.Task
		for i := range 6 {
			tasks = append(tasks, submit(lanes[i%2], tasking.Normal, func(*tasking.Task) { order = append(order, i) }))
		}
		tasks[0].SetPriority(tasking.Low)
		tasks[4].Expedite()
		tasks[5].SetPriority(100)
		if !tasks[2].Cancel() || tasks[2].Cancel() || running.Cancel() {
			t.Error("only a queued task can be cancelled")
		}
		close(gate)
		if synctest.Wait(); !slices.Equal(order, []int{5, 4, 1, 3, 0}) {
			t.Errorf("ran in the order %v", order)
		}
	})
}

func TestBlockKeepsLimitsAndSuspendGivesThemUp(t *testing.T) {
	withWorkers(t, 1, func(t *testing.T, s *tasking.Scheduler, gate chan struct{}) {
		blocking, suspending := s.NewLane(tasking.NewLimit(2)), s.NewLane(tasking.NewLimit(2))
		for range 5 {
			submit(blocking, tasking.High, func(task *tasking.Task) { task.Block(func() { <-gate }) })
			submit(suspending, tasking.Low, func(task *tasking.Task) { task.Suspend(func() { <-gate }) })
		}
		wantStats(t, s, tasking.Stats{Queued: 3, Waiting: 7})
		close(gate)
		wantStats(t, s, tasking.Stats{})
	})
}

func TestSuspendedTasksAreBoundedButWhatTheyNeedStarts(t *testing.T) {
	withWorkers(t, 2, func(t *testing.T, s *tasking.Scheduler, gate chan struct{}) {
		lane := s.NewLane()
		for range 1500 {
			submit(lane, tasking.Normal, func(task *tasking.Task) { task.Suspend(func() { <-gate }) })
		}
		submit(lane, tasking.High, func(*tasking.Task) {})
		needed := submit(lane, tasking.Normal, func(*tasking.Task) { close(gate) })
		wantStats(t, s, tasking.Stats{Queued: 1501 - 1024, Waiting: 1024})
		needed.Expedite()
		wantStats(t, s, tasking.Stats{})
	})
}

func TestBriefWaitThatDragsOnLosesItsSlot(t *testing.T) {
	withWorkers(t, 1, func(t *testing.T, s *tasking.Scheduler, gate chan struct{}) {
		lane := s.NewLane()
		var quick, slow bool
		submit(lane, tasking.Normal, func(task *tasking.Task) {
			quick, slow = task.Briefly(func() {}), task.Briefly(func() { <-gate })
		})
		submit(lane, tasking.Normal, func(*tasking.Task) { close(gate) })
		wantStats(t, s, tasking.Stats{Queued: 1, Running: 1})
		time.Sleep(time.Second)
		if wantStats(t, s, tasking.Stats{}); quick || !slow {
			t.Errorf("dragged: %v and %v", quick, slow)
		}
	})
}

func TestJobMayWaitOnSeveralGoroutines(t *testing.T) {
	withWorkers(t, 1, func(t *testing.T, s *tasking.Scheduler, _ chan struct{}) {
		lane := s.NewLane(tasking.NewLimit(1))
		var children atomic.Int32
		submit(lane, tasking.Normal, func(task *tasking.Task) {
			var wg sync.WaitGroup
			for range 50 {
				wg.Go(func() {
					done := make(chan struct{})
					lane.Submit(new(tasking.Task), tasking.JobFunc(func() { children.Add(1); close(done) }), tasking.Normal)
					task.Suspend(func() { <-done })
				})
			}
			wg.Wait()
		})
		if wantStats(t, s, tasking.Stats{}); children.Load() != 50 {
			t.Errorf("%d children ran", children.Load())
		}
	})
}

func TestPanicAndGoexitEndOnlyTheirTask(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var reported []error
		s := tasking.NewScheduler(&tasking.Options{Workers: 1, OnPanic: func(err error) { reported = append(reported, err) }})
		defer s.Close()
		lane, cause := s.NewLane(tasking.NewLimit(1)), errors.New("cause")
		submit(lane, tasking.Normal, func(*tasking.Task) { runtime.Goexit() })
		submit(lane, tasking.Normal, func(task *tasking.Task) { task.Suspend(func() { panic(cause) }) })
		if wantStats(t, s, tasking.Stats{}); len(reported) != 2 || !errors.Is(reported[1], cause) {
			t.Errorf("reported %v", reported)
		}
	})
}

func TestCloseDropsQueuedTasksAndWaitsForTheRest(t *testing.T) {
	withWorkers(t, 1, func(t *testing.T, s *tasking.Scheduler, _ chan struct{}) {
		lane, ended := s.NewLane(), false
		submit(lane, tasking.Normal, func(*tasking.Task) { time.Sleep(time.Second); ended = true })
		submit(lane, tasking.Normal, func(*tasking.Task) { t.Error("ran after Close") })
		if s.Close(); !ended || lane.Submit(new(tasking.Task), nil, tasking.Normal) {
			t.Error("Close did not wait, or did not close")
		}
	})
}

func TestIdleSchedulerKeepsNoGoroutine(t *testing.T) {
	// The bubble would not end if one were left, or if a ticker ran.
	synctest.Test(t, func(t *testing.T) {
		s := tasking.NewScheduler(nil)
		submit(s.NewLane(), tasking.Normal, func(task *tasking.Task) { task.Briefly(func() {}) })
		time.Sleep(time.Second)
		wantStats(t, s, tasking.Stats{})
	})
}

func TestTrackerForgetsFailuresOnlyOnceReported(t *testing.T) {
	var tracker tasking.Tracker
	cause := errors.New("cause")
	for _, err := range []error{cause, nil} {
		tracker.Add()
		tracker.Done(err)
	}
	first := tracker.Wait(t.Context())
	tracker.Add()
	tracker.Done(nil)
	if second := tracker.Wait(t.Context()); !errors.Is(first, cause) || second != nil {
		t.Fatalf("got %v, then %v", first, second)
	}
}
