package assets_test

import (
	"context"
	"io"
	"io/fs"
	"math"
	"strings"
	"testing"
	"testing/fstest"
	"testing/synctest"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
)

func (w *world) worked(p *pool.Pool, fraction float64, done, total int64) {
	w.Helper()
	if got := p.Work(); math.Abs(got.Fraction-fraction) > 0.02 || (got.Fraction == 1) != (fraction == 1) || got.BytesDone != done || got.BytesTotal != total {
		w.Fatalf("got %+v, want about %v, and %d of %d bytes", got, fraction, done, total)
	}
}

func TestWorkCountsDependenciesAsTheyAreFound(t *testing.T) {
	for _, way := range []string{"&", "@"} {
		content, index := strings.Repeat("x", 1000), naming(way, "t", 99)+way+"last"
		all := many(files{"level": "|found " + index, "last": "|g " + content[3:]}, "t", 99, content)
		run(t, setup{opts: assets.Options{Workers: 2}, files: all}, func(w *world) {
			size := int64(len(all["level"]))
			level, late := pool.New("level"), pool.New("late")
			w.worked(level, 1, 0, 0)
			w.load("level", assets.In(level))
			w.worked(level, 0, size, size)
			w.open("found")
			w.load("level", assets.In(late))
			w.load("t0", assets.In(late))
			for _, p := range []*pool.Pool{level, late} {
				equal(t, "progress is by request", p.Progress() <= 0.5, true)
				w.worked(p, 0.99, size+100_000, size+100_000)
			}
			w.open("g")
			w.worked(level, 1, size+100_000, size+100_000)
			level.Unload()
			w.worked(level, 1, 0, 0)
		})
	}
}

// trickle is a source whose files arrive as the test sends them.
type trickle struct {
	datasource.Connection
	size int
	sent *io.PipeReader
}

type trickleFile struct {
	io.ReadCloser
	size int
}

func (t *trickle) Open(context.Context, string) (io.ReadCloser, error) {
	return trickleFile{t.sent, t.size}, nil
}

func (f trickleFile) Stat() (fs.FileInfo, error) {
	return fs.Stat(fstest.MapFS{"f": {Data: make([]byte, f.size)}}, "f")
}

func TestWorkCountsBytesAsTheyArrive(t *testing.T) {
	for name, load := range map[string]func(*assets.LoadContext) ([]byte, error){
		"Bytes": (*assets.LoadContext).Bytes,
		"Open":  func(c *assets.LoadContext) ([]byte, error) { r, _ := c.Open(); return io.ReadAll(r) },
	} {
		t.Run(name, func(t *testing.T) {
			run(t, setup{}, func(w *world) {
				w.must(assets.Register(w.m, assets.Loader[[]byte]{Load: load}))
				arriving, sender := io.Pipe()
				level := pool.New("level")
				assets.Load[[]byte](w.m, "film", assets.In(level), assets.From(&trickle{w.src, 4000, arriving}))
				for quarter := range int64(4) {
					synctest.Wait()
					w.worked(level, float64(quarter)/4, 1000*quarter, 4000)
					_, err := sender.Write(make([]byte, 1000))
					w.must(err)
				}
				w.must(sender.Close())
				synctest.Wait()
				w.worked(level, 1, 4000, 4000)
			})
		})
	}
}

func TestWorkFallsOnlyWhenTheCallerAdds(t *testing.T) {
	all := many(files{"a": "a    ", "level": "|g " + naming("&", "t", 10), "more": "|h"}, "t", 10, "|h 12")
	run(t, setup{opts: assets.Options{Workers: 16}, files: all}, func(w *world) {
		level := pool.New("level")
		w.load("a", assets.In(level))
		w.load("level", assets.In(level))
		before := level.Work().Fraction
		w.open("g")
		equal(t, "with ten more files found", level.Work().Fraction, before)
		w.load("more", assets.In(level))
		if now := level.Work().Fraction; now <= 0 || now >= before {
			t.Errorf("it went from %v to %v", before, now)
		}
	})
}

// packed is a source that knows its sizes ahead, once it is told to.
type packed struct {
	datasource.Connection
	sizes map[string]int64
}

func (p *packed) KnownSize(name string) (int64, bool) {
	size, ok := p.sizes[name]
	return size, ok
}

// IsLocal keeps the loads in order: one that gave up its worker to read could be overtaken.
func (*packed) IsLocal() bool { return true }

func TestWorkUsesSizesThatTheSourceKnowsAhead(t *testing.T) {
	var src packed
	wrap := func(c datasource.Connection) datasource.Connection { src.Connection = c; return &src }
	all := files{"block": "|g", "small": "|h" + strings.Repeat(" ", 98), "large": "|i" + strings.Repeat(" ", 898)}
	run(t, setup{opts: assets.Options{Workers: 1, IOWorkers: 1}, files: all, wrap: wrap}, func(w *world) {
		level := pool.New("level")
		w.load("block")
		w.load("small", assets.In(level))
		w.load("large", assets.In(level))
		w.worked(level, 0, 0, 0)
		src.sizes = map[string]int64{"small": 100, "large": 900}
		w.worked(level, 0, 0, 1000)
		w.open("g")
		w.open("h")
		w.worked(level, 0.1, 1000, 1000)
	})
}
