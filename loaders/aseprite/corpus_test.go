package aseprite

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func reference(t *testing.T, dir, name string) image.Image {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name+".png"))
	fixture.Must(t, err)
	picture, err := png.Decode(bytes.NewReader(data))
	fixture.Must(t, err)
	return picture
}

func sameStraight(t *testing.T, name string, got *image.NRGBA, want image.Image) {
	t.Helper()
	fixture.Equal(t, name+" bounds", got.Rect, want.Bounds())
	for y := range got.Rect.Dy() {
		for x := range got.Rect.Dx() {
			if g, w := got.NRGBAAt(x, y), color.NRGBAModel.Convert(want.At(x, y)).(color.NRGBA); g != w && g.A|w.A != 0 {
				t.Errorf("%s differs at %d,%d: %v, want %v", name, x, y, g, w)
				return
			}
		}
	}
}

func samePremultiplied(t *testing.T, name string, got *image.RGBA, want image.Image) {
	t.Helper()
	converted := image.NewRGBA(want.Bounds())
	draw.Draw(converted, converted.Rect, want, image.Point{}, draw.Src)
	if got.Rect != converted.Rect || !bytes.Equal(got.Pix, converted.Pix) {
		t.Errorf("%s differs from its reference", name)
	}
}

func TestFirstFramesEqualAsepritesOwn(t *testing.T) {
	if testing.Short() {
		t.Skip("blends millions of pixels")
	}
	dir := corpus.Dir(t, "aseprite")
	env, names := fixture.Dir(t, dir, Module(), ".aseprite")
	compared := 0
	for _, name := range names {
		a, title := fixture.Load[*atlas.Atlas](env, name), strings.TrimSuffix(name, ".aseprite")
		// These pictures show a strip of frames, a tileset and an extruded edge.
		other := slices.Contains([]string{"layers_and_tags", "tileset", "util_extrude"}, title)
		if _, err := os.Stat(filepath.Join(dir, title+".png")); err != nil || other {
			continue
		}
		compared++
		want := reference(t, dir, title)
		sameStraight(t, name, fixture.Load[*image.NRGBA](env, name), want)
		samePremultiplied(t, name, fixture.Load[*image.RGBA](env, name), want)
		samePremultiplied(t, name+" in its atlas", a.Image(a.Frames[0]), want)
	}
	fixture.Equal(t, "files and references", []int{len(names), compared}, []int{43, 29})
	fixture.Equal(t, "warned", env.Logged("WARN"), false)
}

func TestLaterFramesAndSingleLayersEqualAsepritesOwn(t *testing.T) {
	dir := corpus.Dir(t, "aseprite")
	env, _ := fixture.Dir(t, dir, Module())
	for title, frames := range map[string]int{"indexed": 1, "layers_and_tags": 4, "linked_cels": 3, "transparency": 2} {
		a := fixture.Load[*atlas.Atlas](env, title+".aseprite")
		for i := range frames {
			name := fmt.Sprintf("%s_%02d", title, i+1)
			samePremultiplied(t, name, a.Image(a.Frames[i]), reference(t, dir, name))
		}
	}
	for name, c := range map[string]struct {
		file, layer string
		frame       int
	}{
		"single_layer":       {"layers_and_tags", "Layer 1", 2},
		"tilemap_multi_map1": {"tilemap_multi", "Tilemap 1", 0},
		"tilemap_multi_map2": {"tilemap_multi", "Tilemap 2", 0},
	} {
		a := fixture.Load[*atlas.Atlas](env, c.file+".aseprite", assets.With(Params{Layers: c.layer}))
		samePremultiplied(t, name, a.Image(a.Frames[c.frame]), reference(t, dir, name))
	}
}

func TestUserDataAndSlicesOfAsepritesOwnFiles(t *testing.T) {
	env, _ := fixture.Dir(t, corpus.Dir(t, "aseprite"), Module())
	a := fixture.Load[*atlas.Atlas](env, "user_data.aseprite")
	fixture.Equal(t, "user data",
		[]string{a.Data, a.Layers[0].Data, a.Layers[0].Cels[0].Data, a.Animations[0].Data, a.Animations[1].Data, a.Animations[2].Data},
		[]string{"test_user_data_sprite", "test_user_data_layer", "test_user_data_cel", "test_user_data_tag_0", "", "test_user_data_tag_2"})
	slices := fixture.Load[*atlas.Atlas](env, "slice_advanced.aseprite").Slices
	fixture.Equal(t, "a pivot and a centre", []any{len(slices[0].Keys), slices[0].Keys[0].Pivot, slices[1].Keys[0].Center},
		[]any{4, image.Pt(4, 10), image.Rect(3, 3, 5, 5)})
}
