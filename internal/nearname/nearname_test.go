package nearname_test

import (
	"testing"

	"github.com/larder-go/larder/internal/nearname"
)

func TestClosest(t *testing.T) {
	names := []string{"a.png", "background.png", "frame_01.png", "frame_02.png", "Hero.aseprite", "hero.png", "jump.ogg", "sprites", "zoë.txt", ".hidden"}
	for typed, want := range map[string]string{
		"HERO.PNG":      "hero.png",
		"heor.png":      "hero.png",
		"her.png":       "hero.png",
		"heroo.png":     "hero.png",
		"hero.pgn":      "hero.png",
		"hero.png ":     "hero.png",
		"a.pgn":         "a.png",
		"zoe.txt":       "zoë.txt",
		"sprite":        "sprites",
		"jump.wav":      "jump.ogg",
		"jump":          "jump.ogg",
		"bakcgrund.png": "background.png",
		"frame_2.png":   "frame_02.png",
		"frame-02.png":  "frame_02.png",
		"frame_03.png":  "",
		"b.png":         "",
		"bump.png":      "",
		"halo.png":      "",
		".other":        "",
		"sprites":       "",
		"":              "",
	} {
		if got, ok := nearname.Closest(typed, names); got != want || ok != (want != "") {
			t.Errorf("%q: got %q, %v; want %q", typed, got, ok, want)
		}
	}
}
