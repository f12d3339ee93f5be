package aseprite

import (
	"image"
	"image/color"
	"math"
	"testing"
	"time"

	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func tag(name text, from, to int, direction byte, repeat int) string {
	return pack(from, to, direction, repeat, [6]byte{}, "\x01\x02\x03\x00", name)
}

func note(content text) string { return chunk(0x2020, uint32(1), content) }

func properties(maps uint32, values ...any) string {
	body := pack(values...)
	return chunk(0x2020, uint32(4), uint32(8+len(body)), maps, body)
}

var annotated = header{width: 2, height: 1}.file(
	frame(50,
		chunk(0x2008, uint32(1), [8]byte{}, uint32(7), [8]byte{2}, text("pub/ext")),
		properties(2, uint32(0), uint32(7),
			text("on"), 1, true, text("hp"), 4, -3, text("seed"), 9, uint64(math.MaxUint64), text("half"), 10, int32(1<<15),
			text("nan"), 12, math.NaN(), text("at"), 14, [2]int32{1, -2}, text("list"), 17, uint32(2), 0, 13, text(`"`), 17, uint32(1), 3, byte(200),
			uint32(7), uint32(1), text("box"), 18, uint32(1), text("r"), 16, [4]int32{1, 2, 3, 4}),
		chunk(0x2018, 4, [8]byte{}, tag("walk", 0, 2, 2, 0), tag("hit", 1, 2, 1, 2), tag("bob", 0, 2, 3, 2), tag("cut", 2, 5, 0, 0)),
		note("feet"), chunk(0x2020, uint32(2), colors("r")),
		layer{name: "body", kind: group}.chunk(), layer{name: "leg", depth: 1}.chunk(), note("solid"),
		chunk(0x2022, uint32(2), uint32(3), uint32(0), text("hand"), [11]int32{1, -1, 0, 3, 4, 1, 1, 1, 2, 2, -5}, [11]int32{9}), note("grip"),
		cel{layer: 1}.showing("r"), chunk(0x2006, [36]byte{}), note("step")),
	frame(0, cel{layer: 1}.showing("g")),
	frame(200, cel{layer: 1}.linkedTo(0)))

func TestTheAtlasHoldsWhatTheArtistSet(t *testing.T) {
	env := with(t, annotated)
	a := fixture.Load[*atlas.Atlas](env, "hero.ase")
	second, _ := a.Frame("hero 1.ase")
	fixture.Equal(t, "a frame with the header's duration", []any{second.Duration, second.Size, letters(a.Image(second))}, []any{70 * time.Millisecond, image.Pt(2, 1), "g."})
	for name, want := range map[string][]any{
		"walk": {[]int{0, 1, 2, 1}, true, 390 * time.Millisecond, "feet", color.NRGBA{1, 2, 3, 255}},
		"hit":  {[]int{2, 1, 2, 1}, false, 540 * time.Millisecond, "", color.NRGBA{255, 0, 0, 255}},
		"bob":  {[]int{2, 1, 0, 1, 2}, false, 590 * time.Millisecond, "", color.NRGBA{1, 2, 3, 255}},
		"cut":  {[]int{2}, true, 200 * time.Millisecond, "", color.NRGBA{1, 2, 3, 255}},
	} {
		n, _ := a.Animation(name)
		fixture.Equal(t, name, []any{n.Frames, n.Loop, n.Duration(), n.Data, n.Color}, want)
	}
	fixture.Equal(t, "warned of the tag", env.Logged("WARN", "tag=cut"), true)
	fixture.Equal(t, "slices", a.Slices, []atlas.Slice{{Name: "hand", Data: "grip", Keys: []atlas.SliceKey{
		{Frame: 1, Bounds: image.Rect(-1, 0, 2, 4), Center: image.Rect(1, 1, 2, 3), Pivot: image.Pt(2, -5)},
	}}})
	fixture.Equal(t, "layers", a.Layers, []atlas.Layer{
		{Name: "body"}, {Name: "leg", Group: "body", Data: "solid", Cels: []atlas.Cel{{Frame: 0, Data: "step"}, {Frame: 2, Data: "step"}}},
	})
	fixture.Equal(t, "properties", a.Properties,
		`{"on":true,"hp":-3,"seed":18446744073709551615,"half":0.5,"nan":null,"at":{"x":1,"y":-2},"list":["\"",[200]],"pub/ext":{"box":{"r":{"x":1,"y":2,"w":3,"h":4}}}}`)
}
