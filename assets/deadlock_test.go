package assets_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// many adds n files, named by a prefix and their number. A "#" in text stands for that number.
func many(all files, prefix string, n int, text string) files {
	for i := range n {
		all[fmt.Sprint(prefix, i)] = strings.ReplaceAll(text, "#", fmt.Sprint(i))
	}
	return all
}

// naming returns words that refer to n such files in one way.
func naming(way, prefix string, n int) string {
	var words strings.Builder
	for i := range n {
		fmt.Fprint(&words, way, prefix, i, " ")
	}
	return words.String()
}

func (w *world) loadMany(prefix string, n int, opts ...assets.LoadOption) (handles []assets.Handle[*doc]) {
	for i := range n {
		handles = append(handles, assets.Load[*doc](w.m, fmt.Sprint(prefix, i), opts...))
	}
	synctest.Wait()
	return handles
}

// A probe is the value of a loader that a test has for what it does.
type probe struct{}

func (w *world) register(load func(*assets.LoadContext) error) {
	w.must(assets.Register(w.m, assets.Loader[probe]{Load: func(c *assets.LoadContext) (probe, error) { return probe{}, load(c) }}))
}

// within fails unless a wait ends, without error, in so much of the bubble's time.
func (w *world) within(limit time.Duration, wait func(context.Context) error) {
	w.Helper()
	ctx, cancel := context.WithTimeout(w.Context(), limit)
	defer cancel()
	w.must(wait(ctx))
}

// waysToWait each request a file, and return how to wait for it.
var waysToWait = map[string]func(m *assets.Manager, path string) func(context.Context) error{
	"handle": func(m *assets.Manager, path string) func(context.Context) error {
		h := assets.Load[*doc](m, path)
		return func(ctx context.Context) error { _, err := h.Wait(ctx); return err }
	},
	"pool": func(m *assets.Manager, path string) func(context.Context) error {
		p := pool.New(path)
		assets.Load[*doc](m, path, assets.In(p))
		return p.Wait
	},
	"tracker": func(m *assets.Manager, path string) func(context.Context) error {
		t := new(tasking.Tracker)
		assets.Load[*doc](m, path, assets.Track(t))
		return t.Wait
	},
	"group": func(m *assets.Manager, path string) func(context.Context) error {
		return assets.LoadGlob[*doc](m, path+"/*").Wait
	},
}

func TestLoadersThatWaitForLoadsOfTheirOwnTypeAllFinish(t *testing.T) {
	const parents = 1100 // more than may wait unasked
	for name, request := range waysToWait {
		t.Run(name, func(t *testing.T) {
			var m *assets.Manager
			all := many(files{}, "child", parents, "c")
			if name == "group" {
				clear(all)
				for i := range parents {
					all[fmt.Sprint("child", i, "/c")] = "c"
				}
			}
			waits := func(l *assets.Loader[*doc]) {
				load := l.Load
				l.Load = func(c *assets.LoadContext) (*doc, error) {
					if number, ok := strings.CutPrefix(c.Path(), "parent"); ok {
						if err := request(m, "child"+number)(c.Context()); err != nil {
							return nil, err
						}
					}
					return load(c)
				}
			}
			all["block"] = "|g"
			run(t, setup{opts: assets.Options{Workers: 1}, files: many(all, "parent", parents, "p"), loader: waits}, func(w *world) {
				m = w.m
				w.load("block")
				handles := w.loadMany("parent", parents)
				w.open("g")
				for _, h := range handles {
					w.has(h, "p", 1)
				}
			})
		})
	}
}

func TestWhatIsWaitedForStartsBehindUploadsThatNeverRun(t *testing.T) {
	for crowd, material := range map[string]string{"own uploads": "^", "own textures": "+texture#", "one texture": "+texture0"} {
		for name, request := range waysToWait {
			t.Run(crowd+", "+name, func(t *testing.T) {
				all := files{"plain": "+below @linked", "below": "b", "linked": "@further", "further": "f"}
				if name == "group" {
					all = files{"plain/a": "+/below", "plain/b": "b", "below": "b"}
				}
				many(many(all, "material", 1100, material), "texture", 1100, "^")
				run(t, setup{opts: frameSync, files: all}, func(w *world) {
					w.loadMany("material", 1100)
					w.within(time.Millisecond, request(w.m, "plain"))
				})
			})
		}
	}
}

func TestTheLatestWaiterGetsThroughWhenWaitersHaveTakenEveryUpload(t *testing.T) {
	all := many(files{"plain": "+p0 +p1 +p2"}, "texture", 200, "^")
	run(t, setup{opts: frameSync, files: many(all, "p", 3, "p")}, func(w *world) {
		for _, h := range w.loadMany("texture", 200) {
			go func() { _, _ = h.Wait(w.Context()) }()
		}
		synctest.Wait()
		equal(t, "loads that wait for the main goroutine", w.m.Stats().Waiting, 64)
		w.within(3*time.Second, waysToWait["pool"](w.m, "plain"))
		time.Sleep(time.Second)
		if waiting := w.m.Stats().Waiting; waiting > 65 {
			t.Errorf("%d wait for the main goroutine now", waiting)
		}
	})
}

type logLines struct{ recorder[string] }

func (l *logLines) Write(line []byte) (int, error) { l.add(string(line)); return len(line), nil }

func TestPlainWaitOnTheMainGoroutineIsWarnedOfOnce(t *testing.T) {
	var log logLines
	opts := assets.Options{FrameSync: true, Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))}
	run(t, setup{opts: opts, files: many(files{}, "t", 400, "^")}, func(w *world) {
		w.loadMany("t", 300)
		for range 200 { // slow, but alive
			time.Sleep(time.Second)
			w.m.Update(0)
		}
		equal(t, "the log while Update runs", log.take(), nil)
		time.Sleep(time.Minute)
		w.m.Update(0)
		time.Sleep(time.Minute)
	})
	equal(t, "warnings", strings.Count(fmt.Sprint(log.take()), "WaitOnMain"), 1)
}

func TestTrackerThatIsWaitedForGetsALaterRequestStarted(t *testing.T) {
	run(t, setup{opts: frameSync, files: many(files{"early": "e", "plain": "p"}, "t", 100, "^")}, func(w *world) {
		var tracker tasking.Tracker
		tracker.Add()
		w.load("early", assets.Track(&tracker))
		w.loadMany("t", 100)
		time.AfterFunc(time.Second/2, func() {
			assets.Load[*doc](w.m, "plain", assets.Track(&tracker))
			tracker.Done(nil)
		})
		w.within(time.Second, tracker.Wait)
	})
}

func TestLargeFileThatIsWaitedForLoadsThoughUploadsHoldAllTheBytes(t *testing.T) {
	padding := strings.Repeat(" ", 400<<10)
	opts := assets.Options{FrameSync: true, MaxBytesInFlight: 1 << 20}
	run(t, setup{opts: opts, files: many(files{"plain": "p" + padding}, "t", 2, "^"+padding)}, func(w *world) {
		w.loadMany("t", 2)
		w.within(3*time.Second, waysToWait["handle"](w.m, "plain"))
	})
}

func TestLoaderThatWaitsForItselfCanStillBeCancelled(t *testing.T) {
	run(t, setup{}, func(w *world) {
		level := pool.New("level")
		w.register(func(c *assets.LoadContext) error { return level.Wait(c.Context()) })
		h := assets.Load[probe](w.m, "a", assets.In(level))
		synctest.Wait()
		w.must(assets.Unregister[probe](w.m))
		equal(t, "code", assets.CodeOf(h.Err()), assets.CodeNoLoader)
	})
}
