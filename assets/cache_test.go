package assets_test

import (
	"bytes"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
)

// A session is one run of a program with a cache.
type session struct {
	dir     string
	files   files
	version string
	logger  *slog.Logger
	plain   func(*assets.Loader[*doc]) // adjusts the loader that has no codec
}

func (s session) run(t *testing.T, test func(w *world)) {
	t.Helper()
	run(t, setup{opts: assets.Options{CacheDir: s.dir, Logger: s.logger}, files: s.files, loader: s.plain}, func(w *world) {
		l := w.loader()
		l.Extensions = []string{".c"}
		l.Cache = &assets.Codec[*doc]{
			Version: s.version,
			Encode:  func(dst []byte, d *doc) ([]byte, error) { return append(dst, d.text...), nil },
			Decode:  func(data []byte) (*doc, error) { return w.track(&doc{path: "cached", text: string(data)}), nil },
		}
		w.must(assets.Register(w.m, l))
		test(w)
	})
}

var cachedFiles = files{"a.c": "a +b <s", "b": "b <t", "s": "s", "t": "t"}

func TestCacheHitSkipsTheLoaderAndStillReloads(t *testing.T) {
	s := session{dir: t.TempDir(), files: cachedFiles}
	s.run(t, func(w *world) { w.load("a.c") })
	s.run(t, func(w *world) {
		h := w.load("a.c")
		w.has(h, "a b t s", 1)
		w.ran()
		w.save(files{"t": "T"})
		w.has(h, "a b T s", 2)
		equal(t, "hits and misses", []int64{w.m.Stats().CacheHits, w.m.Stats().CacheMisses}, []int64{1, 1})
	})
}

func TestCacheMissesWhenAnyInputDiffers(t *testing.T) {
	for name, c := range map[string]struct {
		edit    files
		version string
		opt     assets.LoadOption
		want    string
	}{
		"content":           {edit: files{"a.c": "A +b <s"}, want: "A b t s"},
		"side file":         {edit: files{"s": "S"}, want: "a b t S"},
		"dependency":        {edit: files{"b": "B <t"}, want: "a B t s"},
		"dependency's file": {edit: files{"t": "T"}, want: "a b T s"},
		"version":           {version: "2", want: "a b t s"},
		"parameters":        {opt: assets.With(struct{ N float32 }{1}), want: "a b t s"},
	} {
		t.Run(name, func(t *testing.T) {
			s := session{dir: t.TempDir(), files: maps.Clone(cachedFiles)}
			s.run(t, func(w *world) { w.load("a.c") })
			maps.Copy(s.files, c.edit)
			s.version = c.version
			s.run(t, func(w *world) {
				w.has(w.load("a.c", c.opt), c.want, 1)
				w.ran("a.c", "b")
			})
		})
	}
}

func TestCacheLeavesOutWhatItCannotCheck(t *testing.T) {
	s := session{dir: t.TempDir(), files: files{"link.c": "@b", "optional.c": "?none", "pointer.c": "x", "b": "b"}}
	pointer := new(int)
	for range 2 {
		s.run(t, func(w *world) {
			w.load("link.c")
			w.load("optional.c")
			w.load("pointer.c", assets.With(pointer))
			w.ranAll("link.c", "b", "optional.c", "none", "pointer.c")
		})
	}
}

func cachedText[T ~string](skip bool, load func(*assets.LoadContext) (T, error)) assets.Loader[T] {
	return assets.Loader[T]{
		Load: func(c *assets.LoadContext) (T, error) {
			if skip {
				c.SkipCache()
			}
			return load(c)
		},
		Cache: &assets.Codec[T]{
			Encode: func(dst []byte, s T) ([]byte, error) { return append(dst, s...), nil },
			Decode: func(data []byte) (T, error) { return "cached " + T(data), nil },
		},
	}
}

func TestSkipCacheKeepsOnlyItsOwnValueOut(t *testing.T) {
	type inner string
	for _, c := range []struct {
		skipOuter, skipInner bool
		want                 string
	}{{false, true, "cached outer inner"}, {true, false, "outer cached inner"}, {true, true, "outer inner"}} {
		dir := t.TempDir()
		for _, want := range []string{"outer inner", c.want} {
			run(t, setup{opts: assets.Options{CacheDir: dir}, files: files{"a": ""}}, func(w *world) {
				w.must(assets.Register(w.m, cachedText(c.skipInner, func(*assets.LoadContext) (inner, error) { return "inner", nil })))
				w.must(assets.Register(w.m, cachedText(c.skipOuter, func(c *assets.LoadContext) (string, error) {
					s, err := assets.Decode[inner](c)
					return "outer " + string(s), err
				})))
				got, err := assets.Load[string](w.m, "a").Wait(w.Context())
				w.must(err)
				equal(t, "the value", got, want)
			})
		}
	}
}

func TestCacheThatCannotBeWrittenWarnsOnce(t *testing.T) {
	blocked := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(blocked, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	session{dir: filepath.Join(blocked, "cache"), files: files{"a.c": "a", "b.c": "a", "c.c": "a"}, logger: slog.New(slog.NewTextHandler(&log, nil))}.run(t, func(w *world) {
		for _, name := range []string{"a.c", "b.c", "c.c"} {
			w.has(w.load(name), "a", 1)
		}
	})
	equal(t, "warnings", strings.Count(log.String(), "level=WARN"), 1)
}

// testdata/cache-v1 was written by the first release, with the same files, and is never written again.
func TestCacheOfTheFirstReleaseStillHits(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/cache-v1")); err != nil {
		t.Fatal(err)
	}
	session{dir: dir, files: cachedFiles, version: "1"}.run(t, func(w *world) {
		w.has(w.load("a.c", assets.With(struct{ N int }{3})), "a b t s", 1)
		w.ran()
	})
}

func TestCacheHitDoesNotGetAheadOfADependencyThatIsHeldBack(t *testing.T) {
	for name, holdBack := range map[string]func(*assets.Loader[*doc]){
		"manual":  func(l *assets.Loader[*doc]) { l.ManualReload = true },
		"delayed": func(l *assets.Loader[*doc]) { l.ReloadDelay = time.Hour },
	} {
		t.Run(name, func(t *testing.T) {
			s := session{dir: t.TempDir(), files: files{"a.c": "+b", "b": "new"}}
			s.run(t, func(w *world) { w.load("a.c") })
			s.files, s.plain = files{"a.c": "+b", "b": "old"}, holdBack
			s.run(t, func(w *world) {
				b := w.load("b")
				w.save(files{"b": "new"})
				w.has(b, "old", 1)
				w.has(w.load("a.c"), "old", 1)
			})
		})
	}
}
