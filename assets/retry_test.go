package assets_test

import (
	"context"
	"io"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
)

// An outage is a watched source that fails for the names with a prefix, while it is told to.
type outage struct {
	datasource.Connection
	datasource.Watchable

	mu      sync.Mutex
	prefix  string
	err     error
	refused int
}

func (o *outage) wrap(c datasource.Connection) datasource.Connection {
	o.Connection, o.Watchable = c, c.(datasource.Watchable)
	return o
}

// set returns how many reads have failed since it was last called.
func (o *outage) set(prefix string, err error) (refused int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	refused, o.refused, o.prefix, o.err = o.refused, 0, prefix, err
	return refused
}

func (o *outage) refusal(name string) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.err == nil || !strings.HasPrefix(name, o.prefix) {
		return nil
	}
	o.refused++
	return o.err
}

func (o *outage) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	if err := o.refusal(name); err != nil {
		return nil, err
	}
	return o.Connection.Open(ctx, name)
}

func (o *outage) List(ctx context.Context, dir string) ([]datasource.Entry, error) {
	if err := o.refusal(dir); err != nil {
		return nil, err
	}
	return o.Connection.List(ctx, dir)
}

func TestListingThatFailedForAReasonThatPassesIsMadeAgain(t *testing.T) {
	var o outage
	run(t, setup{files: files{"d/a": "a"}, wrap: o.wrap}, func(w *world) {
		g := assets.LoadDir[*doc](w.m, "d")
		synctest.Wait()
		o.set("d", syscall.EMFILE)
		w.save(files{"d/b": "b"})
		w.sleep(time.Second)
		equal(t, "listings during the outage", o.set("", nil), 4)
		w.sleep(time.Second)
		equal(t, "members", members(g), []string{"d/a", "d/b"})
		w.must(g.Wait(w.Context()))
	})
}

