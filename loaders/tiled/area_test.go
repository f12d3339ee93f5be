package tiled_test

import (
	"image"
	"maps"
	"slices"
	"testing"

	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

func TestSpritesInARectangleComeInTheOrderOfAll(t *testing.T) {
	area := image.Rect(-3, -5, 12, 4)
	for name, grid := range sceneGrids() {
		files := maps.Clone(sceneFiles)
		files["a.tmx"] = scene{layers: chunkedLayer(""), attributes: `infinite="1"`}.text(grid)
		m := fixture.Load[*tiled.Map](fixture.New(t, files, tiled.Module()), "a.tmx")
		layer, inside := m.Layers[0], map[tiled.Sprite]bool{}
		for at := range layer.Cells() {
			if s, ok := m.Sprite(layer, at.X, at.Y, 0); ok && at.In(area) {
				inside[s] = true
			}
		}
		want := slices.DeleteFunc(slices.Collect(m.Sprites(layer, 0)), func(s tiled.Sprite) bool { return !inside[s] })
		if got := slices.Collect(m.SpritesIn(layer, area, 0)); len(got) < 50 || !slices.Equal(got, want) {
			t.Errorf("%s: got %d sprites, want %d in the order of Sprites", name, len(got), len(want))
		}
	}
}
