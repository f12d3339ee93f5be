package tiled_test

import (
	"errors"
	"io/fs"
	"math"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	zipped := pack("gzip", 1, 2, 3, 4)
	for want, text := range map[string]string{
		"line 2: element <layer> closed by </map>":       tmx("", "<layer>"),
		"line 3, column 1: invalid character":            "{\n\"a\":1,\n}",
		`line 3: the layer's opacity is "0,5"`:           "{\"tilewidth\":1,\"tileheight\":1,\n\"layers\":[\n{\"opacity\":\"0,5\"}]}",
		`line 2: layer "": the data has 3 cells, but`:    tmx("", csvLayer("1,2,3")),
		"more than the 4 cells":                          tmx("", packedLayer("zstd", make([]uint32, 1<<16)...)),
		`cell 2 is "x"`:                                  tmx("", csvLayer("1,x,3,4")),
		"none of gzip, zlib and zstd":                    tmx("", packedLayer("lzma", 1, 2, 3, 4)),
		"gzip data: unexpected EOF":                      tmx("", `<layer><data encoding="base64" compression="gzip">`+zipped[:len(zipped)-8]+`</data></layer>`),
		"not base64":                                     tmx("", `<layer><data encoding="base64">!!</data></layer>`),
		`orientation is "round"`:                         tmx(`orientation="round"`, ""),
		"holds a Tiled tileset, not a map":               rockTSX,
		"holds no Tiled map":                             `{"name":"x"}`,
		"neither Tiled's XML nor its JSON":               "import React from 'react'",
		"operating-system path":                          tmx("", `<tileset firstgid="1" source="C:/art/rock.tsx"/>`),
		`tileset "x" needs a tilewidth and a tileheight`: tmx("", `<tileset name="x"><image source="art/rock.png"/></tileset>`),
	} {
		_ = fixture.Refused[*tiled.Map](with(t, fixture.Files{"a.tmx": text}), "a.tmx", "a.tmx", want)
	}
	for want, text := range fixture.Impostors {
		r := with(t, fixture.Files{"a.tmx": text, "b.tmx": tmx("", useRock), "art/rock.tsx": text})
		_ = fixture.Refused[*tiled.Map](r, "a.tmx", want)
		_ = fixture.Refused[*tiled.Map](r, "b.tmx", want, "rock.tsx")
	}
}

func TestAMapWithAMissingPictureFailsUntilItAppears(t *testing.T) {
	r := with(t, fixture.Files{"a.tmx": tmx("", `<imagelayer><image source="sky.png"/></imagelayer>`)})
	if err := fixture.Refused[*tiled.Map](r, "a.tmx", "sky.png"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	r.Save("sky.png", rockPNG)
	fixture.Await(r, "a.tmx", func(m *tiled.Map) bool { return m.Layers[0].Image.Width == 30 })
}

func TestATilesetAndATemplateThatNeedEachOtherAreACycle(t *testing.T) {
	r := with(t, fixture.Files{
		"a.tsx": `<tileset><tile id="0"><objectgroup><object template="a.tx"/></objectgroup></tile></tileset>`,
		"a.tx":  `<template><tileset firstgid="1" source="a.tsx"/><object gid="1"/></template>`,
	})
	if err := fixture.Refused[*tiled.Tileset](r, "a.tsx"); !errors.Is(err, assets.ErrCycle) {
		t.Errorf("got %v", err)
	}
}

func TestInputPastALimitIsRefusedByName(t *testing.T) {
	const huge = `width="999999999" height="999999999"`
	four := csvLayer("1,1,1,1")
	for _, c := range []struct {
		limits     tiled.Limits
		text, want string
	}{
		{tiled.Limits{}, tmx("", `<layer `+huge+`><data encoding="csv">1</data></layer>`), "MaxCells is 67108864"},
		{tiled.Limits{}, tmx("", `<layer `+huge+`><data><tile/></data></layer>`), "MaxCells"},
		{tiled.Limits{}, tmx(`infinite="1"`, `<layer><data><chunk `+huge+`/></data></layer>`), "MaxCells"},
		{tiled.Limits{MaxCells: 7}, tmx("", four+"<group>"+four+"</group>"), "MaxCells is 7"},
		{tiled.Limits{MaxCells: 300}, tmx(`infinite="1"`, `<layer><data><chunk x="15" width="2" height="1">1,1</chunk></data></layer>`), "MaxCells"},
		{tiled.Limits{}, tmx("", strings.Repeat("<group>", 200)), "nesting limit is 128"},
		{tiled.Limits{MaxDepth: 3}, caveJSON, "nesting limit is 3"},
		{tiled.Limits{MaxValues: 50}, caveXML, "MaxValues is 50"},
		{tiled.Limits{MaxValues: 50}, caveJSON, "MaxValues is 50"},
		{tiled.Limits{MaxValues: 100}, tmx("", useRock+`<tileset source="other.tsx"/>`), "MaxValues is 100"},
		{tiled.Limits{MaxValues: 100}, tmx("", strings.Repeat("<group/>", 10)), "MaxValues is 100"},
		{tiled.Limits{MaxPixels: 1000}, tmx("", embeddedImageLayer+embeddedImageLayer), "MaxPixels is 1000"},
	} {
		if err := fixture.Refused[*tiled.Map](withLimits(t, c.limits, fixture.Files{"a.tmx": c.text}), "a.tmx", c.want); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%v is not ErrTooLarge", err)
		}
	}
	r := withLimits(t, tiled.Limits{MaxCells: 8}, fixture.Files{"a.tmx": tmx("", four+four)})
	fixture.Equal(t, "cells at the limit", fixture.Load[*tiled.Map](r, "a.tmx").CellCount(), 8)
}

