package tiled_test

import (
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

func sheetAt(source string) string {
	return `<tileset firstgid="1" tilewidth="8" tileheight="8"><image source="` + source + `" width="8" height="8"/></tileset>`
}

func TestAReferenceThatIsRefusedIsNamedWithItsCause(t *testing.T) {
	for body, words := range map[string][]string{
		sheetAt("../art/s.png"):                                   {`line 2: "../art/s.png"`, "leaves the source's root"},
		sheetAt(`C:\art\s.png`):                                   {`s.png"`, "operating-system path"},
		`<tileset firstgid="1" source="../s.tsx"/>`:               {`"../s.tsx"`, "leaves the source's root"},
		`<objectgroup><object template="../o.tx"/></objectgroup>`: {`"../o.tx"`, "leaves the source's root"},
		`<tileset firstgid="1" source=":/automap-tiles.tsx"/>`:    {`":/automap-tiles.tsx"`, "built into the Tiled editor"},
	} {
		env := with(t, fixture.Files{"a.tmx": tmx("", body)})
		_ = fixture.Refused[*tiled.Map](env, "a.tmx", words...)
		fixture.Equal(t, "assets, of which the refused path is none", len(env.Assets()), 1)
	}
}

func TestAPictureOutsideTheSourceIsNoFaultIfPicturesAreSkipped(t *testing.T) {
	for source, want := range map[string]string{"../../art/s.png": "../art/s.png", `C:\art\s.png`: "C:/art/s.png"} {
		env := with(t, fixture.Files{"maps/a.tmx": tmx("", sheetAt(source)+csvLayer("1,0,0,0"))})
		m := fixture.Load[*tiled.Map](env, "maps/a.tmx", assets.With(tiled.Params{SkipImages: true}))
		fixture.Equal(t, source, *m.Tilesets[0].Image, tiled.Image{Path: want, Width: 8, Height: 8})
	}
}

func TestTheLastOfARepeatedKeyWinsAsInTiled(t *testing.T) {
	env := with(t, fixture.Files{"a.tmj": `{"type": "map", "tilewidth": 1, "tileheight": 1,` + "\n" + `"tilewidth": 2}`})
	fixture.Equal(t, "width", fixture.Load[*tiled.Map](env, "a.tmj").TileWidth, 2)
	fixture.Equal(t, "warned", env.Logged("twice", "tilewidth"), true)
}
