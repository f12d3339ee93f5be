package assets_test

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
)

// A gauge is a count and the highest that it has been.
type gauge struct {
	mu        sync.Mutex
	now, peak int
}

func (g *gauge) add(n int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.now += n
	g.peak = max(g.peak, g.now)
}

func (g *gauge) atMost(w *world, what string, limit int) {
	w.Helper()
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.peak > limit || g.peak == 0 {
		w.Fatalf("%s: %d at once, want 1 to %d", what, g.peak, limit)
	}
}

type texture int

func TestFewValuesWaitForTheMainGoroutineAndItNeverRunsDry(t *testing.T) {
	const n = 2000
	all := many(many(files{"level": naming("&", "m", n)}, "t", n, "t"), "m", n, "m")
	for name, request := range map[string]func(w *world, in assets.LoadOption){
		"one by one": func(w *world, in assets.LoadOption) {
			for i := range n {
				assets.Load[texture](w.m, fmt.Sprint("t", i), in)
			}
		},
		"each with a waiter": func(w *world, in assets.LoadOption) {
			for i := range n {
				h := assets.Load[texture](w.m, fmt.Sprint("t", i), in)
				go func() { _, _ = h.Wait(w.Context()) }()
			}
		},
		"as a folder":                   func(w *world, in assets.LoadOption) { assets.LoadGlob[texture](w.m, "t*", in) },
		"by a level, through materials": func(w *world, in assets.LoadOption) { assets.Load[*doc](w.m, "level", in) },
	} {
		t.Run(name, func(t *testing.T) {
			materials := func(l *assets.Loader[*doc]) {
				load := l.Load
				l.Load = func(c *assets.LoadContext) (*doc, error) {
					if number, ok := strings.CutPrefix(c.Path(), "m"); ok {
						assets.Require[texture](c, "t"+number)
					}
					return load(c)
				}
			}
			run(t, setup{opts: frameSync, files: all, loader: materials, wrap: unwatched}, func(w *world) {
				var decoded gauge
				uploads := 0
				w.must(assets.Register(w.m, assets.Loader[texture]{MaxConcurrency: 2, Load: func(c *assets.LoadContext) (texture, error) {
					decoded.add(1)
					return 1, c.OnMain(func() error { decoded.add(-1); uploads++; time.Sleep(time.Millisecond); return nil })
				}}))
				level := pool.New("level")
				request(w, assets.In(level))
				go func() { _ = level.Wait(w.Context()) }()
				for frame := range n / 2 {
					synctest.Wait()
					w.m.Update(2 * time.Millisecond)
					equal(t, "uploads", uploads, 2*(frame+1))
				}
				synctest.Wait()
				equal(t, "progress", level.Progress(), 1)
				decoded.atMost(w, "decoded values", 64)
			})
		})
	}
}

// counting counts the files that are open.
type counting struct {
	datasource.Connection
	open gauge
}

type countedFile struct {
	io.ReadCloser
	open *gauge
}

func (c *counting) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	file, err := c.Connection.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	c.open.add(1)
	return countedFile{file, &c.open}, nil
}

func (f countedFile) Close() error { f.open.add(-1); return f.ReadCloser.Close() }

func TestRequiredLoadsKeepToTheBoundsOnGoroutinesAndOpenFiles(t *testing.T) {
	const n = 3000
	all := many(many(files{"level": naming("&", "m", n)}, "t", n, "^"), "m", n, "+t#")
	for name, most := range map[string]int{"reading": 1024 + 64 + 34, "streaming": 128 + 64 + 34} {
		t.Run(name, func(t *testing.T) {
			var src counting
			var begun gauge
			loader := func(l *assets.Loader[*doc]) {
				load := l.Load
				l.Load = func(c *assets.LoadContext) (*doc, error) {
					if begun.add(1); name == "streaming" {
						_, _ = c.Open()
					}
					defer begun.add(-1)
					return load(c)
				}
			}
			wrap := func(c datasource.Connection) datasource.Connection { src.Connection = c; return &src }
			run(t, setup{opts: frameSync, files: all, loader: loader, wrap: wrap}, func(w *world) {
				level := pool.New("level")
				w.load("level", assets.In(level))
				w.must(w.m.WaitOnMain(w.Context(), level.Wait))
				begun.atMost(w, "loaders", most)
				src.open.atMost(w, "open files", 128+64+34)
			})
		})
	}
}

