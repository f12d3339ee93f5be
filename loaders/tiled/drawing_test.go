package tiled_test

import (
	"cmp"
	"fmt"
	"image"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

// The tiles fit a cell, or are far larger and shifted, or are pictures of
// several sizes, one of them animated. Every pixel of each has its own colour.
const sceneTilesets = `
<tileset firstgid="1" name="fit" tilewidth="16" tileheight="8" margin="2" spacing="1"><image source="a.png" width="54" height="21"/></tileset>
<tileset firstgid="11" name="large" tilewidth="30" tileheight="22" objectalignment="%s"><tileoffset x="-5" y="3"/><image source="b.png" width="60" height="44"/></tileset>
<tileset firstgid="21" name="loose" tilewidth="20" tileheight="24" columns="0">
 <tile id="0"><image source="c.png" width="20" height="24"/><animation><frame tileid="0" duration="100"/><frame tileid="3" duration="100"/></animation></tile>
 <tile id="3"><image source="d.png" width="10" height="12"/></tile>
</tileset>`

var (
	sceneFiles = fixture.Files{
		"a.png": fixture.PNG(54, 21, 0), "b.png": fixture.PNG(60, 44, 80), "c.png": fixture.PNG(20, 24, 160), "d.png": fixture.PNG(10, 12, 240),
	}
	sceneGIDs = []tiled.Cell{0, 0, 1, 2, 6, 11, 12, 14, 21, 24}
)

// A scene is a map of 7 by 5 cells.
type scene struct {
	attributes, layers, alignment string
	elapsed                       time.Duration
	// blur is the share of pixels that may differ where edges fall between pixels.
	blur float64
	// step is how far a channel may differ where colours are mixed.
	step int
	// except begins the names of grids to leave out: those where Tiled rounds at
	// each step, so that a tile's place depends on the part of the map in view.
	except string
}

// cells returns random ones, with any of the flags.
func cells(seed uint64, n int, flags tiled.Cell) string {
	random := rand.New(rand.NewPCG(seed, 0))
	list := make([]string, n)
	for i := range list {
		c := sceneGIDs[random.IntN(len(sceneGIDs))]
		if c != 0 {
			c |= tiled.Cell(random.Uint32()) & flags
		}
		list[i] = fmt.Sprint(c)
	}
	return strings.Join(list, ",")
}

func cellLayer(attributes string, seed uint64, flags tiled.Cell) string {
	return fmt.Sprintf(`<layer width="7" height="5" %s><data encoding="csv">%s</data></layer>`, attributes, cells(seed, 35, flags))
}

func chunkedLayer(attributes string) string {
	var chunks strings.Builder
	for i, at := range []image.Point{{-8, -8}, {0, -8}, {-8, 0}, {0, 0}, {10, 0}} {
		fmt.Fprintf(&chunks, `<chunk x="%d" y="%d" width="8" height="8">%s</chunk>`, at.X, at.Y, cells(uint64(i), 64, 0))
	}
	return fmt.Sprintf(`<layer width="7" height="5" %s><data encoding="csv">%s</data></layer>`, attributes, &chunks)
}

func objectLayer(attributes string, turns ...int) string {
	var objects strings.Builder
	for i := range 12 {
		gid := []tiled.Cell{11, 21, 1}[i%3] | tiled.Cell(i%4)<<30
		size := []string{"", `width="60" height="44"`}[i/3%2]
		if i%3 != 0 {
			size = ""
		}
		fmt.Fprintf(&objects, `<object gid="%d" x="%d" y="%d" %s rotation="%d" visible="%d"/>`, gid, i*22%56, i*14%40, size, turns[i%len(turns)], min(i, 1))
	}
	return fmt.Sprintf(`<objectgroup %s>%s</objectgroup>`, attributes, &objects)
}

func writeFiles(t *testing.T, sets ...fixture.Files) (dir string) {
	dir = t.TempDir()
	for _, files := range sets {
		for name, content := range files {
			fixture.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		}
	}
	return dir
}

func (s scene) text(grid string) string {
	if !strings.Contains(s.attributes, "tilewidth") {
		s.attributes += ` tilewidth="16" tileheight="8"`
	}
	if !strings.Contains(s.attributes, "hexsidelength") {
		s.attributes += ` hexsidelength="4"`
	}
	return fmt.Sprintf(`<map version="1.8" width="7" height="5" %s %s>`+sceneTilesets+`%s</map>`, grid, s.attributes, cmp.Or(s.alignment, "unspecified"), s.layers)
}

func paintMap(dst *image.RGBA, origin image.Point, m *tiled.Map, elapsed time.Duration) {
	for l := range m.AllLayers() {
		if l.Visible {
			paint(dst, origin, m, l, elapsed)
		}
	}
}

// compare lays the scene out in every grid as one world, so that one run of Tiled
// draws them all. Empty maps in two corners set the picture's bounds.
func (s scene) compare(t *testing.T) {
	room := image.Rect(-100, -70, 200, 130) // around a map's origin
	if strings.Contains(s.attributes, "infinite") {
		room = image.Rect(-260, -160, 380, 170)
	}
	files, entries := fixture.Files{"corner.tmx": `<map orientation="orthogonal" width="1" height="1" tilewidth="1" tileheight="1"/>`}, ""
	for name, grid := range sceneGrids() {
		if !strings.HasPrefix(name, s.except) || s.except == "" {
			entries += fmt.Sprintf(`{"fileName": "%s.tmx", "x": %d, "y": %d},`, name, -room.Min.X, (len(files)-1)*room.Dy()-room.Min.Y)
			files[name+".tmx"] = s.text(grid)
		}
	}
	files["all.world"] = fmt.Sprintf(`{"maps": [%s {"fileName": "corner.tmx"}, {"fileName": "corner.tmx", "x": %d, "y": %d}]}`, entries, room.Dx(), (len(files)-1)*room.Dy())
	dir := writeFiles(t, sceneFiles, files)
	want := rasterize(t, filepath.Join(dir, "all.world"), s.elapsed)
	env, _ := fixture.Dir(t, dir, tiled.Module())
	got := image.NewRGBA(want.Rect)
	maps := fixture.Load[*tiled.World](env, "all.world").Maps
	for _, entry := range maps[:len(maps)-2] {
		m, err := entry.Map.Wait(t.Context())
		fixture.Must(t, err)
		paintMap(got, entry.Bounds.Min, m, s.elapsed)
		if d := difference(t, got, want, room.Add(entry.Bounds.Min), s.step); d > s.blur {
			t.Errorf("%s: %.2f%% of the pixels differ from Tiled's", entry.Path, 100*d)
		}
	}
}

func sceneGrids() map[string]string {
	grids := map[string]string{}
	for _, order := range []string{"right-down", "right-up", "left-down", "left-up"} {
		for _, orientation := range []string{"orthogonal", "isometric"} {
			grids[orientation+","+order] = fmt.Sprintf(`orientation=%q renderorder=%q`, orientation, order)
		}
	}
	for _, orientation := range []string{"staggered", "hexagonal"} {
		for i, order := range []string{"right-down", "right-up", "left-down", "left-up"} {
			axis, index := []string{"x", "y"}[i/2], []string{"odd", "even"}[i%2]
			grids[orientation+","+axis+","+index] = fmt.Sprintf(`orientation=%q renderorder=%q staggeraxis=%q staggerindex=%q`, orientation, order, axis, index)
		}
	}
	return grids
}

func TestMapsDrawAsTiledDrawsThem(t *testing.T) {
	const mirrors = tiled.FlipHorizontal | tiled.FlipVertical
	scenes := map[string]scene{
		"cells":               {layers: cellLayer("", 1, mirrors)},
		"turned":              {layers: cellLayer("", 2, mirrors|tiled.FlipDiagonal|tiled.RotateHex120), blur: 0.03},
		"animated":            {layers: cellLayer("", 3, 0), elapsed: 150 * time.Millisecond},
		"infinite":            {layers: chunkedLayer(""), attributes: `infinite="1"`},
		"infinite and placed": {layers: chunkedLayer(`x="3" y="-1"`), attributes: `infinite="1"`},
		"placed":              {layers: cellLayer(`x="1" y="-3"`, 4, 0)},
		"offsets": {layers: `<group x="9" y="9" offsetx="7" offsety="-20"><group offsetx="-30">` + cellLayer(`offsetx="3" offsety="11" parallaxx="2"`, 5, 0) +
			`</group><imagelayer offsetx="40" offsety="30"><image source="c.png"/></imagelayer></group>` +
			`<imagelayer x="-20" y="50"><image source="c.png"/></imagelayer><imagelayer x="60" y="50" offsety="5"><image source="d.png" trans="0303f0"/></imagelayer>`},
		"looks": {layers: cellLayer("", 6, 0) + `<group opacity="0.5" tintcolor="#ff8080">` + cellLayer(`tintcolor="#80ff80"`, 7, 0) +
			`</group><group visible="0">` + cellLayer("", 8, 0) + `</group>`, step: 2},
		"objects":    {layers: objectLayer(`x="2" y="1" offsetx="10" offsety="6"`, 0, 90, 180)},
		"by index":   {layers: objectLayer(`draworder="index"`, 30, -45), alignment: "topright", blur: 0.03},
		"odd size":   {layers: cellLayer("", 9, 0), attributes: `tilewidth="15" tileheight="9"`, except: "isometric"},
		"odd height": {layers: cellLayer("", 9, 0), attributes: `tilewidth="16" tileheight="9"`},
		"odd side":   {layers: cellLayer("", 9, 0), attributes: `hexsidelength="5"`, except: "hexagonal,x"},
	}
	for name, s := range scenes {
		if !testing.Short() || name == "cells" {
			t.Run(name, s.compare)
		}
	}
}

// TestTiledsExamplesDrawAsTiledDrawsThem leaves out the layers with shapes and text, which are no sprites.
func TestTiledsExamplesDrawAsTiledDrawsThem(t *testing.T) {
	if testing.Short() {
		t.Skip("it draws large pictures")
	}
	dir := corpus.Dir(t, "tiled-examples")
	env, _ := fixture.Dir(t, dir, tiled.Module())
	for _, name := range []string{
		"desert.tmx", "sewers.tmx", "perspective_walls.tmx", "orthogonal-outside.tmx", "rpg/island.tmx", "hexagonal-mini.tmx",
		"isometric_grass_and_water.tmx", "isometric_staggered_grass_and_water.tmx",
	} {
		m := fixture.Load[*tiled.Map](env, name)
		var hidden []string
		for l := range m.AllLayers() {
			if l.Kind == tiled.ObjectLayer {
				hidden = append(hidden, "--hide-layer", l.Name)
			}
		}
		want := rasterize(t, filepath.Join(dir, name), 0, hidden...)
		got := image.NewRGBA(want.Rect)
		for l := range m.AllLayers() {
			if l.Kind != tiled.ObjectLayer && l.Visible {
				paint(got, image.Point{}, m, l, 0)
			}
		}
		if d := difference(t, got, want, want.Rect, 3); d > 0 {
			t.Errorf("%s: %.2f%% of the pixels differ from Tiled's", name, 100*d)
		}
	}
}
