package aseprite

import (
	"image"
	"image/color"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

var dressed = header{width: 6, height: 1}.file(frame(0,
	layer{name: "body", kind: group}.chunk(),
	layer{name: "arm", depth: 1}.chunk(),
	layer{name: "scar", depth: 1, flags: hidden}.chunk(),
	layer{name: "armour", kind: group, flags: hidden}.chunk(),
	layer{name: "arm", depth: 1}.chunk(),
	layer{name: "hat, tall"}.chunk(),
	layer{name: "sketch", flags: referenceOnly}.chunk(),
	cel{layer: 1, x: -1}.showing("wr"), cel{layer: 2, x: 1}.showing("g"), cel{layer: 4, x: 2}.showing("b"),
	cel{layer: 5, x: 5}.showing("wk"), cel{layer: 6}.showing("kkkkkk"),
))

func TestParamsPickTheLayers(t *testing.T) {
	env := with(t, dressed)
	for params, want := range map[Params]string{
		{}:                     "r....w",
		{Layers: "body"}:       "r.....",
		{Layers: "body, scar"}: "rg....",
		{Layers: "arm"}:        "r.b...",
		{Layers: "armour/arm"}: "..b...",
		{Layers: "armour"}:     "..b...",
		{Without: "hat, tall"}: "r.....",
		{"arm,scar", "body"}:   "..b...",
	} {
		fixture.Equal(t, params.Layers+" without "+params.Without, drawn(env, params), want)
	}
	for params, want := range map[Params]string{{Layers: "body,leg"}: `no layer "leg"; the sprite has ["body" "arm"`, {Without: "m"}: "Without", {Layers: "sketch"}: "reference layer"} {
		_, err := fixture.Try[*image.RGBA](env, "hero.ase", assets.With(params))
		fixture.Mentions(t, err, want)
	}
}

func TestAZIndexMovesACelAmongAllLayersButNotBelowTheBackground(t *testing.T) {
	layers := []string{layer{flags: background}.chunk(), layer{}.chunk(), layer{kind: group}.chunk(), layer{depth: 1}.chunk()}
	stack := func(red, green int) []string {
		return []string{cel{}.showing("kkkk"), cel{layer: 1, z: red}.showing("rr"), cel{layer: 3, x: 1, z: green}.showing("gg")}
	}
	file := header{width: 4, height: 1}.file(frame(0, append(layers, stack(0, 0)...)...),
		frame(0, stack(1, 0)...), frame(0, stack(2, 0)...), frame(0, stack(0, -2)...), frame(0, stack(0, -9)...))
	fixture.Equal(t, "frames", drawn(with(t, file), Params{}), "rggk rggk rrgk rrgk rrgk")
}

func TestAGroupHasAModeAndAnOpacityOnlyIfTheFileSaysSo(t *testing.T) {
	content := frame(0, layer{}.chunk(),
		layer{kind: group, mode: multiply}.chunk(), layer{depth: 1}.chunk(), layer{depth: 1}.chunk(),
		layer{kind: group, fade: 127}.chunk(), layer{depth: 1}.chunk(), layer{depth: 1}.chunk(),
		cel{}.showing("rr"), cel{layer: 2, z: 5}.showing("w"), cel{layer: 3}.showing("gg"),
		cel{layer: 5, x: 2}.showing("r"), cel{layer: 6, x: 2}.showing("b"))
	for compose, want := range map[bool]string{false: colors("wgb"), true: colors("rk") + "\x00\x00\xff\x80"} {
		got := fixture.Load[*image.NRGBA](with(t, header{width: 3, height: 1, composeGroups: compose}.file(content)), "hero.ase")
		fixture.Equal(t, "pixels", got.Pix, []byte(want))
	}
}

func TestTheOpacitiesOfCelAndLayerMultiply(t *testing.T) {
	env := with(t, header{width: 1, height: 1}.file(frame(0, layer{fade: 127}.chunk(), cel{fade: 127}.showing("r"))))
	fixture.Equal(t, "straight", fixture.Load[*image.NRGBA](env, "hero.ase").NRGBAAt(0, 0), color.NRGBA{255, 0, 0, 64})
	fixture.Equal(t, "premultiplied", fixture.Load[*image.RGBA](env, "hero.ase").RGBAAt(0, 0), color.RGBA{64, 0, 0, 64})
}

func TestIndicesFollowEachFramesPalette(t *testing.T) {
	file := header{width: 3, height: 1, depth: 8}.file(
		frame(0, chunk(0x0011, 1, "\x00\x02", "\x3f\x3f\x3f\x3f\x00\x00"), layer{flags: background}.chunk(), layer{}.chunk(),
			cel{}.of(0, 1, 1, "\x00"), cel{layer: 1, x: 1}.of(0, 2, 1, "\x01\x00")),
		frame(0, chunk(0x2019, [3]uint32{2, 1, 1}, [8]byte{}, 1, colors("g"), text("leaf")), cel{layer: 1, x: 1}.linkedTo(0)))
	fixture.Equal(t, "frames", drawn(with(t, file), Params{}), "wr. .g.")
}

func tiled(tilesetFlags uint32, x int, cells ...uint32) string {
	tiles := deflated(colors("kkkk" + "rgbw"))
	return header{width: 2, height: 2}.file(frame(0,
		chunk(0x2023, uint32(0), tilesetFlags, uint32(2), 2, 2, [16]byte{}, text("ground"), uint32(len(tiles)), tiles),
		layer{kind: tilemap}.chunk(),
		cel{x: x}.of(3, len(cells), 1, 32, [4]uint32{0x1fffffff, flipX, flipY, flipDiagonal}, [10]byte{}, deflated(pack(cells)))))
}

const flipX, flipY, flipDiagonal = 1 << 31, 1 << 30, 1 << 29

func TestTilesAreFlippedAndCutToTheCanvas(t *testing.T) {
	for cell, want := range map[uint32]string{
		0: "....", 1: "rgbw", 7: "....", 1 | flipX: "grwb", 1 | flipY: "bwrg", 1 | flipDiagonal: "rbgw", 1 | flipDiagonal | flipX: "brwg",
	} {
		fixture.Equal(t, "tile", drawn(with(t, tiled(6, 0, cell)), Params{}), want)
	}
	fixture.Equal(t, "halves of two tiles", drawn(with(t, tiled(6, -1, 1, 1|flipY)), Params{}), "gbwr")
	fixture.Equal(t, "tile 0 of an early file", drawn(with(t, tiled(2, 0, 0)), Params{}), "kkkk")
}

func TestLinkedFramesShareTheirPlace(t *testing.T) {
	env := with(t, header{width: 2, height: 1}.file(
		frame(0, layer{}.chunk(), cel{}.showing("r")), frame(0, cel{}.linkedTo(0)), frame(0, cel{x: 1}.linkedTo(1)), frame(0)))
	fixture.Equal(t, "frames", drawn(env, Params{}), "r. r. .r ..")
	f := fixture.Load[*atlas.Atlas](env, "hero.ase").Frames
	fixture.Equal(t, "shared", []bool{f[0].Rect == f[1].Rect, f[1].Rect == f[2].Rect}, []bool{true, false})
}

func TestFramesLieApartOnSheetsThatAGPUTakes(t *testing.T) {
	for size, want := range map[image.Point]int{{16, 16}: 1, {1000, 700}: 5, {3, 2000}: 1, {2047, 1}: 1, {5000, 3000}: 97} {
		sheets, places := layOut(97, size)
		fixture.Equal(t, size.String()+" sheets", len(sheets), want)
		for i, p := range places {
			sheet := sheets[p.sheet]
			if p.rect.Size() != size || !p.rect.In(image.Rectangle{Max: sheet}) || sheet != size && max(sheet.X, sheet.Y) > maxSheetSide {
				t.Fatalf("%v lies at %v on a sheet of %v", size, p.rect, sheet)
			}
			for _, q := range places[:i] {
				if p.sheet == q.sheet && p.rect.Inset(-gap).Overlaps(q.rect) {
					t.Fatalf("%v touches %v", p.rect, q.rect)
				}
			}
		}
	}
}

func TestAPictureTakesTheParamsOfImages(t *testing.T) {
	got := fixture.Load[*image.RGBA](with(t, dressed), "hero.ase", assets.With(images.Params{MaxSize: 3}))
	fixture.Equal(t, "size", got.Rect.Size(), image.Pt(3, 1))
}

func TestSavingTheFileShowsInTheAtlas(t *testing.T) {
	a, err := fixture.Resave[*atlas.Atlas](with(t, dressed), "hero.ase", "hero.ase", tiled(6, 0, 1))
	fixture.Must(t, err)
	fixture.Equal(t, "frame", letters(a.Image(a.Frames[0])), "rgbw")
}
