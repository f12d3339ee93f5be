// Package picturetest holds what the tests of the picture decoders share.
package picturetest

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
)

// Roomy is a pixel limit that no test picture reaches.
const Roomy = 1 << 26

// A Decoder is one format's Decode function.
type Decoder func(data []byte, maxPixels int64) (image.Image, error)

// Slow skips, in a short run, a test that decodes many large pictures.
func Slow(t testing.TB) {
	if testing.Short() {
		t.Skip("decodes many large pictures")
	}
}

// Read returns a file's bytes.
func Read(t testing.TB, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Glob returns the files that match, of which there must be some.
func Glob(t testing.TB, pattern ...string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(pattern...))
	if len(paths) == 0 {
		t.Fatalf("no file matches %s: %v", pattern, err)
	}
	return paths
}

// PNG returns a reference picture.
func PNG(t testing.TB, path ...string) image.Image {
	t.Helper()
	m, err := png.Decode(bytes.NewReader(Read(t, path...)))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Must decodes data, which has to succeed.
func (d Decoder) Must(t testing.TB, data []byte) image.Image {
	t.Helper()
	m, err := d(data, Roomy)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Refuses checks that decoding fails with a message that holds cause.
func (d Decoder) Refuses(t testing.TB, data []byte, cause string) {
	t.Helper()
	if _, err := d(data, Roomy); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got error %v, want one about %q", err, cause)
	}
}

// Conforms checks on one valid file what every decoder promises: the limit is
// exact, the bytes are only borrowed, and no beginning of the file gives a wrong picture.
func (d Decoder) Conforms(t testing.TB, data []byte) {
	t.Helper()
	want := d.Must(t, data)
	pixels := int64(want.Bounds().Dx() * want.Bounds().Dy())
	if _, err := d(data, pixels-1); !errors.Is(err, assets.ErrTooLarge) || !strings.Contains(err.Error(), "MaxPixels") {
		t.Errorf("one pixel past the limit: got error %v", err)
	}
	lent := bytes.Clone(data)
	got, err := d(lent, pixels)
	if err != nil || !bytes.Equal(lent, data) {
		t.Fatalf("at the limit: got error %v, or the input was changed", err)
	}
	clear(lent)
	Equal(t, got, want)
	for size := range data {
		if got, err := d(data[:size:size], Roomy); err == nil && Digest(got) != Digest(want) {
			t.Fatalf("the first %d of %d bytes gave another picture", size, len(data))
		}
	}
}

// Fuzz checks that any input gives an error or a picture within the limit, and takes little memory.
func (d Decoder) Fuzz(f *testing.F, seeds ...[]byte) {
	const limit = 1 << 14
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		m, err := d(data, limit)
		if err != nil {
			return
		}
		if b := m.Bounds(); b.Empty() || b.Min != (image.Point{}) || b.Dx()*b.Dy() > limit {
			t.Errorf("got a picture with bounds %v", b)
		}
	})
}

// New returns a picture of the given width, from its pixels in reading order.
func New(width int, pixels ...color.NRGBA) *image.NRGBA {
	m := image.NewNRGBA(image.Rect(0, 0, width, len(pixels)/width))
	for i, c := range pixels {
		m.SetNRGBA(i%width, i/width, c)
	}
	return m
}

// Colours for small test pictures.
var (
	Clear = color.NRGBA{}
	Black = color.NRGBA{A: 0xff}
	Red   = color.NRGBA{R: 0xff, A: 0xff}
	Green = color.NRGBA{G: 0xff, A: 0xff}
	Blue  = color.NRGBA{B: 0xff, A: 0xff}
)

// straight returns a picture's bytes as RGBA with straight alpha.
func straight(m image.Image) []byte {
	if m, ok := m.(*image.RGBA); ok && m.Opaque() && m.Stride == 4*m.Rect.Dx() {
		return m.Pix
	}
	b := m.Bounds()
	pix := make([]byte, 0, 4*b.Dx()*b.Dy())
	for y := b.Min.Y; y < b.Max.Y; y++ {
		for x := b.Min.X; x < b.Max.X; x++ {
			c, _ := color.NRGBAModel.Convert(m.At(x, y)).(color.NRGBA)
			pix = append(pix, c.R, c.G, c.B, c.A)
		}
	}
	return pix
}

// Difference returns the largest and the mean difference between two pictures' channels.
func Difference(t testing.TB, got, want image.Image) (largest int, mean float64) {
	t.Helper()
	if got.Bounds() != want.Bounds() {
		t.Fatalf("got bounds %v, want %v", got.Bounds(), want.Bounds())
	}
	a, b := straight(got), straight(want)
	for i := range a {
		d := int(max(a[i], b[i]) - min(a[i], b[i]))
		largest, mean = max(largest, d), mean+float64(d)
	}
	return largest, mean / float64(len(a))
}

// Equal checks that two pictures have the same pixels.
func Equal(t testing.TB, got, want image.Image) {
	t.Helper()
	if largest, mean := Difference(t, got, want); largest > 0 {
		t.Errorf("the pixels differ by up to %d, and by %.3f on average", largest, mean)
	}
}

// Digest returns a picture's size and the start of the SHA-256 of its RGBA bytes.
func Digest(m image.Image) string {
	sum := sha256.Sum256(straight(m))
	return fmt.Sprintf("%dx%d:%x", m.Bounds().Dx(), m.Bounds().Dy(), sum[:8])
}

// MatchesDigests decodes each file that a list names, under dir. A line of the list
// is the [Digest] of what a reference decoder made of a file, and the file's path.
func (d Decoder) MatchesDigests(t *testing.T, list, dir string) {
	if dir != "testdata" {
		Slow(t)
	}
	for line := range strings.Lines(string(Read(t, list))) {
		want, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		t.Run(filepath.Base(name), func(t *testing.T) {
			if got := Digest(d.Must(t, Read(t, dir, name))); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}
