//go:build display

package ebitenassets

import (
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/tiled"
)

func rasterize(t *testing.T, file string, flags ...string) *image.RGBA {
	t.Helper()
	if _, err := exec.LookPath("tmxrasterizer"); err != nil {
		corpus.Missing(t, "tmxrasterizer, from Debian's tiled")
	}
	out := filepath.Join(t.TempDir(), "out.png")
	cmd := exec.Command("tmxrasterizer", append(flags, "--no-smoothing", file, out)...)
	cmd.Env = append(os.Environ(), "QT_QPA_PLATFORM=offscreen", "XDG_RUNTIME_DIR="+filepath.Dir(out))
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return readPNG(t, out)
}

// compareViews draws the whole of want, and then small views, whose edges cut through tiles.
func compareViews(t *testing.T, name string, want *image.RGBA, step int, paint func(*ebiten.Image, View)) {
	t.Helper()
	size := want.Rect.Size()
	alike(t, name, drawn(size, func(dst *ebiten.Image) { paint(dst, View{}) }), want, step)
	for i := range 6 {
		at, window := size.Div(2).Add(image.Pt(i*7-20, 15-i*9)), image.Pt(23, 17)
		got := drawn(window, func(dst *ebiten.Image) { paint(dst, View{X: float64(at.X), Y: float64(at.Y)}) })
		alike(t, fmt.Sprint(name, " from ", at), got, placed(window, want, at.Mul(-1)), step)
	}
}

func cellLayer(attributes string, side int, seed uint64) string {
	random, cells := rand.New(rand.NewPCG(seed, 0)), make([]string, side*side)
	for i := range cells {
		flips := tiled.Cell(random.Uint32()) & (tiled.FlipHorizontal | tiled.FlipVertical)
		cells[i] = fmt.Sprint([]tiled.Cell{1, 2, 3, 4, 1, 2, 11}[random.IntN(7)] | flips)
	}
	return fmt.Sprintf(`<layer width="%d" height="%[1]d" %s><data encoding="csv">%s</data></layer>`, side, attributes, strings.Join(cells, ","))
}

// scene has tiles that fit a cell, one of them animated, and a far larger one that is shifted.
func scene(attributes string, side int, layers string) files {
	return files{"fit.png": encoded(gradient(32, 16, 0)), "large.png": encoded(gradient(40, 36, 120)), "a.tmx": fmt.Sprintf(
		`<map version="1.8" width="%d" height="%[1]d" tilewidth="16" tileheight="8" hexsidelength="4" %s>
		<tileset firstgid="1" name="fit" tilewidth="16" tileheight="8"><image source="fit.png" width="32" height="16" trans="040400"/>
		<tile id="0"><animation><frame tileid="0" duration="100"/><frame tileid="3" duration="100"/></animation></tile></tileset>
		<tileset firstgid="11" name="large" tilewidth="40" tileheight="36"><tileoffset x="-5" y="3"/><image source="large.png" width="40" height="36"/></tileset>
		%s</map>`, side, attributes, layers)}
}

const orthogonal = `orientation="orthogonal"`

func TestMapsDrawAsTiledDrawsThem(t *testing.T) {
	layers := cellLayer("", 20, 1) + `<group opacity="0.5" tintcolor="#ff8080">` + cellLayer(`tintcolor="#80ffc0"`, 20, 2) + cellLayer(`visible="0"`, 20, 3) + `</group>
		<objectgroup><object gid="11" x="70" y="90"/><object gid="11" x="60" y="70" rotation="90"/><object gid="2" x="80" y="80" visible="0"/></objectgroup>
		<imagelayer opacity="0.7"><image source="large.png"/></imagelayer>`
	for _, grid := range []string{
		orthogonal + ` renderorder="left-up"`, `orientation="isometric"`,
		`orientation="staggered" staggeraxis="y" staggerindex="odd"`, `orientation="hexagonal" staggeraxis="x" staggerindex="even"`,
	} {
		dir := t.TempDir()
		for name, content := range scene(grid, 20, layers) {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		}
		want, b := rasterize(t, filepath.Join(dir, "a.tmx"), "--advance-animations", "150"), benchIn(t, dir)
		m := LoadMap(b.Content, "a.tmx")
		b.loaded()
		compareViews(t, grid, want, 4, func(dst *ebiten.Image, v View) {
			v.Elapsed = 150 * time.Millisecond
			m.Draw(dst, v)
		})
	}
}

func TestTiledsExamplesDrawAsTiledDrawsThem(t *testing.T) {
	dir := corpus.Dir(t, "tiled-examples")
	b := benchIn(t, dir)
	for _, name := range []string{"desert.tmx", "sewers.tmx", "orthogonal-outside.tmx", "rpg/island.tmx", "hexagonal-mini.tmx", "isometric_grass_and_water.tmx"} {
		m := LoadMap(b.Content, name)
		b.loaded()
		var flags, shown []string
		for l := range m.Or(nil).Map.AllLayers() {
			if l.Kind == tiled.ObjectLayer { // Tiled draws their shapes too
				flags = append(flags, "--hide-layer", l.Name)
			} else if l.Visible {
				shown = append(shown, l.Name)
			}
		}
		compareViews(t, name, rasterize(t, filepath.Join(dir, name), flags...), 3, func(dst *ebiten.Image, v View) {
			for _, layer := range shown {
				m.DrawLayer(dst, layer, v)
			}
		})
	}
}

