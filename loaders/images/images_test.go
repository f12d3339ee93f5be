package images

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/pool"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func manage(t *testing.T, src datasource.Connection, options *assets.Options, limits Limits) *assets.Manager {
	t.Helper()
	m := must(assets.New(src, options))
	t.Cleanup(func() { _ = m.Close() })
	if err := m.Install(ModuleWith(limits)); err != nil {
		t.Fatal(err)
	}
	return m
}

func memory(files map[string][]byte) *datasource.Memory {
	src := datasource.NewMemory()
	return must(src, src.Apply(files))
}

func load[T any](t *testing.T, m *assets.Manager, path string, opts ...assets.LoadOption) T {
	t.Helper()
	h := assets.Load[T](m, path, opts...)
	defer h.Unload()
	v, err := h.Wait(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func flat(width, height int, c color.NRGBA) *image.NRGBA {
	m := image.NewNRGBA(image.Rect(0, 0, width, height))
	copy(m.Pix, bytes.Repeat([]byte{c.R, c.G, c.B, c.A}, width*height))
	return m
}

func encodePNG(m image.Image) []byte {
	var b bytes.Buffer
	err := png.Encode(&b, m)
	return must(b.Bytes(), err)
}

var glass = color.NRGBA{R: 200, G: 100, B: 50, A: 128}

// twoFrames is red for 30 ms, and then has its right half green for 500 ms. It plays twice.
func twoFrames() []byte {
	frame := func(left int, c color.RGBA) *image.Paletted {
		return image.NewPaletted(image.Rect(left, 0, 4, 2), color.Palette{c, color.Black})
	}
	var b bytes.Buffer
	err := gif.EncodeAll(&b, &gif.GIF{
		Image: []*image.Paletted{frame(0, color.RGBA{R: 255, A: 255}), frame(2, color.RGBA{G: 255, A: 255})},
		Delay: []int{3, 50}, LoopCount: 1,
	})
	return must(b.Bytes(), err)
}

func TestBothFormsLoadAndPremultipliedIsTheDefault(t *testing.T) {
	m := manage(t, memory(map[string][]byte{"a.PNG": encodePNG(flat(3, 2, glass))}), nil, Limits{})
	if got := load[*image.RGBA](t, m, "a.PNG").RGBAAt(2, 1); got != (color.RGBA{100, 50, 25, 128}) {
		t.Errorf("premultiplied: %v", got)
	}
	if got := load[*image.NRGBA](t, m, "a.PNG").NRGBAAt(2, 1); got != glass {
		t.Errorf("straight: %v", got)
	}
	for _, extension := range extensions {
		if got, _ := m.TypeFor("a" + extension); got != reflect.TypeFor[*image.RGBA]() {
			t.Errorf("%s loads as %v", extension, got)
		}
	}
}

func TestContentDecidesTheFormat(t *testing.T) {
	var photo bytes.Buffer
	must(0, jpeg.Encode(&photo, flat(8, 8, color.NRGBA{255, 255, 255, 255}), nil))
	m := manage(t, memory(map[string][]byte{"photo.png": photo.Bytes(), "still.gif": encodePNG(flat(3, 2, glass))}), nil, Limits{})
	if got := load[*image.RGBA](t, m, "photo.png").RGBAAt(7, 7); got != (color.RGBA{255, 255, 255, 255}) {
		t.Errorf("a JPEG named .png: %v", got)
	}
	if a := load[*Animation](t, m, "still.gif"); len(a.Frames) != 1 || a.At(time.Hour).RGBAAt(0, 0).A != 128 {
		t.Errorf("a PNG named .gif: %+v", a)
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	good := encodePNG(flat(9, 9, glass))
	for cause, data := range map[string]string{
		"empty":     "",
		"LFS":       "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n",
		"HTML":      "<!DOCTYPE html><html><title>404</title></html>",
		"not a PNG": "some words that are long enough for a header",
		"cut short": string(good[:len(good)-20]),
		"text mode": strings.ReplaceAll(string(good), "\r\n", "\n"),
	} {
		m := manage(t, memory(map[string][]byte{"a.png": []byte(data)}), nil, Limits{})
		if _, err := assets.Load[*image.RGBA](m, "a.png").Wait(t.Context()); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q in: %v", cause, err)
		}
	}
}

func TestMaxPixelsCountsEveryFrame(t *testing.T) {
	var b bytes.Buffer
	frame := image.NewPaletted(image.Rect(0, 0, 10, 10), color.Palette{color.Black})
	must(0, gif.EncodeAll(&b, &gif.GIF{Image: []*image.Paletted{frame, frame}, Delay: []int{0, 0}}))
	m := manage(t, memory(map[string][]byte{"a.png": encodePNG(flat(10, 16, glass)), "a.gif": b.Bytes()}), nil, Limits{MaxPixels: 150})
	load[*image.RGBA](t, m, "a.gif")
	_, still := assets.Load[*image.RGBA](m, "a.png").Wait(t.Context())
	_, animated := assets.Load[*Animation](m, "a.gif").Wait(t.Context())
	for _, err := range []error{still, animated} {
		if !errors.Is(err, assets.ErrTooLarge) || !strings.Contains(err.Error(), "150 pixels") {
			t.Errorf("got %v", err)
		}
	}
}

func TestLimitThatIsNotPositiveMeansTheDefault(t *testing.T) {
	src := memory(map[string][]byte{"small.png": encodePNG(flat(3, 2, glass)), "large.qoi": []byte("qoif\x00\x00\x40\x00\x00\x00\x20\x01\x04\x00")})
	for _, limit := range []int{0, -1, math.MinInt} {
		m := manage(t, src, nil, Limits{MaxPixels: limit})
		load[*image.RGBA](t, m, "small.png")
		if _, err := assets.Load[*image.RGBA](m, "large.qoi").Wait(t.Context()); !errors.Is(err, assets.ErrTooLarge) || !strings.Contains(err.Error(), "134217728 pixels") {
			t.Errorf("MaxPixels %d: got %v", limit, err)
		}
	}
}

func TestHighestLimitStillRefusesWhatCannotBeAllocated(t *testing.T) {
	files := map[string][]byte{
		// Run-length encoded, 2^28 by 2^28, and empty.
		"a.bmp": slices.Concat([]byte("BM\x00\x00\x00\x00\x00\x00\x00\x00\x36\x00\x00\x00\x28\x00\x00\x00\x00\x00\x00\x10\x00\x00\x00\x10\x01\x00\x08\x00\x01"), make([]byte, 24), []byte{1}),
		// A thousand empty frames on a screen of 8192 by 8192.
		"a.gif": []byte("GIF89a\x00\x20\x00\x20\x00\x00\x00" + strings.Repeat(",\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00", 1000)),
		"a.png": encodePNG(flat(3, 2, glass)),
	}
	m := manage(t, memory(files), nil, Limits{MaxPixels: math.MaxInt})
	load[*Mipmaps](t, m, "a.png")
	_, still := assets.Load[*image.RGBA](m, "a.bmp").Wait(t.Context())
	_, animated := assets.Load[*Animation](m, "a.gif").Wait(t.Context())
	for _, err := range []error{still, animated} {
		if !errors.Is(err, assets.ErrTooLarge) || !strings.Contains(err.Error(), "MaxPixels") {
			t.Errorf("got %v", err)
		}
	}
}

func TestDeclaredPixelsNeedsOnlyTheHeader(t *testing.T) {
	for data, want := range map[string]int64{
		string(encodePNG(flat(3, 2, glass))[:33]):      6,
		"qoif\x00\x00\x40\x00\x00\x00\x20\x00\x04\x00": 1 << 27,
		"qoif\xff\xff\xff\xff\xff\xff\xff\xff\x04\x00": math.MaxInt64,
		"qoif":    0,
		"no such": 0,
		"":        0,
	} {
		if got := DeclaredPixels([]byte(data)); got != want {
			t.Errorf("%q: got %d, want %d", data, got, want)
		}
	}
}

func TestMaxSizeKeepsProportionsAndNeverEnlarges(t *testing.T) {
	m := manage(t, memory(map[string][]byte{"a.png": encodePNG(flat(30, 100, glass))}), nil, Limits{})
	for limit, want := range map[int]image.Point{-1: {30, 100}, 0: {30, 100}, 500: {30, 100}, 100: {30, 100}, 33: {10, 33}, 1: {1, 1}} {
		got := load[*image.NRGBA](t, m, "a.png", assets.With(Params{MaxSize: limit}))
		if !reflect.DeepEqual(got, flat(want.X, want.Y, glass)) {
			t.Errorf("MaxSize %d: %v of %v, want %v", limit, got.Rect, got.At(0, 0), want)
		}
	}
}

func TestMipmapsHalveDownToTheMeanAndCountInSize(t *testing.T) {
	picture := flat(10, 3, color.NRGBA{A: 255})
	for y := range 3 {
		picture.SetNRGBA(9, y, color.NRGBA{R: 200, A: 255})
	}
	m := manage(t, memory(map[string][]byte{"a.png": encodePNG(picture)}), nil, Limits{})
	p := pool.New("level")
	levels := must(assets.Load[*Mipmaps](m, "a.png", assets.In(p)).Wait(t.Context())).Levels
	var sizes []image.Point
	for _, level := range levels {
		sizes = append(sizes, level.Rect.Size())
	}
	if !slices.Equal(sizes, []image.Point{{10, 3}, {5, 1}, {2, 1}, {1, 1}}) || levels[3].RGBAAt(0, 0) != (color.RGBA{R: 20, A: 255}) {
		t.Errorf("sizes %v, ending in %v", sizes, levels[len(levels)-1].Pix)
	}
	must(0, p.Wait(t.Context()))
	if got := p.Stats().Bytes; got != 4*(30+5+2+1) {
		t.Errorf("%d bytes", got)
	}
}

func TestAnimationPlaysAsItsFileSays(t *testing.T) {
	m := manage(t, memory(map[string][]byte{"a.gif": twoFrames()}), nil, Limits{})
	a := *load[*Animation](t, m, "a.gif", assets.With(Params{MaxSize: 2}))
	if len(a.Frames) != 2 || !bytes.Equal(a.Frames[1].Pix, []byte{255, 0, 0, 255, 0, 255, 0, 255}) {
		t.Fatalf("frames: %v", a.Frames)
	}
	check := func(want map[time.Duration]int) {
		t.Helper()
		for ms, frame := range want {
			if a.At(ms*time.Millisecond) != a.Frames[frame] {
				t.Errorf("loop count %d, at %d ms: want frame %d", a.LoopCount, ms, frame)
			}
		}
	}
	check(map[time.Duration]int{-5: 0, 0: 0, 29: 0, 30: 1, 529: 1, 530: 0, 560: 1, 1060: 1})
	a.LoopCount = -1
	check(map[time.Duration]int{0: 0, 530: 1})
	a.LoopCount, a.Delays = 0, []time.Duration{0, 0}
	check(map[time.Duration]int{99: 0, 100: 1, 2000: 0})
}

func TestOnlyWhatIsQuickerToReadBackIsCached(t *testing.T) {
	var photo bytes.Buffer
	if err := jpeg.Encode(&photo, flat(200, 200, glass), nil); err != nil {
		t.Fatal(err)
	}
	noise := image.NewNRGBA(image.Rect(0, 0, 200, 200))
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise.Pix)
	src := memory(map[string][]byte{"large.png": encodePNG(noise), "flat.png": encodePNG(flat(500, 500, glass)), "large.jpg": photo.Bytes()})
	for _, c := range []struct {
		name    string
		maxSize int
		hits    int64
	}{{"large.png", 0, 0}, {"large.png", 500, 0}, {"large.png", 199, 1}, {"flat.png", 0, 1}, {"large.jpg", 0, 1}} {
		options := &assets.Options{CacheDir: t.TempDir()}
		for _, want := range []int64{0, c.hits} {
			m := manage(t, src, options, Limits{})
			must(assets.Load[*image.RGBA](m, c.name, assets.With(Params{MaxSize: c.maxSize})).Wait(t.Context()))
			if hits := m.Stats().CacheHits; hits != want {
				t.Errorf("%+v: %d hits, want %d", c, hits, want)
			}
			m.Close()
		}
	}
}

func TestEveryTypeComesBackFromTheCacheAsItWas(t *testing.T) {
	src := memory(map[string][]byte{"a.png": encodePNG(flat(70, 50, glass)), "a.gif": twoFrames()})
	options := &assets.Options{CacheDir: t.TempDir()}
	run := func() ([]any, int64) {
		m := manage(t, src, options, Limits{})
		defer m.Close()
		return []any{
			must(assets.Load[*image.RGBA](m, "a.png").Wait(t.Context())),
			must(assets.Load[*image.RGBA](m, "a.png", assets.With(Params{MaxSize: 9})).Wait(t.Context())),
			must(assets.Load[*image.NRGBA](m, "a.png").Wait(t.Context())),
			must(assets.Load[*Mipmaps](m, "a.png").Wait(t.Context())),
			must(assets.Load[*Animation](m, "a.gif").Wait(t.Context())),
		}, m.Stats().CacheHits
	}
	first, _ := run()
	if second, hits := run(); hits != 5 || !reflect.DeepEqual(first, second) {
		t.Errorf("%d hits, equal: %v", hits, reflect.DeepEqual(first, second))
	}
	strict := manage(t, src, options, Limits{MaxPixels: 100})
	if _, err := assets.Load[*image.RGBA](strict, "a.png").Wait(t.Context()); !errors.Is(err, assets.ErrTooLarge) {
		t.Errorf("a cached picture past a lowered limit: %v", err)
	}
}

func TestReadsTheFirstStoredForm(t *testing.T) {
	const stored = "\x01" + "\x06\x02\x0a" + "\x01\x02\x01" + "\x09\x08\x07\xff"
	want := Animation{Frames: []*image.RGBA{(*image.RGBA)(flat(3, 1, color.NRGBA{9, 8, 7, 255}))}, Delays: []time.Duration{5}, LoopCount: -1}
	if got, err := readFrames([]byte(stored), 3); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for n := range len(stored) {
		if _, err := readFrames([]byte(stored[:n]), 3); err == nil {
			t.Errorf("accepted when cut at %d", n)
		}
	}
}

func FuzzCacheEntry(f *testing.F) {
	f.Add(appendFrames(nil, *must(decodeAnimation(f.Context(), nil, twoFrames(), 1000))))
	f.Add(appendFrames(nil, nrgbaShape.view(flat(20, 20, glass))))
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		if a, err := readFrames(data, 1<<14); err == nil {
			if again, err := readFrames(appendFrames(nil, a), 1<<14); err != nil || !reflect.DeepEqual(a, again) {
				t.Fatalf("changed by being stored again: %v", err)
			}
		}
	})
}