func (w *world) sleep(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestSaveSurvivesAFailureThatPasses(t *testing.T) {
	for _, cause := range []error{syscall.EMFILE, datasource.ErrTryAgain, os.ErrDeadlineExceeded} {
		var o outage
		run(t, setup{files: files{"p": "+c", "c": "1"}, wrap: o.wrap}, func(w *world) {
			p := w.load("p")
			o.set("c", cause)
			w.save(files{"c": "2"})
			w.keeps(p, "1", 1, cause)
			o.set("", nil)
			w.sleep(time.Second)
			w.has(p, "2", 2)
		})
	}
}

func TestWaitsReportAnOutageAndTheAssetsThenHeal(t *testing.T) {
	var o outage
	run(t, setup{files: many(files{"level": naming("+", "t", 1)}, "t", 200, "t"), wrap: o.wrap}, func(w *world) {
		o.set("t", datasource.ErrTryAgain)
		level := pool.New("level")
		handles := append(w.loadMany("t", 200, assets.In(level)), w.load("level", assets.In(level)))
		equal(t, "the pool's outcome", assets.CodeOf(level.Wait(w.Context())), assets.CodeTryAgain)
		w.sleep(3 * time.Second)
		w.fails(handles[0], datasource.ErrTryAgain)
		equal(t, "runs of the level", strings.Count(strings.Join(w.take(&w.started), " "), "level"), 1)
		o.set("", nil)
		w.sleep(4 * time.Second)
		for _, h := range handles {
			w.has(h, "t", 1)
		}
		w.must(level.Wait(w.Context()))
	})
}

func TestRetriesBackOffAndStopAtUnloadAndOtherFailuresHaveNone(t *testing.T) {
	var o outage
	run(t, setup{files: files{"a": "a", "broken": "!"}, wrap: o.wrap}, func(w *world) {
		o.set("a", datasource.ErrTryAgain)
		h := w.load("a")
		w.load("broken")
		w.load("missing")
		w.sleep(51100 * time.Millisecond)
		equal(t, "tries while the pause doubles", o.set("a", datasource.ErrTryAgain), 10)
		w.sleep(5 * time.Minute)
		equal(t, "tries after that", o.set("a", datasource.ErrTryAgain), 10)
		equal(t, "runs in all", len(w.take(&w.started)), 22)
		h.Unload()
		w.sleep(time.Hour)
		w.ran()
	})
}

func TestNewRequestOrReloadAboveTriesAgainAtOnce(t *testing.T) {
	all := files{"level": "+material", "other": "+texture", "menu": "@material", "material": "+texture", "texture": "t"}
	for name, ask := range map[string]func(w *world, level, menu assets.Handle[*doc]) assets.Handle[*doc]{
		"the same level": func(w *world, _, _ assets.Handle[*doc]) assets.Handle[*doc] { return assets.Load[*doc](w.m, "level") },
		"another level":  func(w *world, _, _ assets.Handle[*doc]) assets.Handle[*doc] { return assets.Load[*doc](w.m, "other") },
		"Reload":         func(_ *world, level, _ assets.Handle[*doc]) assets.Handle[*doc] { level.Reload(); return level },
		"Reload above a link": func(_ *world, _, menu assets.Handle[*doc]) assets.Handle[*doc] {
			menu.Reload()
			return menu.Or(nil).links[0]
		},
	} {
		for _, sync := range []bool{false, true} {
			t.Run(name, func(t *testing.T) {
				var o outage
				run(t, setup{opts: assets.Options{FrameSync: sync}, files: all, wrap: o.wrap}, func(w *world) {
					o.set("texture", datasource.ErrTryAgain)
					level, menu := w.load("level"), w.load("menu")
					w.fails(level, datasource.ErrTryAgain)
					o.set("", nil)
					h := ask(w, level, menu)
					if sync && strings.HasPrefix(name, "Reload") {
						synctest.Wait()
						w.update()
					}
					w.within(time.Millisecond, func(ctx context.Context) error { _, err := h.Wait(ctx); return err })
				})
			})
		}
	}
}

func TestLoaderThatDidWithoutAnUnavailableFileRunsAgainWhenItIsBack(t *testing.T) {
	var o outage
	run(t, setup{files: files{"side": "text"}, wrap: o.wrap}, func(w *world) {
		w.must(assets.Register(w.m, assets.Loader[string]{Load: func(c *assets.LoadContext) (string, error) {
			_, _ = c.Bytes()
			data, _ := c.ReadFile("side")
			return string(data), nil
		}}))
		o.set("side", syscall.EMFILE)
		h := assets.Load[string](w.m, "a")
		w.sleep(time.Minute)
		equal(t, "version during the outage", h.Version(), 1)
		o.set("", nil)
		w.sleep(time.Minute)
		equal(t, "value", h.Or(""), "text")
	})
}

func TestReloadAllMakesEveryValueAnewAndKeepsSharing(t *testing.T) {
	all := many(many(files{"kept": "k"}, "a", 50, "x"), "b", 50, "y")
	run(t, setup{opts: assets.Options{Workers: 3, KeepAlive: 100}, files: all, loader: sharing}, func(w *world) {
		handles := append(w.loadMany("a", 50), w.loadMany("b", 50)...)
		w.load("kept").Unload()
		seen := map[*doc]bool{handles[0].Or(nil): true, handles[50].Or(nil): true}
		for round, reload := range []func(){
			func() { equal(t, "assets reloaded", assets.ReloadAll[*doc](w.m), 100) },
			func() {
				for _, h := range handles {
					h.Reload()
					synctest.Wait()
				}
			},
		} {
			reload()
			synctest.Wait()
			for _, h := range handles {
				seen[h.Or(nil)] = true
				equal(t, "version", h.Version(), uint64(round+2))
			}
			equal(t, "values so far, and alive", []int{len(seen), len(w.alive)}, []int{2 * (round + 2), 2})
		}
	})
}

func headerLoader(c *assets.LoadContext) (string, error) {
	r, err := c.Open()
	if err != nil {
		return "", err
	}
	data, err := io.ReadAll(io.LimitReader(r, 4))
	return string(data), err
}

func TestHeaderOfAFileAboveTheLimitReloadsAsItLoaded(t *testing.T) {
	run(t, setup{opts: assets.Options{MaxFileSize: 8}, files: files{"a": "head and a long tail"}}, func(w *world) {
		w.must(assets.Register(w.m, assets.Loader[string]{Load: headerLoader}))
		h := assets.Load[string](w.m, "a")
		synctest.Wait()
		w.save(files{"a": "head and another tail"})
		equal(t, "after an edit of the tail", []any{h.Version(), h.Err()}, []any{1, nil})
		w.save(files{"a": "HEAD and another tail"})
		equal(t, "after an edit of the head", []any{h.Or(""), h.Err()}, []any{"HEAD", nil})
	})
}

func TestReloadThatStreamedWhileAWriterWasAtWorkIsNotShown(t *testing.T) {
	var src busyWriter
	wrap := func(c datasource.Connection) datasource.Connection { src.Memory = c.(*datasource.Memory); return &src }
	run(t, setup{files: files{"a": "1111 tail"}, wrap: wrap}, func(w *world) {
		w.must(assets.Register(w.m, assets.Loader[string]{Load: func(c *assets.LoadContext) (string, error) {
			text, err := headerLoader(c)
			if text == "torn" {
				src.writing.Store(true)
			}
			return text, err
		}}))
		h := assets.Load[string](w.m, "a")
		synctest.Wait()
		w.save(files{"a": "torn tail"})
		w.sleep(time.Second)
		w.save(files{"a": "2222 tail"})
		src.writing.Store(false)
		w.sleep(time.Second)
		equal(t, "value and version", []any{h.Or(""), h.Version()}, []any{"2222", 2})
	})
}

func TestReloadReadsAgainIfASaveCameAndWentDuringItsRead(t *testing.T) {
	var src tearing
	wrap := func(c datasource.Connection) datasource.Connection { src.Memory = c.(*datasource.Memory); return &src }
	run(t, setup{files: files{"a": "1"}, wrap: wrap}, func(w *world) {
		h := w.load("a")
		w.save(files{"a": "torn"})
		w.has(h, "whole", 2)
	})
}

// tearing finishes a save, and reports it, just after a reader has seen its first part.
type tearing struct{ *datasource.Memory }

func (s *tearing) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	data, err := s.Memory.ReadFile(ctx, name, opts)
	if string(data) == "torn" {
		err = s.WriteFile(ctx, name, []byte("whole"))
	}
	return data, err
}
