package images

import (
	"bytes"
	"encoding/json"
	"image"
	"image/draw"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/corpus"
)

func manageDir(t *testing.T, dir string) *assets.Manager {
	src := must(datasource.OpenDir(dir, nil))
	t.Cleanup(func() { _ = src.Close() })
	return manage(t, src, nil, Limits{})
}

// standardRGBA knows PNG, JPEG and GIF, which this package's tests import.
func standardRGBA(t *testing.T, file string) *image.RGBA {
	t.Helper()
	m, _, err := image.Decode(bytes.NewReader(must(os.ReadFile(file))))
	if err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	out := image.NewRGBA(m.Bounds())
	draw.Draw(out, out.Rect, m, image.Point{}, draw.Src)
	return out
}

func meanDifference(a, b *image.RGBA) float64 {
	if a.Rect != b.Rect {
		return 255
	}
	sum := 0
	for i, v := range a.Pix {
		sum += int(max(v, b.Pix[i]) - min(v, b.Pix[i]))
	}
	return float64(sum) / float64(len(a.Pix))
}

func TestPngSuiteHasItsExpectedPixels(t *testing.T) {
	dir := corpus.Dir(t, "pngsuite")
	m := manageDir(t, dir)
	names := must(fs.Glob(os.DirFS(dir), "*.png"))
	for _, name := range names {
		var want []int
		must(0, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "expected-rgba", strings.TrimSuffix(name, "png")+"json"))), &want))
		shift := 0
		if strings.HasSuffix(name, "16.png") {
			shift = 8
		}
		got := load[*image.NRGBA](t, m, name).Pix
		if !slices.EqualFunc(got, want, func(g byte, w int) bool { return int(g) == w>>shift }) {
			t.Errorf("%s differs", name)
		}
	}
	corrupt := must(fs.Glob(os.DirFS(dir), "corrupt/*.png"))
	for _, name := range corrupt {
		if _, err := assets.Load[*image.RGBA](m, name).Wait(t.Context()); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	if len(names) == 0 || len(corrupt) == 0 {
		t.Error("the set is incomplete")
	}
}

func TestEveryFormatMatchesItsReferencePicture(t *testing.T) {
	for _, c := range []struct {
		set, name, reference string
		tolerance            float64
	}{
		{"bmp", "good/pal8rle.bmp", "reference-png/pal8.png", 0},
		{"bmp", "good/rgb32bf.bmp", "reference-png/rgb24.png", 0},
		{"gif", "go/video-001.interlaced.gif", "go/video-001.gif", 0},
		{"jpeg", "go/video-001.cmyk.jpeg", "go/video-001.cmyk.png", 2},
		{"jpeg", "exif-orientation/Landscape_6.jpg", "exif-orientation/Landscape_1.jpg", 3},
		{"qoi", "pillow/pil123rgba.qoi", "pillow/pil123rgba.png", 0},
		{"tga", "rgb24_bottom_left_rle.tga", "rgb24.0.png", 0},
		{"webp", "x-image/tux.lossless.webp", "x-image/tux.png", 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := corpus.Dir(t, c.set)
			m, want := manageDir(t, dir), standardRGBA(t, filepath.Join(dir, c.reference))
			if d := meanDifference(load[*image.RGBA](t, m, c.name), want); d > c.tolerance {
				t.Errorf("premultiplied, it differs by %.2f", d)
			}
			if got := DeclaredPixels(must(os.ReadFile(filepath.Join(dir, c.name)))); got != int64(want.Rect.Dx()*want.Rect.Dy()) {
				t.Errorf("it declares %d pixels, and is %v", got, want.Rect.Size())
			}
			redrawn := image.NewRGBA(want.Rect)
			draw.Draw(redrawn, want.Rect, load[*image.NRGBA](t, m, c.name), image.Point{}, draw.Src)
			if d := meanDifference(redrawn, want); d > c.tolerance {
				t.Errorf("straight, it differs by %.2f", d)
			}
		})
	}
}

// The PNG decoder's own tests compare the pixels of every PNG file in the games.
// JPEG files differ a little from image/jpeg, which does not interpolate colour.
func TestEveryImageOfBothGamesLoads(t *testing.T) {
	for game, pngFiles := range map[string]int{"pingus": 953, "supertux": 2737} {
		dir := corpus.Game(t, game)
		m := manageDir(t, dir)
		counts := map[string]int{}
		must(0, fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
			extension := path.Ext(name)
			if err != nil || !slices.Contains(extensions, extension) {
				return err
			}
			if counts[extension]++; testing.Short() && counts[extension]%50 != 0 {
				return nil
			}
			got := load[*image.RGBA](t, m, name)
			if extension != ".png" || counts[extension]%50 == 0 {
				if d := meanDifference(got, standardRGBA(t, filepath.Join(dir, name))); d > 2.5 || d > 0 && extension == ".png" {
					t.Errorf("%s differs by %.2f", name, d)
				}
			}
			return nil
		}))
		if t.Log(game, counts); counts[".png"] != pngFiles {
			t.Errorf("%s has %d PNG files, want %d", game, counts[".png"], pngFiles)
		}
	}
}