func TestEmbeddedPicturesAreCountedBeforeAnyIsDecoded(t *testing.T) {
	layer := `<imagelayer><image><data encoding="base64">` + fixture.WideGIF + `</data></image></imagelayer>`
	fuzzcheck.Frugal(t, 0)
	_ = fixture.Refused[*tiled.Map](withLimits(t, tiled.Limits{MaxPixels: 1 << 24}, fixture.Files{"a.tmx": tmx("", layer+layer)}), "a.tmx", "tiled.Limits.MaxPixels")
}

func TestALimitThatIsNotPositiveIsItsDefaultAndTheLargestRefusesNothing(t *testing.T) {
	for _, limits := range fixture.GenerousLimits[tiled.Limits]() {
		files := fixture.Files{"maps/a.tmx": caveXML, "maps/a.tmj": caveJSON, "a.tmx": tmx("", packedLayer("zlib", 1, 2, 3, 4)+embeddedImageLayer)}
		r := withLimits(t, limits, files)
		for name := range files {
			fixture.Load[*tiled.Map](r, name)
		}
	}
	for setting, want := range map[int]string{-1: "is 128 levels", math.MaxInt: "is 10000 levels"} {
		r := withLimits(t, tiled.Limits{MaxDepth: setting}, fixture.Files{"a.tmx": strings.Repeat("<group>", 20_000), "a.tmj": strings.Repeat(`{"a":`, 20_000)})
		_ = fixture.Refused[*tiled.Map](r, "a.tmx", want)
		_ = fixture.Refused[*tiled.Map](r, "a.tmj", want)
	}
}

func FuzzXML(f *testing.F) {
	fuzz(f, caveXML, rockTSX, tmx("", useRock+packedLayer("zlib", 1, 2, 3, 4)+packedLayer("zstd", 1, 2, 3, 4)+embeddedImageLayer),
		tmx(`infinite="1" orientation="hexagonal" staggeraxis="x"`, useRock+`<layer><data><chunk x="-3" y="5" width="1" height="2"><tile gid="1"/><tile/></chunk></data></layer>`),
		tmx("", `<objectgroup><object template="/t.tx"/></objectgroup>`), `<template>`+useRock+`<object gid="1"/></template>`)
}

func FuzzJSON(f *testing.F) {
	fuzz(f, caveJSON, worldJSON, `{"type":"template","object":{"polyline":[{"x":1,"y":2}]}}`,
		`{"tilewidth":1,"tiles":{"0":{"image":"/art/rock.png"}},"tileproperties":{"0":{"a":1}},"tilepropertytypes":{"0":{"a":"int"}}}`,
		`{"infinite":true,"tilewidth":1,"tileheight":1,"layers":[{"chunks":[{"x":-1,"y":0,"width":1,"height":1,"data":[1]}]}]}`)
}

// fuzz checks that nothing panics, and that a map that loads can be drawn and agrees with itself.
func fuzz(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(strings.NewReplacer(`"../art`, `"/art`, `"..\/art`, `"/art`, `"../a.tmx`, `"b.tmx`).Replace(seed))
	}
	f.Fuzz(func(t *testing.T, text string) {
		fuzzcheck.Frugal(t, len(text))
		tiled.IsMap([]byte(text))
		r := withLimits(t, tiled.Limits{MaxCells: 1 << 16}, fixture.Files{"a": text, "t.tx": `<template>` + useRock + `<object gid="2"/></template>`})
		m, err := fixture.Try[*tiled.Map](r, "a")
		if err != nil {
			_, _ = fixture.Try[*tiled.Tileset](r, "a")
			_, _ = fixture.Try[*tiled.Template](r, "a")
			if w, err := fixture.Try[*tiled.World](r, "a"); err == nil {
				w.Place("r1_2.tmx")
			}
			return
		}
		for l := range m.AllLayers() {
			for at, cell := range l.Cells() {
				fixture.Equal(t, "At", l.At(at.X, at.Y), cell)
			}
			for s := range m.Sprites(l, 1e9) {
				if s.Image.Pixels == nil {
					t.Fatal("a sprite has no pixels")
				}
			}
		}
	})
}
