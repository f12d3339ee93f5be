package tiled_test

import (
	"errors"
	"image"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

const worldJSON = `{"maps": [{"fileName": "../a.tmx", "x": -20, "y": 5, "width": 20, "height": 30}, {"fileName": "gone.tmx"}],
"patterns": [{"regexp": "r(-?\\d+)_(\\d+)\\.tmx", "multiplierX": 100, "multiplierY": -50, "offsetX": 7, "mapWidth": 90},
{"regexp": "one(\\d+)"}],
"properties": [{"name": "music", "type": "string", "value": "calm"}], "onlyShowAdjacentMaps": true, "type": "world"}`

func withWorld(t *testing.T) *fixture.Env {
	return with(t, fixture.Files{"maps/w.world": worldJSON, "a.tmx": tmx("", useRock+csvLayer("1,1,1,0"))})
}

func TestAWorldLinksItsMapsAndOutlivesAMissingOne(t *testing.T) {
	w := fixture.Load[*tiled.World](withWorld(t), "maps/w.world", assets.With(tiled.Params{SkipImages: true}))
	fixture.Equal(t, "settings", []any{w.OnlyShowAdjacentMaps, w.Properties["music"].Value}, []any{true, "calm"})
	fixture.Equal(t, "the first", []any{w.Maps[0].Path, w.Maps[0].Bounds}, []any{"a.tmx", image.Rect(-20, 5, 0, 35)})
	m, err := w.Maps[0].Map.Wait(t.Context())
	fixture.Must(t, err)
	fixture.Equal(t, "cells, and pixels skipped", []any{m.CellCount(), m.Tilesets[0].Image.Pixels == nil}, []any{3, true})
	_, err = w.Maps[1].Map.Wait(t.Context())
	fixture.Mentions(t, err, "maps/gone.tmx")
}

func TestAWorldPlacesMapsByListAndByPatternWithoutLoadingThem(t *testing.T) {
	env := withWorld(t)
	w := fixture.Load[*tiled.World](env, "maps/w.world", assets.With(tiled.Params{SkipMaps: true}))
	fixture.Equal(t, "assets", len(env.Assets()), 1)
	fixture.Equal(t, "warned", env.Logged("pattern", "line=3", "two numbers"), true)
	for name, want := range map[string]image.Rectangle{
		"a.tmx": image.Rect(-20, 5, 0, 35), "maps/r-2_3.tmx": image.Rect(-193, -150, -103, -100),
		"r1_1.tmx": {}, "maps/one1.tmx": {}, "maps/r99999999_1.tmx": {},
	} {
		got, ok := w.Place(name)
		fixture.Equal(t, name, []any{got, ok}, []any{want, !want.Empty()})
	}
}

func TestTheCorpusWorldsPlaceTheirMaps(t *testing.T) {
	env, _ := fixture.Dir(t, corpus.Dir(t, "tiled-encodings"), tiled.Module())
	for world, want := range map[[2]string]image.Rectangle{
		{"world_basic.world", "map02.tmx"}:              image.Rect(960, 0, 1920, 640),
		{"world_pattern.world", "map-x04-y01-town.tmx"}: image.Rect(2800, 240, 3440, 720),
	} {
		got, _ := fixture.Load[*tiled.World](env, "rs-tiled/world/"+world[0]).Place("rs-tiled/world/" + world[1])
		fixture.Equal(t, world[0], got, want)
	}
}

func TestWorldFaultsAreNamed(t *testing.T) {
	for content, words := range map[string]string{
		`{"maps": [{"x": 1}]}`:                  "has no fileName",
		`{"maps": [{"fileName": "../b.tmx"}]}`:  `"../b.tmx": invalid path`,
		`{"type": "map", "layers": []}`:         "holds a Tiled map, not a world",
		`<sdf version="1.6"><world/></sdf>`:     "holds no Tiled world",
		`{"maps": [{"fileName": "a", "x": []}]`: "line 1",
	} {
		_ = fixture.Refused[*tiled.World](with(t, fixture.Files{"w.world": content}), "w.world", words)
	}
	huge := `{"patterns": [{"regexp": "(a)(b)` + strings.Repeat("[a-z]{1000}", 1000) + `"}]}`
	if err := fixture.Refused[*tiled.World](with(t, fixture.Files{"w.world": huge}), "w.world", "MaxValues"); !errors.Is(err, assets.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestKindsAreToldApartWhateverComesFirst(t *testing.T) {
	padding := `{"editorsettings": "` + strings.Repeat("x", 20_000) + `", `
	for content, want := range map[string][4]bool{
		padding + `"tilesets": [], "layers": [], "tilewidth": 1, "type": "map"}`:   {0: true},
		padding + `"tiles": [{"type": "map"}], "tilewidth": 1, "type": "tileset"}`: {1: true},
		padding + `"object": {}, "type": "template"}`:                              {2: true},
		padding + worldJSON[1:]:                 {3: true},
		`{"type": "world", "maps": ["forest"]}`: {},
		`{"type": "world", "name": "fileName"}`: {},
	} {
		data := []byte(content)
		fixture.Equal(t, content[max(0, len(content)-60):], [4]bool{tiled.IsMap(data), tiled.IsTileset(data), tiled.IsTemplate(data), tiled.IsWorld(data)}, want)
	}
}
