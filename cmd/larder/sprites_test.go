package main

import (
	"errors"
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// blankSprite is an Aseprite file of two empty frames, 3 by 2 pixels.
var blankSprite = "\x00\x00\x00\x00\xe0\xa5\x02\x00\x03\x00\x02\x00\x20\x00" + strings.Repeat("\x00", 114) +
	strings.Repeat("\x10\x00\x00\x00\xfa\xf1"+strings.Repeat("\x00", 10), 2)

func TestAnAsepriteFileLoadsAsAnAtlas(t *testing.T) {
	pack := zipOf(t, files{"hero.aseprite": blankSprite})
	wantWords(t, larder(t, exitOK, "load", "--json", pack, "hero.aseprite").stdout, "atlas.Atlas", `"frames":2`)
}

func TestAPluginKeepsAsepritesFiles(t *testing.T) {
	m, err := assets.New(datasource.NewMemory(), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	plugin := assets.Loader[*image.RGBA]{
		Extensions: []string{".aseprite"},
		Load:       func(*assets.LoadContext) (*image.RGBA, error) { return new(image.RGBA), nil },
	}
	if err := errors.Join(assets.Register(m, plugin), installAseprite(m)); err != nil {
		t.Error(err)
	}
}

func TestARenamedSheetIsOneFinding(t *testing.T) {
	pack := zipOf(t, files{
		"hero.json": atlasOf("old.png"), "hero.png": picture(4, 2),
		"bat.json": atlasOf("old_0.png"), "bat.png": picture(4, 3),
		"lost.json": atlasOf("old-1.png"), "rat.json": atlasOf("rat_1.png"),
	})
	want := []string{
		"error broken_reference lost.json [old-1.png]",
		"error broken_reference rat.json [rat_1.png]",
		"warning found_elsewhere bat.json [old_0.png bat.png]",
		"warning found_elsewhere hero.json [old.png hero.png]",
	}
	if got := findingsOf(t, exitFailure, pack); !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
