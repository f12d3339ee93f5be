package assets_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/tasking"
)

var low, high = assets.Priority(tasking.Low), assets.Priority(tasking.High)

// behindNormalLoads queues 300 loads of a second each, from a source of their own, and
// fails unless what follows is over before more than a few of them.
func (w *world) behindNormalLoads(test func()) {
	w.Helper()
	other := datasource.NewMemory()
	defer other.Close()
	w.must(assets.Register(w.m, assets.Loader[time.Duration]{Load: func(*assets.LoadContext) (time.Duration, error) {
		time.Sleep(time.Second)
		return 0, nil
	}}))
	for i := range 300 {
		assets.Load[time.Duration](w.m, "busy", assets.From(other), assets.With(i))
	}
	synctest.Wait()
	start := time.Now()
	if test(); time.Since(start) > 6*time.Second {
		w.Errorf("it waited for %v of Normal loads", time.Since(start))
	}
}

// until lets the clock run, with an Update each tick, until done. It does not tell the engine that it waits.
func (w *world) until(done func() bool) {
	for start := time.Now(); !done() && time.Since(start) < time.Hour; w.update() {
		time.Sleep(100 * time.Millisecond)
	}
}

func ready(h assets.Handle[*doc]) func() bool {
	return func() bool { return h.State() == assets.Ready }
}

// slowly makes each read of a name that begins with "slow" take this long.
func slowly(d time.Duration) func(datasource.Connection) datasource.Connection {
	return func(c datasource.Connection) datasource.Connection {
		return &plain{c, func(ctx context.Context, name string) error {
			if strings.HasPrefix(name, "slow") {
				select {
				case <-time.After(d):
				case <-ctx.Done():
				}
			}
			return ctx.Err()
		}}
	}
}

func TestLowLoadThatHoldsASlotRunsAtThePriorityOfWhoWaitsForIt(t *testing.T) {
	padding := strings.Repeat(" ", 100<<10)
	for name, s := range map[string]setup{
		"MaxConcurrency": oneAtATime(setup{}),
		"source":         {opts: assets.Options{Workers: 1, IOWorkers: 1}},
		"bytes":          {opts: assets.Options{Workers: 1, MaxBytesInFlight: 150 << 10}},
	} {
		t.Run(name, func(t *testing.T) {
			s.files, s.wrap = files{"slow0": "s" + padding, "slow1": "s", "urgent": "u" + padding}, slowly(1500*time.Millisecond)
			run(t, s, func(w *world) {
				for _, h := range w.loadMany("slow", 2) {
					h.SetPriority(tasking.Low)
				}
				w.behindNormalLoads(func() {
					time.Sleep(1700 * time.Millisecond)
					w.until(ready(w.load("urgent", high)))
				})
			})
		})
	}
}

func TestLowLoadRunsAtThePriorityOfItsTwin(t *testing.T) {
	s := setup{opts: assets.Options{Workers: 1}, files: files{"a": "<slow", "b": "<slow", "slow": "s"}, loader: sharing, wrap: slowly(time.Second / 2)}
	run(t, s, func(w *world) {
		w.load("a", low)
		w.behindNormalLoads(func() { w.until(ready(w.load("b", high))) })
	})
}

func TestLowLoadRunsAtThePriorityOfALoaderThatWaitsForIt(t *testing.T) {
	run(t, setup{opts: assets.Options{Workers: 1}, files: files{"a": "a"}}, func(w *world) {
		w.must(assets.Register(w.m, assets.Loader[int]{Load: func(c *assets.LoadContext) (int, error) {
			_, err := assets.Load[*doc](w.m, "a", low).Wait(c.Context())
			return 1, err
		}}))
		w.behindNormalLoads(func() {
			h := assets.Load[int](w.m, "x", high)
			w.until(func() bool { return h.State() == assets.Ready })
		})
	})
}

func TestLowParentIsRebuiltAtThePriorityOfASaveThatWaitsForIt(t *testing.T) {
	for _, sync := range []bool{false, true} {
		run(t, setup{opts: assets.Options{Workers: 1, FrameSync: sync}, files: files{"level": "+texture", "texture": "1"}}, func(w *world) {
			w.load("level", low)
			h := w.load("texture", high)
			w.behindNormalLoads(func() {
				for _, text := range []string{"2", "3"} {
					w.save(files{"texture": text})
					w.until(func() bool { return h.Or(nil).text == text })
				}
			})
		})
	}
}

func TestCancelledLowLoadLetsGoAtOnce(t *testing.T) {
	for name, cancel := range map[string]func(w *world, h assets.Handle[int]){
		"Unregister": func(w *world, _ assets.Handle[int]) { w.must(assets.Unregister[int](w.m)) },
		"Unload":     func(_ *world, h assets.Handle[int]) { h.Unload() },
	} {
		t.Run(name, func(t *testing.T) {
			run(t, setup{opts: assets.Options{Workers: 1}, files: files{"slow": "s"}, wrap: slowly(time.Hour)}, func(w *world) {
				freed := make(chan bool, 1)
				w.must(assets.Register(w.m, assets.Loader[int]{
					Load: func(c *assets.LoadContext) (int, error) { _, _ = c.Bytes(); return 1, nil },
					Free: func(int) { freed <- true },
				}))
				h := assets.Load[int](w.m, "slow", low)
				synctest.Wait()
				w.behindNormalLoads(func() { cancel(w, h); <-freed })
			})
		})
	}
}