func TestParallaxRepetitionAndZoom(t *testing.T) {
	b := newBench(t, scene(orthogonal+` parallaxoriginx="20" parallaxoriginy="4"`, 1,
		`<imagelayer offsetx="3" parallaxx="0.5" parallaxy="0" repeatx="1" repeaty="1"><image source="large.png" width="40" height="36"/></imagelayer>`))
	m, picture, want := LoadMap(b.Content, "a.tmx"), gradient(40, 36, 120), image.NewRGBA(image.Rect(0, 0, 200, 80))
	b.loaded()
	view := View{X: -1000, Y: 500}
	view.GeoM.Scale(2, 2)
	// The view's middle is at -950, 520, so the layer moves by -485, 516: its corner is 518, 16 from the camera.
	for i := range 200 * 80 {
		x, y := i%200, i/200
		want.Set(x, y, picture.At((x/2-518+4000)%40, (y/2-16+36)%36))
	}
	alike(t, "the layer", drawn(want.Rect.Size(), func(dst *ebiten.Image) { m.Draw(dst, view) }), want, 0)
}

func TestEmbeddedPicturesBlendAndLeaveNoPixels(t *testing.T) {
	layer := func(mode string, c color.RGBA) string {
		dot := image.NewRGBA(image.Rect(0, 0, 1, 1))
		dot.SetRGBA(0, 0, c)
		return fmt.Sprintf(`<imagelayer mode=%q><image format="png"><data encoding="base64">%s</data></image></imagelayer>`, mode, base64.StdEncoding.EncodeToString([]byte(encoded(dot))))
	}
	top := color.RGBA{51, 102, 0, 255}
	for mode, want := range map[string]color.RGBA{"multiply": {20, 80, 0, 255}, "add": {151, 255, 50, 255}, "screen": {131, 222, 50, 255}, "overlay": top} {
		b := newBench(t, scene(orthogonal, 1, layer("normal", color.RGBA{100, 200, 50, 255})+layer(mode, top)))
		m, size := LoadMap(b.Content, "a.tmx"), image.Pt(1, 1)
		b.loaded()
		alike(t, mode, drawn(size, func(dst *ebiten.Image) { m.Draw(dst, View{}) }), &image.RGBA{Pix: []byte{want.R, want.G, want.B, want.A}, Stride: 4, Rect: image.Rectangle{Max: size}}, 1)
		if kept, warned := m.Or(nil).Map.Layers[0].Image.Pixels != nil, strings.Contains(b.logged.String(), "blend mode"); kept || warned != (mode == "overlay") {
			t.Errorf("%s: pixels kept: %t, warned: %t", mode, kept, warned)
		}
	}
}

func TestAMapDrawsPlaceholdersUntilItsPictureAppears(t *testing.T) {
	content := scene(orthogonal, 1, `<layer width="1" height="1"><data encoding="csv">2</data></layer>`)
	picture := content["fit.png"]
	delete(content, "fit.png")
	b := newBench(t, content)
	m := LoadMap(b.Content, "a.tmx")
	corner := func() color.RGBA {
		return drawn(image.Pt(4, 4), func(dst *ebiten.Image) { m.Draw(dst, View{}) }).RGBAAt(0, 0)
	}
	if b.settle(); corner() != magenta {
		t.Errorf("got %v, want the placeholder", corner())
	}
	b.save("fit.png", picture)
	b.until("the tile", func() bool { return corner() == color.RGBA{64, 0, 0, 255} })
}

func TestDrawingVisitsWhatIsInViewAndDoesNotAllocate(t *testing.T) {
	b := newBench(t, scene(`orientation="isometric"`, 300, cellLayer("", 300, 1)+
		`<group><objectgroup><object gid="11" x="1200" y="1210"/><object gid="11" x="1200" y="1200"/></objectgroup></group>
		<imagelayer repeatx="1" repeaty="1"><image source="large.png"/></imagelayer>`))
	m, sprite, dst := LoadMap(b.Content, "a.tmx"), LoadSprite(b.Content, "fit.png"), ebiten.NewImage(64, 64)
	b.loaded()
	tiles := m.Or(nil)
	if cells := tiles.cellsIn(box{2380, 1180, 2444, 1244}, tiles.Map.Layers[0]); cells.Dx()*cells.Dy() > 300*300/25 {
		t.Errorf("a small view visits %v", cells)
	}
	frame := func() {
		m.Draw(dst, View{X: 2380, Y: 1180})
		sprite.Draw(dst, "", 0, nil)
	}
	const frames = 50
	for range 3 { // Ebitengine's buffers grow, and reading gives them back
		for range 2 * frames {
			frame()
		}
		dst.ReadPixels(make([]byte, 4*64*64))
	}
	if n := testing.AllocsPerRun(frames, frame); n != 0 {
		t.Errorf("a frame allocates %v times", n)
	}
}
