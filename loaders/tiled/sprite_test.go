package tiled_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

// corners says where a sprite's top left and top right corners land.
func corners(s tiled.Sprite) string {
	t, w := s.Transform, float64(s.Source.Dx())
	round := func(v float64) int { return int(math.Round(v)) }
	return fmt.Sprintf("%d,%d %d,%d", round(t[2]), round(t[5]), round(t[0]*w+t[2]), round(t[3]*w+t[5]))
}

func allCorners(m *tiled.Map) (out []string) {
	for s := range m.Sprites(m.Layers[0], 0) {
		out = append(out, corners(s))
	}
	return out
}

func TestFlipsTurnATileWithinItsCell(t *testing.T) {
	const h, v, d = tiled.FlipHorizontal, tiled.FlipVertical, tiled.FlipDiagonal
	for flags, want := range map[tiled.Cell]string{
		0: "0,0 10,0", h: "10,0 0,0", v: "0,10 10,10", h | v: "10,10 0,10",
		d: "0,0 0,10", d | h: "10,0 10,10", d | v: "0,10 0,0", d | h | v: "10,10 10,0",
	} {
		fixture.Equal(t, fmt.Sprintf("flags %x", flags), allCorners(loadMap(t, tmx("", useRock+csvLayer(fmt.Sprint(flags|1, ",0,0,0"))))), []string{want})
	}
	halfTurn := csvLayer(fmt.Sprint(d|tiled.RotateHex120|1, ",0,0,0"))
	fixture.Equal(t, "60° and 120°", allCorners(loadMap(t, tmx(`orientation="hexagonal"`, useRock+halfTurn))), []string{"10,10 0,10"})
}

func TestCellsAreDrawnInPlaceAndFromBackToFront(t *testing.T) {
	for attributes, want := range map[string][]string{
		`renderorder="right-down"`: {"0,0 10,0", "10,0 20,0", "0,10 10,10", "10,10 20,10"},
		`renderorder="left-up"`:    {"10,10 20,10", "0,10 10,10", "10,0 20,0", "0,0 10,0"},
		`orientation="isometric"`:  {"5,0 15,0", "0,5 10,5", "10,5 20,5", "5,10 15,10"},
		`orientation="staggered"`:  {"0,0 10,0", "10,0 20,0", "5,5 15,5", "15,5 25,5"},
		`orientation="hexagonal" hexsidelength="4" staggeraxis="x" staggerindex="even"`: {"7,0 17,0", "0,5 10,5", "7,10 17,10", "0,15 10,15"},
		`orientation="oblique" skewx="3" skewy="1"`:                                     {"0,0 10,0", "10,1 20,1", "3,10 13,10", "13,11 23,11"},
	} {
		fixture.Equal(t, attributes, allCorners(loadMap(t, tmx(attributes, useRock+csvLayer("1,1,1,1")))), want)
	}
}

func TestATileObjectStandsOnItsPlaceAndTurnsAboutIt(t *testing.T) {
	m := loadMap(t, tmx("", useRock+`<objectgroup offsetx="100">
		<object gid="1" x="0" y="50" width="20" height="30" rotation="90"/>
		<object gid="1" x="0" y="40" width="20" height="30"/>
		<object gid="1" visible="0"/><object width="5" height="5"/></objectgroup>`))
	fixture.Equal(t, "by rising Y", allCorners(m), []string{"100,10 120,10", "130,50 130,70"})
}

func TestASpriteShowsTheFrameOfItsTime(t *testing.T) {
	m := fixture.Load[*tiled.Map](with(t, fixture.Files{"maps/a.tmx": caveXML}), "maps/a.tmx")
	s, _ := m.Sprite(m.Layer("ground"), 2, 0, 120e6)
	fixture.Equal(t, "source, and place with the offsets of tileset, layer and group", s.Source.String()+" "+corners(s), "(21,11)-(29,19) 28,19 36,19")
	fixture.Equal(t, "image layer", corners(slices.Collect(m.Sprites(m.Layer("sky"), 0))[0]), "10,20 40,20")
}