func TestBorrowedBytesFitTheirFile(t *testing.T) {
	const n = 500
	for _, name := range []string{"BorrowBytes", "Cache"} {
		opts := assets.Options{FrameSync: true, MaxUploads: 2 * n, CacheDir: t.TempDir()}
		run(t, setup{opts: opts, files: many(files{}, "t", n, "12345")}, func(w *world) {
			l := assets.Loader[texture]{Load: func(c *assets.LoadContext) (texture, error) {
				data, _ := c.BorrowBytes()
				return texture(len(data)), c.OnMain(func() error { return nil })
			}}
			if name == "Cache" {
				l.Cache = &assets.Codec[texture]{
					Encode: func(dst []byte, _ texture) ([]byte, error) { return dst, nil },
					Decode: func([]byte) (texture, error) { return 0, nil },
				}
			}
			w.must(assets.Register(w.m, l))
			before := liveBytes()
			assets.LoadDir[texture](w.m, ".")
			synctest.Wait()
			equal(t, "loads that wait", w.m.Stats().Waiting, n)
			if each := (liveBytes() - before) / n; each > 64<<10 {
				t.Errorf("with %s each holds %d bytes", name, each)
			}
		})
	}
}

func liveBytes() int64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

// metered is a slow source that counts the bytes which it has been allowed to allocate.
type metered struct {
	datasource.Connection
	inFlight gauge
}

func (m *metered) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	data, err := datasource.ReadFile(ctx, m.Connection, name, datasource.ReadOptions{})
	if !opts.Progress(0, int64(len(data))) {
		return nil, datasource.ErrTooLarge
	}
	m.inFlight.add(len(data))
	time.Sleep(time.Second)
	return data, err
}

func TestBytesInFlightAreBoundedAndALargerFileLoadsAlone(t *testing.T) {
	const size, bound = 300 << 10, 1 << 20
	content := strings.Repeat("x", size)
	for name, c := range map[string]struct {
		content string
		side    bool
		most    int
	}{
		"own files":   {content: content, most: 3 * size},
		"side files":  {content: content, side: true, most: 3 * size},
		"larger ones": {content: strings.Repeat(content, 4), most: 4 * size},
	} {
		t.Run(name, func(t *testing.T) {
			var src metered
			wrap := func(c datasource.Connection) datasource.Connection { src.Connection = c; return &src }
			opts := assets.Options{Workers: 1, MaxBytesInFlight: bound}
			run(t, setup{opts: opts, files: many(files{}, "f", 40, c.content), wrap: wrap}, func(w *world) {
				w.must(assets.Register(w.m, assets.Loader[int]{Load: func(lc *assets.LoadContext) (int, error) {
					read := lc.Bytes
					if c.side {
						read = func() ([]byte, error) { return lc.ReadFile("f0") }
					}
					data, err := read()
					time.Sleep(time.Second)
					src.inFlight.add(-len(data))
					return len(data), err
				}}))
				w.within(time.Hour, assets.LoadDir[int](w.m, ".").Wait)
				equal(t, "most bytes in flight", src.inFlight.peak, c.most)
			})
		})
	}
}

func TestFilesOfUnknownSizeAndTheirDependenciesFitThroughATinyBound(t *testing.T) {
	padding := strings.Repeat(" ", 200<<10)
	all := many(many(files{}, "child", 10, "c"+padding), "parent", 10, "+child# <child0"+padding)
	run(t, setup{opts: assets.Options{MaxBytesInFlight: 1, IOWorkers: 2}, files: all, wrap: unwatched}, func(w *world) {
		for _, h := range w.loadMany("parent", 10) {
			w.is(h, assets.Ready)
		}
	})
}

func TestSlowCacheKeepsFewUnloadedValuesAliveAndDoesNotHoldCloseUp(t *testing.T) {
	slow := func(l *assets.Loader[*doc]) {
		l.Cache = &assets.Codec[*doc]{
			Encode: func(dst []byte, _ *doc) ([]byte, error) { time.Sleep(time.Second); return dst, nil },
			Decode: func([]byte) (*doc, error) { return nil, errBroken },
		}
	}
	run(t, setup{opts: assets.Options{CacheDir: t.TempDir()}, files: many(files{}, "f", 200, "1234"), loader: slow}, func(w *world) {
		handles := w.loadMany("f", 200)
		for _, h := range handles[:100] {
			h.Unload()
		}
		alive, stats := 100-len(w.take(&w.freed)), w.m.Stats()
		if alive > 17 || stats.CacheHeldBytes != 4*int64(alive) || stats.CacheSkipped != int64(100-alive) {
			t.Errorf("%d are alive, with %+v", alive, stats)
		}
		start := time.Now()
		w.must(w.m.Close())
		equal(t, "time to close", time.Since(start), 2*time.Second)
	})
}

