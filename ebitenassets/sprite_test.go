//go:build display

package ebitenassets

import (
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/atlas"
)

func TestTrimmedAndRotatedFramesDrawUprightInPlace(t *testing.T) {
	upright, sheet := gradient(5, 3, 50), image.NewRGBA(image.Rect(0, 0, 12, 8))
	for i := range 15 {
		x, y := i%5, i/5
		sheet.Set(1+x, 2+y, upright.At(x, y))
		sheet.Set(8+2-y, 1+x, upright.At(x, y)) // a quarter turn clockwise
	}
	const trim = `"trimmed": true, "spriteSourceSize": {"x": 2, "y": 4, "w": 5, "h": 3}, "sourceSize": {"w": 9, "h": 10}`
	b := newBench(t, files{"a.png": encoded(sheet), "a.json": `{"frames": {
		"plain": {"frame": {"x": 1, "y": 2, "w": 5, "h": 3}, ` + trim + `},
		"turned": {"frame": {"x": 8, "y": 1, "w": 5, "h": 3}, "rotated": true, ` + trim + `}}, "meta": {"image": "a.png"}}`})
	sprite, size := LoadSprite(b.Content, "a.json"), image.Pt(20, 20)
	b.loaded()
	show := func(name string) *image.RGBA {
		return drawn(size, func(dst *ebiten.Image) { sprite.Draw(dst, name, 0, moved(3, 1)) })
	}
	for _, name := range []string{"plain", "turned"} {
		alike(t, name, show(name), placed(size, upright, image.Pt(5, 5)), 0)
	}
	if sprite.Size("turned", 0) != image.Pt(9, 10) || show("unknown").RGBAAt(3, 1) != magenta {
		t.Errorf("got the size %v, and %v for an unknown name", sprite.Size("turned", 0), show("unknown").At(3, 1))
	}
	repainted := gradient(12, 8, 200)
	b.save("a.png", encoded(repainted))
	b.until("the new sheet", func() bool { return sprite.Version() == 2 })
	alike(t, "repainted", show("plain"), placed(size, repainted.SubImage(image.Rect(1, 2, 6, 5)), image.Pt(5, 5)), 0)
}

func TestAGridPlaysItsAnimationsByName(t *testing.T) {
	picture := gradient(18, 10, 1)
	b := newBench(t, files{"a.png": encoded(picture)})
	grid := Grid{Width: 4, Height: 3, Margin: 1, Spacing: 2, FrameTime: time.Second, Animations: "walk=1-3, back = 5-4,hurt=2"}
	sprite, whole := LoadSprite(b.Content, "a.png", assets.With(grid)), LoadSprite(b.Content, "a.png")
	b.loaded()
	for _, c := range []struct {
		name           string
		seconds, frame int
	}{{"walk", 0, 1}, {"walk", 2, 3}, {"walk", 3, 1}, {"back", 1, 4}, {"hurt", 7, 2}, {"5", 1, 5}, {"", 10, 4}} {
		got := drawn(image.Pt(4, 3), func(dst *ebiten.Image) { sprite.Draw(dst, c.name, time.Duration(c.seconds)*time.Second, nil) })
		want := picture.SubImage(image.Rect(1, 1, 5, 4).Add(image.Pt(c.frame%3*6, c.frame/3*5)))
		alike(t, fmt.Sprint(c), got, placed(image.Pt(4, 3), want, image.Point{}), 0)
	}
	alike(t, "no grid", drawn(picture.Rect.Size(), func(dst *ebiten.Image) { whole.Draw(dst, "", 0, nil) }), picture, 0)

	for grid, word := range map[Grid]string{
		{Width: 19}: "fits", {Margin: 5}: "fits", {Spacing: -1}: "out of range", {Width: 9, Animations: "run=1-2"}: "from 0 to 1", {Animations: "run"}: `"run"`,
	} {
		bad := LoadSprite(b.Content, "a.png", assets.With(grid))
		b.settle()
		mentions(t, bad.Err(), word)
	}
}

func TestAsepriteFilesDrawAsAsepriteExportsThem(t *testing.T) {
	dir := corpus.Dir(t, "aseprite")
	b := benchIn(t, dir)
	sprite := LoadSprite(b.Content, "linked_cels.aseprite")
	b.loaded()
	sheet := sprite.Or(nil)
	for i := range 3 {
		want := readPNG(t, filepath.Join(dir, fmt.Sprintf("linked_cels_%02d.png", i+1)))
		alike(t, fmt.Sprint("frame ", i), drawn(want.Rect.Size(), func(dst *ebiten.Image) { sheet.DrawFrame(dst, i, nil) }), want, 1)
	}
	if sheet.Atlas.Sheets[0].Image.Pix != nil {
		t.Error("the sheet's pixels stay in memory")
	}
}

func TestEveryFrameOfRealAtlasesDrawsAsItLiesOnItsSheet(t *testing.T) {
	dir := corpus.Dir(t, "atlas")
	plain, err := assets.New(datasource.FromFS(os.DirFS(dir)), nil)
	must(t, err)
	defer plain.Close()
	must(t, plain.Install(atlas.Module()))
	b, frames, rotated := benchIn(t, dir), 0, 0
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		if !strings.HasSuffix(name, ".json") {
			return err
		}
		a, err := assets.Load[*atlas.Atlas](plain, name).Wait(t.Context())
		if err != nil {
			return nil // some are broken on purpose
		}
		sprite := LoadSprite(b.Content, name)
		b.loaded()
		for i, f := range a.Frames {
			got := drawn(f.Size, func(dst *ebiten.Image) { sprite.Or(nil).DrawFrame(dst, i, nil) })
			alike(t, name+": "+f.Name, got, placed(f.Size, a.Image(f), f.Offset), 0)
			if frames++; f.Rotated {
				rotated++
			}
		}
		return nil
	}))
	if t.Logf("%d frames, %d of them rotated", frames, rotated); frames == 0 {
		t.Error("no atlas was found")
	}
}
