// Artist draws the game's first pictures, maps and sounds, and writes them below
// the current folder, and a few for ebitenassets/examples/hello. It needs oggenc.
// The game never runs it: the files are ordinary ones, to be
// changed in any editor, and running it again overwrites such changes.
//
//	go run ./internal/artist
package main

import (
	"bytes"
	"image/png"
	"log"
	"os"
	"path/filepath"
)

// A folder collects files by their path in it.
type folder map[string][]byte

func (f folder) picture(name string, c canvas) {
	var b bytes.Buffer
	if err := png.Encode(&b, c.NRGBA); err != nil {
		log.Fatal(err)
	}
	f[name] = b.Bytes()
}

func (f folder) write(dir string) {
	for name, data := range f {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			log.Fatal(err)
		}
		if err := os.WriteFile(path, data, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func main() {
	content := folder{}
	content.picture("tiles/meadow.png", meadowSheet(summer))
	content.picture("tiles/cellar.png", cellarSheet())
	content["tiles/meadow.tsx"] = meadowTileset()
	content["tiles/cellar.tsx"] = cellarTileset()
	content.props("orchard", orchardProps(summer))
	content.props("cellar", cellarProps())
	content["maps/orchard.tmx"] = orchard()
	content["maps/cellar.tmx"] = cellar()
	content.atlas("hero", heroAnimations())
	slime, things := thingAnimations()
	content.atlas("things", things)
	content["sprites/slime.aseprite"] = aseprite(slime)
	content["music/theme.ogg"] = ogg(theme())
	content.font()
	content.sounds()
	content.write("content")

	folder{
		"hero.aseprite": aseprite(heroAnimations()...), "theme.ogg": content["music/theme.ogg"], "chime.wav": content["sounds/gather.wav"],
		"meadow.png": content["tiles/meadow.png"], "cottage.png": content["props/cottage.png"],
	}.write("../../ebitenassets/examples/hello/content")

	// The mod holds only the pictures that differ.
	snowy, mod := folder{}, folder{}
	snowy.picture("tiles/meadow.png", meadowSheet(winter))
	snowy.props("orchard", orchardProps(winter))
	for name, data := range snowy {
		if !bytes.Equal(data, content[name]) {
			mod[name] = data
		}
	}
	mod.write("mods/winter")
}