func TestLoadersThatWaitKeepToTheBoundOnBytes(t *testing.T) {
	const size, bound = 100 << 10, 1 << 20
	waitForGate := func(c *assets.LoadContext) error { _, err := assets.Require[*doc](c, "/gate").Wait(); return err }
	for name, c := range map[string]struct {
		then     func(*assets.LoadContext) error
		required bool
	}{
		"for the main goroutine": {then: func(c *assets.LoadContext) error { return c.OnMain(func() error { return nil }) }},
		"for a dependency":       {then: waitForGate},
		"and are waited for":     {then: waitForGate, required: true},
	} {
		t.Run(name, func(t *testing.T) {
			opts := assets.Options{FrameSync: true, Workers: 2, IOWorkers: 4, MaxBytesInFlight: bound}
			run(t, setup{opts: opts, files: many(files{"gate": "|g"}, "d/f", 300, strings.Repeat("x", size))}, func(w *world) {
				var held gauge
				w.register(func(lc *assets.LoadContext) error {
					data, _ := lc.Bytes()
					held.add(len(data))
					defer held.add(-len(data))
					return c.then(lc)
				})
				w.must(assets.Register(w.m, assets.Loader[int]{Load: func(lc *assets.LoadContext) (int, error) {
					_, err := assets.Require[probe](lc, "/"+lc.Path()).Wait()
					return 0, err
				}}))
				level := pool.New("level")
				if c.required {
					assets.LoadDir[int](w.m, "d", assets.In(level))
				} else {
					assets.LoadDir[probe](w.m, "d", assets.In(level))
				}
				time.Sleep(time.Minute)
				held.atMost(w, "bytes", 2*bound)
				w.open("g")
				w.must(w.m.WaitOnMain(w.Context(), level.Wait))
			})
		})
	}
}

func TestSideFilesThatAreReadSideBySideKeepToTheBoundOnBytes(t *testing.T) {
	var src metered
	wrap := func(c datasource.Connection) datasource.Connection { src.Connection = c; return &src }
	all := many(many(files{}, "d/f", 30, "x"), "side", 2, strings.Repeat("x", 300<<10))
	run(t, setup{opts: assets.Options{Workers: 1, MaxBytesInFlight: 1 << 20}, files: all, wrap: wrap}, func(w *world) {
		w.register(func(c *assets.LoadContext) error {
			var reads sync.WaitGroup
			for _, name := range []string{"/side0", "/side1"} {
				reads.Go(func() { _, _ = c.ReadFile(name) })
			}
			reads.Wait()
			src.inFlight.add(-600 << 10)
			return nil
		})
		w.within(time.Hour, assets.LoadDir[probe](w.m, "d").Wait)
		src.inFlight.atMost(w, "bytes", 2<<20)
	})
}

func TestCacheDoesNotKeepAnUnloadedLevelAliveThroughItsParent(t *testing.T) {
	slow := func(l *assets.Loader[*doc]) {
		l.Size = func(d *doc) int64 { return int64(len(d.text)) << 20 }
		l.Cache = &assets.Codec[*doc]{
			Encode: func(dst []byte, _ *doc) ([]byte, error) { time.Sleep(time.Second); return dst, errBroken },
			Decode: func([]byte) (*doc, error) { return nil, errBroken },
		}
	}
	all := many(files{"level": naming("&", "f", 100)}, "f", 100, "1234")
	run(t, setup{opts: assets.Options{CacheDir: t.TempDir()}, files: all, loader: slow}, func(w *world) {
		w.load("level").Unload()
		if alive := 101 - len(w.take(&w.freed)); alive > 9 || w.m.Stats().CacheHeldBytes != int64(alive)*4<<20 {
			t.Errorf("%d are alive, with %+v", alive, w.m.Stats())
		}
	})
}
