package tasking_test

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/tasking"
)

func TestMainQueueRunsTheMostPressingCallAndAlternatesWithWhatWasPosted(t *testing.T) {
	withWorkers(t, 1, func(t *testing.T, s *tasking.Scheduler, _ chan struct{}) {
		var order []string
		for _, p := range []tasking.Priority{tasking.Low, tasking.High, tasking.Normal} {
			submit(s.NewLane(), p, func(task *tasking.Task) {
				_ = task.OnMain(t.Context(), func() { order = append(order, p.String()) })
			})
		}
		s.Main().Post(func() { order = append(order, "posted") })
		s.Main().Close()
		if !slices.Equal(order, []string{"high", "posted", "normal", "low"}) || s.Main().Post(nil) || s.Main().Len() != 0 {
			t.Errorf("ran %v", order)
		}
	})
}

// Whatever tasks do, and however their priorities and needs change, all of them end and no limit is passed.
func TestRandomTasksUnderTightBoundsAllEnd(t *testing.T) {
	for seed := range uint64(100) {
		synctest.Test(t, func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			s := tasking.NewScheduler(&tasking.Options{Workers: 1 + random.IntN(3), MaxBytes: 100, MaxMainCalls: 1 + random.IntN(9)})
			defer s.Close()
			one, sources := s.NewLane(tasking.NewLimit(1)), []*tasking.Limit{tasking.NewLimitWithReserve(3, 1), tasking.NewLimit(2)}
			lanes := []*tasking.Lane{one.Under(sources[0]), one.Under(sources[1]), s.NewLane(sources[0]), s.NewLane(sources[1])}
			var ended, withinOne atomic.Int32
			var tasks []*tasking.Task
			for range 60 {
				lane, steps, task := random.IntN(4), random.Perm(5)[:random.IntN(5)], new(tasking.Task)
				tasks = append(tasks, task)
				lanes[lane].Submit(task, tasking.JobFunc(func() {
					defer ended.Add(1)
					nap := func() { time.Sleep(time.Duration(1+lane+len(steps)) * time.Millisecond) }
					for _, step := range steps {
						[]func(){
							func() { task.Suspend(nap) },
							func() { task.WaitToHold(int64(40 * len(steps))) },
							func() { _ = task.OnMain(t.Context(), func() {}) },
							nap,
							func() {
								if lane < 2 {
									defer withinOne.Add(-1)
									if withinOne.Add(1) > 1 {
										t.Errorf("seed %d: two tasks are within a limit of one", seed)
									}
								}
								task.Block(nap)
							},
						}[step]()
					}
				}), tasking.Priority(random.IntN(3)-1))
			}
			for range 3000 {
				time.Sleep(time.Millisecond)
				tasks[random.IntN(60)].SetPriority(tasking.Priority(random.IntN(3) - 1))
				tasks[random.IntN(60)].SetNeed(tasking.Need(random.IntN(16) * random.IntN(2)))
				s.Main().RunOne()
			}
			if wantStats(t, s, tasking.Stats{}); ended.Load() != 60 {
				t.Fatalf("seed %d: %d tasks ended", seed, ended.Load())
			}
		})
	}
}