func TestHighUploadGoesBeforeLowOnes(t *testing.T) {
	run(t, setup{opts: frameSync, files: many(files{"urgent": "^"}, "t", 1000, "^")}, func(w *world) {
		handles := w.loadMany("t", 1000, low)
		urgent := w.load("urgent", high)
		w.m.Update(0)
		synctest.Wait()
		w.is(urgent, assets.Ready)
		raised := handles[30]
		raised.SetPriority(tasking.High)
		w.m.Update(0)
		synctest.Wait()
		w.is(raised, assets.Ready)
	})
}

func TestSlowLowDownloadsLeaveRoomAtTheSource(t *testing.T) {
	for _, workers := range []int{1, 64} {
		s := setup{opts: assets.Options{Workers: workers}, files: many(files{"a": "a"}, "slow", 200, "s"), wrap: slowly(time.Hour)}
		run(t, s, func(w *world) {
			w.loadMany("slow", 200, low)
			equal(t, "downloads", w.m.Stats().Waiting, 24)
			w.has(w.load("a"), "a", 1)
		})
	}
}

func TestUpdateShowsUnrelatedReloadsWithinItsBudgetAndRelatedOnesTogether(t *testing.T) {
	all := many(files{"sheet": "s @picture", "picture": "p"}, "f", 100, "1")
	run(t, setup{opts: frameSync, files: all}, func(w *world) {
		handles := w.loadMany("f", 100)
		sheet, picture, variant := w.load("sheet"), w.load("picture"), w.load("picture", assets.With(1), high)
		w.m.Observe(func(ev assets.Event) {
			if ev.Kind == assets.EndLoading {
				time.Sleep(time.Millisecond)
			}
		})
		w.save(many(files{"sheet": "S @picture", "picture": "P"}, "f", 100, "2"))
		w.m.Update(0)
		equal(t, "versions", []uint64{sheet.Version(), picture.Version(), variant.Version()}, []uint64{2, 2, 2})
		w.m.Update(5 * time.Millisecond)
		equal(t, "reloads shown", len(slices.DeleteFunc(handles, func(h assets.Handle[*doc]) bool { return h.Version() == 1 })), 5)
	})
}

func TestSlowLowDownloadsLeaveRoomForAHighUpload(t *testing.T) {
	all := many(files{"first": "^", "urgent": "^"}, "slow", 100, "^")
	run(t, setup{opts: assets.Options{FrameSync: true, MaxUploads: 16}, files: all, wrap: slowly(time.Hour)}, func(w *world) {
		w.load("first")
		w.update()
		w.loadMany("slow", 100, low)
		h := w.load("urgent", high)
		w.update()
		w.is(h, assets.Ready)
	})
}

func TestCancelledLoadNeedsNoTurnAtItsSource(t *testing.T) {
	opts := assets.Options{FrameSync: true, Workers: 1, IOWorkers: 4}
	run(t, setup{opts: opts, files: many(files{}, "slow", 10, "s"), wrap: slowly(time.Hour)}, func(w *world) {
		w.register(func(c *assets.LoadContext) error { return c.OnMain(func() error { return nil }) })
		assets.Load[probe](w.m, "a")
		synctest.Wait()
		w.loadMany("slow", 10)
		start := time.Now()
		w.must(assets.Unregister[probe](w.m))
		equal(t, "time taken", time.Since(start), 0)
	})
}

func TestLoadThatNeedsAllTheBytesIsNotStarvedByLessPressingOnes(t *testing.T) {
	for name, c := range map[string]struct {
		stream bool
		big    assets.LoadOption
	}{"by streams": {true, high}, "while it holds a slot that a High load waits for": {false, low}} {
		t.Run(name, func(t *testing.T) {
			all := many(files{"big": strings.Repeat(" ", 1100<<10), "urgent": "u"}, "d/f", 300, strings.Repeat("x", 100<<10))
			late := func(l *assets.Loader[*doc]) {
				load := l.Load
				l.MaxConcurrency, l.Load = 1, func(c *assets.LoadContext) (*doc, error) { time.Sleep(time.Second); return load(c) }
			}
			run(t, setup{opts: assets.Options{Workers: 4, MaxBytesInFlight: 1 << 20}, files: all, loader: late, wrap: unwatched}, func(w *world) {
				var begun gauge
				w.register(func(lc *assets.LoadContext) (err error) {
					if c.stream {
						_, err = lc.Open()
					} else {
						_, err = lc.Bytes()
					}
					begun.add(1)
					time.Sleep(time.Second + time.Duration(lc.Path()[len(lc.Path())-1]%10)*100*time.Millisecond)
					return err
				})
				w.load("big", c.big)
				assets.LoadDir[probe](w.m, "d")
				time.Sleep(2 * time.Second)
				w.until(ready(w.load("urgent", high)))
				begun.atMost(w, "Normal loads before it", 50)
			})
		})
	}
}

func TestWaveThatUnregisterCompletesIsShown(t *testing.T) {
	run(t, setup{opts: frameSync, files: files{"a": "one"}}, func(w *world) {
		w.register(func(c *assets.LoadContext) error {
			if data, _ := c.Bytes(); string(data) == "two" {
				<-c.Context().Done()
			}
			return c.Context().Err()
		})
		h := w.load("a")
		assets.Load[probe](w.m, "a")
		synctest.Wait()
		w.save(files{"a": "two"})
		w.must(assets.Unregister[probe](w.m))
		w.update()
		w.has(h, "two", 2)
	})
}
