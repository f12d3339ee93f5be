package mention

import (
	"slices"
	"strings"
	"testing"
)

var source = []string{
	"icon.png", "maps/Café & bar (1).tmx", "maps/tiles.png", "old/tiles.png", "sounds/hit.wav", "sounds/notes.txt",
	"sprites/walk_01.png", "sprites/walk_n.png", "sprites/walker.png", "sprites/boss/idle.png",
}

func wantFiles(t *testing.T, of string, got []string, want string) {
	t.Helper()
	if got := strings.Join(slices.Compact(slices.Sorted(slices.Values(got))), " "); got != want {
		t.Errorf("%q names %q, want %q", of, got, want)
	}
}

func TestWhatAStringNames(t *testing.T) {
	x := NewIndex(source, "content")
	for text, want := range map[string]string{
		`.\Sounds\HIT.wav`:      "sounds/hit.wav",
		"../hit.wav":            "sounds/hit.wav",
		"hit":                   "sounds/hit.wav",
		"maps/tiles.png":        "maps/tiles.png",
		"tiles.png":             "maps/tiles.png old/tiles.png",
		"sounds/":               "sounds/hit.wav sounds/notes.txt",
		"boss":                  "sprites/boss/idle.png",
		"walk_":                 "sprites/walk_01.png sprites/walk_n.png",
		"sprites/walke":         "sprites/walker.png",
		"_n.png":                "sprites/walk_n.png",
		".wav":                  "sounds/hit.wav",
		"sounds/%s.wav":         "sounds/hit.wav",
		"walk_%02d.png":         "sprites/walk_01.png",
		"%s/icon.png":           "icon.png",
		"sprites/{who}/idle":    "sprites/boss/idle.png",
		"sprites/*e*.png":       "sprites/walker.png",
		"sprites/**/idle.png":   "sprites/boss/idle.png",
		"content/icon.png":      "icon.png",
		"../content/%s.wav":     "sounds/hit.wav",
		"game/sounds/%s.txt":    "sounds/notes.txt",
		"screenshots/%s.png":    "",
		"content":               "",
		"content/*":             "",
		"walk":                  "",
		"":                      "",
		"/":                     "",
		".":                     "",
		"%s/%s":                 "",
		"%ss":                   "",
		"%vx%v":                 "",
		"\xff%s.png":            "",
		"cannot load %s: %v":    "",
		"maps/cafe\u0301 & b%s": "maps/Café & bar (1).tmx",
	} {
		wantFiles(t, text, x.ByString(text), want)
	}
	wantFiles(t, "a path into a pack", NewIndex(source, "").ByString("data/%s.wav"), "sounds/hit.wav")
}

func TestWhichSearchesCoverTheSource(t *testing.T) {
	x := NewIndex(source, "content")
	for text, want := range map[string]bool{
		"": true, ".": true, "**": true, "*/*.*": true, "[a-m]*": true, "content": true, "../content/*": true,
		"sounds": false, "saves": false, "content/sounds": false, "**/*.png": false,
	} {
		if x.CoversAll(text) != want {
			t.Errorf("%q: want %v", text, want)
		}
	}
}

func TestWhatContentNames(t *testing.T) {
	const bar = "maps/Café & bar (1).tmx"
	x := NewIndex(source, "content")
	for content, want := range map[string]string{
		`<image source="tiles.png"/><layer name="sounds"/>`: "maps/tiles.png",
		`{"a":"..\\old\\tiles.png"}`:                        "old/tiles.png",
		`{"a":"old\/tiles.png"}`:                            "old/tiles.png",
		`"C:/art/tiles.png"`:                                "maps/tiles.png old/tiles.png",
		`<p type="file" value="../sprites/boss"/>`:          "sprites/boss/idle.png",
		`"Caf\u00e9 \u0026 bar (1).tmx"`:                    bar,
		`Caf&#233; &amp; bar (1).tmx`:                       bar,
		`Caf%C3%A9%20&%20bar%20(1).tmx`:                     bar,
		"Caf\xe9 & bar (1).tmx":                             bar,
		"\xff\xfeh\x00i\x00t\x00.\x00w\x00a\x00v\x00":       "sounds/hit.wav",
		"\x00\x00\x00\x01AHIT.WAV\xfe\x00\x00":              "sounds/hit.wav",
		"favicon.png":                                       "",
	} {
		wantFiles(t, content, x.ByContent("maps/a.tmx", []byte(content), false), want)
	}
	for data, want := range map[string]string{
		"sound: hit\nframes: [walk_%d.png, 0.5]": "sounds/hit.wav sprites/walk_01.png",
		"folders:\n  - sounds\n  - boss":         "sounds/hit.wav sounds/notes.txt sprites/boss/idle.png",
		`(sounds "the old maps") (play icon)`:    "icon.png",
		`"*o*" "%s.o*" "*.wav"`:                  "sounds/hit.wav",
		`{"frames": "walk_"}`:                    "sprites/walk_01.png sprites/walk_n.png",
	} {
		wantFiles(t, data, x.ByContent("sprites/a.data", []byte(data), true), want)
	}
}
