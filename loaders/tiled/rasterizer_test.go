package tiled_test

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

// rasterize returns Tiled's own picture of a map or a world.
func rasterize(t *testing.T, file string, elapsed time.Duration, flags ...string) *image.RGBA {
	t.Helper()
	if _, err := exec.LookPath("tmxrasterizer"); err != nil {
		corpus.Missing(t, "tmxrasterizer, from Debian's tiled")
	}
	out := filepath.Join(t.TempDir(), "out.png")
	cmd := exec.Command("tmxrasterizer", append(flags, "--no-smoothing", "--advance-animations", fmt.Sprint(elapsed.Milliseconds()), file, out)...)
	cmd.Env = append(os.Environ(), "QT_QPA_PLATFORM=offscreen", "XDG_RUNTIME_DIR="+filepath.Dir(out))
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	f, err := os.Open(out)
	fixture.Must(t, err)
	defer f.Close()
	decoded, err := png.Decode(f)
	fixture.Must(t, err)
	picture := image.NewRGBA(decoded.Bounds())
	draw.Draw(picture, picture.Rect, decoded, image.Point{}, draw.Src)
	return picture
}

// paint draws a layer as a game would, with the map's origin at a pixel of dst.
func paint(dst *image.RGBA, origin image.Point, m *tiled.Map, l *tiled.Layer, elapsed time.Duration) {
	for s := range m.Sprites(l, elapsed) {
		t := s.Transform
		t[2], t[5] = t[2]+float64(origin.X), t[5]+float64(origin.Y)
		var box image.Rectangle
		for _, corner := range []image.Point{{}, {s.Source.Dx(), 0}, {0, s.Source.Dy()}, s.Source.Size()} {
			u, v := float64(corner.X), float64(corner.Y)
			box = box.Union(image.Rect(-1, -1, 2, 2).Add(image.Pt(int(t[0]*u+t[1]*v+t[2]), int(t[3]*u+t[4]*v+t[5]))))
		}
		box = box.Intersect(dst.Rect)
		det := t[0]*t[4] - t[1]*t[3]
		for y := box.Min.Y; y < box.Max.Y; y++ {
			for x := box.Min.X; x < box.Max.X; x++ {
				// Qt gives a pixel whose centre lies on an edge to the shape above it and to its left.
				const centre = 0.5 - 1e-6
				dx, dy := float64(x)+centre-t[2], float64(y)+centre-t[5]
				from := image.Pt(int(math.Floor((t[4]*dx-t[1]*dy)/det)), int(math.Floor((t[0]*dy-t[3]*dx)/det))).Add(s.Source.Min)
				if from.In(s.Source) {
					dst.SetRGBA(x, y, over(s.Image.Pixels.RGBAAt(from.X, from.Y), dst.RGBAAt(x, y), l.Appearance))
				}
			}
		}
	}
}

func over(top, under color.RGBA, a tiled.Appearance) color.RGBA {
	opacity := a.Opacity * float64(a.Tint.A) / 255
	mix := func(t, u, tint uint8) uint8 {
		return uint8(math.Round(float64(t)*float64(tint)/255*opacity + float64(u)*(1-float64(top.A)/255*opacity)))
	}
	return color.RGBA{mix(top.R, under.R, a.Tint.R), mix(top.G, under.G, a.Tint.G), mix(top.B, under.B, a.Tint.B), mix(top.A, under.A, 255)}
}

// difference returns the share of the drawn pixels in an area in which two
// pictures differ by more than a step in some channel.
func difference(t *testing.T, got, want *image.RGBA, area image.Rectangle, step int) float64 {
	t.Helper()
	far := func(a, b uint8) bool { return int(max(a, b)-min(a, b)) > step }
	drawn, different := 0, 0
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			if g, w := got.RGBAAt(x, y), want.RGBAAt(x, y); g.A != 0 || w.A != 0 {
				if drawn++; far(g.R, w.R) || far(g.G, w.G) || far(g.B, w.B) || far(g.A, w.A) {
					different++
				}
			}
		}
	}
	if drawn < 100 {
		t.Fatalf("only %d pixels are drawn", drawn)
	}
	return float64(different) / float64(drawn)
}
