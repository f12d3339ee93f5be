package pixels

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/larder-go/larder/loaders/internal/simd"
)

func TestPremultiplyEqualsImageDrawForEveryColourAndAlpha(t *testing.T) {
	src, want := image.NewNRGBA(image.Rect(0, 0, 256, 256)), image.NewRGBA(image.Rect(0, 0, 256, 256))
	for i := range 1 << 16 {
		src.SetNRGBA(i&0xff, i>>8, color.NRGBA{R: byte(i), G: ^byte(i), B: byte(i * 7), A: byte(i >> 8)})
	}
	draw.Draw(want, want.Rect, src, image.Point{}, draw.Src)
	simd.EachForm(func(form string) {
		got := make([]byte, len(src.Pix))
		Premultiply(got, src.Pix)
		if !bytes.Equal(got, want.Pix) {
			t.Errorf("the %s form differs", form)
		}
	})
}

func TestConvertMovesASubImageToTheOriginAndKeepsFaintColours(t *testing.T) {
	faint := color.NRGBA{R: 200, G: 100, B: 50, A: 2}
	whole := image.NewNRGBA(image.Rect(0, 0, 4, 4))
	whole.SetNRGBA(2, 1, faint)
	part := whole.SubImage(image.Rect(2, 1, 3, 3))
	for form, want := range map[Alpha][]byte{Straight: {200, 100, 50, 2, 0, 0, 0, 0}, Premultiplied: {1, 0, 0, 2, 0, 0, 0, 0}} {
		if got := Convert(part, form); got.Rect != image.Rect(0, 0, 1, 2) || !bytes.Equal(got.Pix, want) {
			t.Errorf("premultiplied %v: %v %v, want %v", form, got.Rect, got.Pix, want)
		}
	}
	half := &image.RGBA{Pix: []byte{51, 0, 0, 51}, Stride: 4, Rect: image.Rect(0, 0, 1, 1)}
	if got := Convert(half, Straight).Pix; !bytes.Equal(got, []byte{255, 0, 0, 51}) {
		t.Errorf("premultiplied to straight: %v", got)
	}
}

func TestShrinkTakesTheMeanOfTheAreaCovered(t *testing.T) {
	m := image.NewRGBA(image.Rect(0, 0, 14, 10))
	_, _ = rand.NewChaCha8([32]byte{}).Read(m.Pix)
	for _, to := range []image.Point{{7, 5}, {14, 10}, {13, 3}, {1, 1}, {4, 9}} {
		got := Shrink(m, to.X, to.Y, Premultiplied)
		for i, v := range got.Pix {
			// On a grid that is finer than both, every cell lies within one old pixel.
			x, y, sum := i/4%to.X, i/4/to.X, 0.0
			for cell := range 14 * 10 {
				sum += float64(m.Pix[m.PixOffset((x*14+cell%14)/to.X, (y*10+cell/14)/to.Y)+i%4])
			}
			if want := math.Round(sum / 140); float64(v) != want {
				t.Fatalf("to %v, byte %d is %d, want %v", to, i, v, want)
			}
		}
	}
}

func TestShrinkIgnoresTheColourOfInvisiblePixels(t *testing.T) {
	m := &image.RGBA{Pix: []byte{255, 0, 0, 255, 0, 255, 0, 0}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}
	if got := Shrink(m, 1, 1, Straight).Pix; !bytes.Equal(got, []byte{255, 0, 0, 128}) {
		t.Errorf("got %v", got)
	}
}

func TestUnclearedBuffersAreSeparateAndWritable(t *testing.T) {
	var buffers [][]byte
	for i, n := range []int{1, largeSize - 1, largeSize, largeSize + 1, 5 << 20, 100_000} {
		b := Bytes(n)
		if copy(b, bytes.Repeat([]byte{byte(i)}, n+1)) != n {
			t.Errorf("asked for %d bytes, got %d", n, len(b))
		}
		buffers = append(buffers, b)
	}
	runtime.GC()
	for i, b := range buffers {
		if bytes.Count(b, []byte{byte(i)}) != len(b) {
			t.Errorf("buffer %d lost its content", i)
		}
	}
}
