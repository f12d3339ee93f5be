package assets_test

import (
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/assets"
)

var lengthLoader = assets.Loader[int]{Extensions: []string{".n"}, Load: func(c *assets.LoadContext) (int, error) {
	data, err := c.Bytes()
	return len(data), err
}}

// converting loads a file through the loader of int, and gives -1 if it may do without and must.
func (w *world) converting(optional bool, gate string) assets.Loader[int64] {
	return assets.Loader[int64]{
		Load: func(c *assets.LoadContext) (int64, error) {
			data, _ := c.Bytes()
			n, err := assets.Convert[int](c, ".n", data)
			if gate != "" {
				<-w.gate(gate)
			}
			if err != nil && optional {
				return -1, nil
			}
			return int64(n), err
		},
		Cache: &assets.Codec[int64]{
			Encode: func(dst []byte, v int64) ([]byte, error) { return append(dst, byte(v)), nil },
			Decode: func(data []byte) (int64, error) { return int64(int8(data[0])), nil },
		},
	}
}

func TestRegisterHealsAnAssetThatCouldNotConvert(t *testing.T) {
	for name, c := range map[string]struct {
		optional bool
		gate     string
	}{"failed": {}, "did without": {optional: true}, "still loading": {gate: "g"}} {
		t.Run(name, func(t *testing.T) {
			run(t, setup{files: files{"a": "abc"}}, func(w *world) {
				w.must(assets.Register(w.m, w.converting(c.optional, c.gate)))
				h := assets.Load[int64](w.m, "a")
				synctest.Wait()
				before := h.Version()
				w.must(assets.Register(w.m, assets.Loader[int]{Extensions: []string{".other"}, Load: lengthLoader.Load}))
				synctest.Wait()
				equal(t, "version after an unrelated loader", h.Version(), before)
				w.must(assets.Register(w.m, lengthLoader))
				w.open("g")
				equal(t, "value", h.Or(0), 3)
				w.must(h.Err())
			})
		})
	}
}

func TestValueThatDidWithoutAConversionIsNotCached(t *testing.T) {
	s := setup{opts: assets.Options{CacheDir: t.TempDir()}, files: files{"a": "abc"}}
	for _, want := range []int64{-1, 3} {
		run(t, s, func(w *world) {
			w.must(assets.Register(w.m, w.converting(true, "")))
			if want > 0 {
				w.must(assets.Register(w.m, lengthLoader))
			}
			got, _ := assets.Load[int64](w.m, "a").Wait(w.Context())
			equal(w.T, "value", got, want)
		})
	}
}

func TestDecodeUsesAValueThroughTheCacheAndKeepsNothing(t *testing.T) {
	s := session{dir: t.TempDir(), files: files{"a.c": "one", "side.c": "<s", "s": "side"}}
	for _, runs := range [][]string{{"a.c", "side.c"}, {"side.c"}} {
		s.run(t, func(w *world) {
			w.must(assets.Register(w.m, assets.Loader[string]{Load: func(c *assets.LoadContext) (string, error) {
				d, err := assets.Decode[*doc](c, assets.With(1))
				if err != nil {
					return "", err
				}
				w.loader().Free(d) // it is the caller's
				return d.text, nil
			}}))
			a, side := assets.Load[string](w.m, "a.c"), assets.Load[string](w.m, "side.c")
			synctest.Wait()
			w.ranAll(runs...)
			w.holds(2)
			w.has(w.load("a.c", assets.With(1)), "one", 1) // the same entry serves a request
			w.ran()
			w.save(files{"a.c": "two", "s": "SIDE"})
			equal(w.T, "values", []string{a.Or(""), side.Or("")}, []string{"two", "SIDE"})
		})
	}
}
