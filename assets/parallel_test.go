package assets_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/tasking"
)

// inParts requests an asset whose loader runs n parts.
func (w *world) inParts(n int, part func(c *assets.LoadContext, i int) error) assets.Handle[int] {
	w.must(assets.Register(w.m, assets.Loader[int]{Load: func(c *assets.LoadContext) (int, error) {
		return n, c.Parallel(n, func(i int) error { return part(c, i) })
	}}))
	h := assets.Load[int](w.m, "parts")
	synctest.Wait()
	return h
}

func TestParallelUsesIdleWorkersOnlyAndGivesThemBack(t *testing.T) {
	run(t, setup{opts: assets.Options{Workers: 4}, files: files{"busy": "|g", "late": "|g"}}, func(w *world) {
		w.load("busy")
		var running, done atomic.Int32
		release := make(chan struct{})
		h := w.inParts(20, func(*assets.LoadContext, int) error {
			running.Add(1)
			<-release
			running.Add(-1)
			done.Add(1)
			return nil
		})
		step := func(parts int) int32 {
			for range parts {
				release <- struct{}{}
				synctest.Wait()
			}
			return running.Load()
		}
		equal(w.T, "parts beside one other load", step(0), 3)
		w.load("late")
		w.ran("busy", "late")
		equal(w.T, "parts beside two", step(3), 2)
		w.open("g")
		equal(w.T, "parts alone", step(3), 4)
		close(release)
		_, err := h.Wait(w.Context())
		w.must(err)
		equal(w.T, "parts run", done.Load(), 20)
	})
}

func TestParallelGivesTheLowestErrorOnAnyNumberOfWorkers(t *testing.T) {
	for _, workers := range []int{1, 2, 8} {
		run(t, setup{opts: assets.Options{Workers: workers}}, func(w *world) {
			var highest atomic.Int32
			h := w.inParts(1000, func(_ *assets.LoadContext, i int) error {
				if i == 3 {
					<-w.gate("slow")
				}
				if highest.Store(max(highest.Load(), int32(i))); i >= 3 {
					return fmt.Errorf("part %d: %w", i, errBroken)
				}
				return nil
			})
			w.open("slow")
			mention(w.T, h.Err(), "part 3:")
			if highest.Load() > 20 {
				w.Errorf("part %d began after a failure", highest.Load())
			}
		})
	}
}

func TestAPartThatPanicsOrExitsFailsItsLoad(t *testing.T) {
	for _, misbehave := range []func(){func() { panic("boom") }, runtime.Goexit} {
		for bad := range 2 {
			run(t, setup{opts: assets.Options{Workers: 2}}, func(w *world) {
				h := w.inParts(2, func(_ *assets.LoadContext, i int) error {
					if <-w.gate("both began"); i == bad {
						misbehave()
					}
					return nil
				})
				w.open("both began")
				if _, ok := errors.AsType[*tasking.PanicError](h.Err()); !ok {
					w.Errorf("got %v", h.Err())
				}
			})
		}
	}
}

func TestNoPartBeginsOnceTheLoadIsCancelled(t *testing.T) {
	run(t, setup{opts: assets.Options{Workers: 2}}, func(w *world) {
		var began atomic.Int32
		w.inParts(100, func(c *assets.LoadContext, _ int) error {
			began.Add(1)
			<-c.Context().Done()
			return nil
		}).Unload()
		synctest.Wait()
		equal(w.T, "parts begun", began.Load(), 2)
	})
}

func TestPartsMayWaitForDependencies(t *testing.T) {
	for _, workers := range []int{1, 3} {
		run(t, setup{opts: assets.Options{Workers: workers}, files: files{"0": "a", "1": "b", "2": "c", "3": "d"}}, func(w *world) {
			var texts [4]string
			_, err := w.inParts(4, func(c *assets.LoadContext, i int) error {
				d, err := assets.Require[*doc](c, fmt.Sprint(i)).Wait()
				if err == nil {
					texts[i] = d.text
				}
				return err
			}).Wait(context.Background())
			w.must(err)
			equal(w.T, "texts", texts, [4]string{"a", "b", "c", "d"})
		})
	}
}

func TestAPartThatPanicsFailsItsLoadOnAGoroutineOfTheLoaders(t *testing.T) {
	for _, misbehave := range []func(){runtime.Goexit, func() { panic("boom") }} {
		run(t, setup{opts: assets.Options{Workers: 1}}, func(w *world) {
			w.register(func(c *assets.LoadContext) error {
				var own sync.WaitGroup
				own.Go(func() { _ = c.Parallel(2, func(int) error { misbehave(); return nil }) })
				own.Wait()
				return nil
			})
			_, err := assets.Load[probe](w.m, "a").Wait(w.Context())
			if _, ok := errors.AsType[*tasking.PanicError](err); !ok {
				w.Errorf("got %v", err)
			}
		})
	}
}
