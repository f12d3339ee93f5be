package atlas

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"io/fs"
	"strings"
	"testing"

	"github.com/larder-go/larder/loaders/internal/fixture"
)

// export is a file as Aseprite writes it, with frames of the given names.
func export(names, members string) string {
	var frames []string
	for name := range strings.SplitSeq(names, ",") {
		frames = append(frames, fmt.Sprintf(`{"filename": %q, %s}`, name, plainFrame))
	}
	return `{"frames": [` + strings.Join(frames, ",") + `], "meta": {"app": "https://www.aseprite.org/", ` + members + `}}`
}

const idleAndRun = `"frameTags": [{"name": "idle", "from": 0, "to": 1}, {"name": "run", "from": 2, "to": 3}]`

func TestTagsCountTheFramesOfTheTimeline(t *testing.T) {
	for _, c := range []struct{ names, tags, want, warning string }{
		{"hero 0.aseprite,hero 1.aseprite,hero 2.aseprite,hero 3.aseprite", idleAndRun, "idle[0 1] run[2 3]", ""},
		{"hero 2.aseprite,hero 3.aseprite", idleAndRun, "run[0 1]", "left out"},
		{"hero 0.aseprite,hero 2.aseprite,hero 3.aseprite,hero 4.aseprite", idleAndRun, "idle[0] run[1 2]", "plays without them"},
		{"0,2,3,4", idleAndRun, "idle[0] run[1 2]", "plays without them"},
		{"hero 1.png,hero 2.png,hero 3.png", idleAndRun, "idle[0] run[1 2]", "plays without them"},
		{"hero #run 0.ase,hero #run 1.ase", idleAndRun, "run[0 1]", "left out"},
		{"hero #run 0.ase,hero #run 1.ase,hero #idle 0.ase,hero #idle 1.ase", idleAndRun, "idle[2 3] run[0 1]", ""},
		{"hero (arm) 1.ase,hero (arm) 2.ase,hero (arm) 3.ase,hero (leg) 0.ase", idleAndRun, "idle[0] run[1 2]", "plays without them"},
		{"hero 1.ase,hero 2.ase,hero 3.ase,hero 4.ase", idleAndRun, "idle[0 1] run[2 3]", ""},
		{"hero 1.ase,hero 2.ase,hero 3.ase,hero 4.ase,hero 5.ase", idleAndRun, "idle[0 1] run[2 3]", "count from 1"},
		{"idle 0,idle 1,run 0,run 1", idleAndRun, "idle[0 1] run[2 3]", ""},
		{"idle 0.ase,idle 1.ase,run 0.ase,run 1.ase", idleAndRun, "idle[0 1] run[2 3]", ""},
		{"rest,hero 2.ase,hero 3.ase,hero 4.ase", idleAndRun, "idle[0 1] run[2 3]", "not all have such names"},
		{"a,b", `"frameTags": [{"name": "n", "from": "0", "to": 1.0, "direction": "Reverse "}]`, "n[1 0]", ""},
		{"bat 0.ase,rat 0.ase", `"frameTags": [{"name": "fly"}, {"name": "run"}]`, "fly[0] run[0]", "several sprites"},
	} {
		env := withAtlas(t, export(c.names, c.tags), Limits{})
		var got []string
		for _, n := range fixture.Load[*Atlas](env, "art/a.json").Animations {
			got = append(got, fmt.Sprint(n.Name, n.Frames))
		}
		fixture.Equal(t, c.names, strings.Join(got, " "), c.want)
		fixture.Equal(t, c.names+" warns of "+c.warning, env.Logged("WARN", c.warning), c.warning != "")
	}
}

func TestSlicesAndCelsFollowTheTimelineToo(t *testing.T) {
	a := load(t, export("hero 2.ase,hero 5.ase", `"slices": [{"name": "hit", "color": "#0000ff80", "keys": [
		{"frame": 0, "pivot": {"x": 1}}, {"frame": 1, "pivot": {"x": 2}}, {"frame": 3, "pivot": {"x": 3}}, {"frame": 6, "pivot": {"x": 4}}]}],
		"layers": [{"name": "feet", "group": "body", "data": "solid", "properties": {"hp": 3},
			"cels": [{"frame": 2, "zIndex": 1}, {"frame": 4, "data": "left"}, {"frame": 5, "data": "right"}]}]`))
	fixture.Equal(t, "slices", a.Slices, []Slice{{
		Name: "hit", Extras: Extras{Color: color.NRGBA{B: 255, A: 128}},
		Keys: []SliceKey{{Frame: 0, Pivot: image.Pt(2, 0)}, {Frame: 1, Pivot: image.Pt(3, 0)}},
	}})
	fixture.Equal(t, "layers", a.Layers, []Layer{{
		Name: "feet", Group: "body", Data: "solid", Extras: Extras{Properties: `{"hp": 3}`}, Cels: []Cel{{Frame: 1, Data: "right"}},
	}})
}

func TestASheetThatMovedWithItsFileIsFound(t *testing.T) {
	for ref, want := range map[string]string{
		"old.png": "art/a.png", "old_0.png": "art/a_0.png", "old-7.png": "art/a.png",
		"export/sheet.png": "art/sheet.png", "../../export/sheet.png": "art/sheet.png",
	} {
		env := withAtlas(t, strings.Replace(hashForm, "sheet.png", ref, 1), Limits{})
		env.Save("art/a_0.png", fixture.PNG(8, 8, 3))
		fixture.Equal(t, ref, fixture.Load[*Atlas](env, "art/a.json").Sheets[0].Path, want)
		fixture.Equal(t, "warned of "+ref, env.Logged("WARN", "missing="+ref), true)
	}
}

func TestTheNamedSheetTakesOverWhenItAppears(t *testing.T) {
	env := withAtlas(t, strings.Replace(hashForm, "sheet.png", "old.png", 1), Limits{})
	a, err := fixture.Resave[*Atlas](env, "art/a.json", "art/old.png", fixture.PNG(8, 8, 9))
	fixture.Must(t, err)
	fixture.Equal(t, "sheet", a.Sheets[0].Path, "art/old.png")
}

func TestASheetThatIsNowhereIsNamedAsTheFileNamesIt(t *testing.T) {
	for ref, cause := range map[string]string{"gone.png": "does not exist", "../../art/s.png": "leaves the source's root"} {
		env := fixture.New(t, fixture.Files{"art/a.json": strings.Replace(hashForm, "sheet.png", ref, 1)}, Module())
		err := fixture.Refused[*Atlas](env, "art/a.json", ref, cause)
		fixture.Equal(t, ref+" is not found", errors.Is(err, fs.ErrNotExist), ref == "gone.png")
	}
	// One picture of the file's name cannot stand for two.
	two := `{"textures": [{"image": "x.png", "frames": []}, {"image": "y.png", "frames": []}]}`
	_ = fixture.Refused[*Atlas](withAtlas(t, two, Limits{}), "art/a.json", "x.png")
}

func TestOneBadFrameDoesNotFailTheRest(t *testing.T) {
	for entry, want := range map[string]struct {
		frame   Frame
		warning string
	}{
		``:                                  {Frame{}, "rectangle"},
		`"frame": {"w": -1, "h": 1}`:        {Frame{}, "negative"},
		`"frame": {"w": "wide"}`:            {Frame{}, "not a number"},
		`"frame": {"x": 9, "w": 1, "h": 1}`: {Frame{Size: image.Pt(1, 1)}, "show nothing"},
		`"frame": {"x": -1, "y": 6, "w": 3, "h": 3}`: {Frame{Rect: image.Rect(0, 6, 2, 8), Size: image.Pt(3, 3), Offset: image.Pt(1, 0)}, "cut to it"},
		`"frame": {"x": 6, "w": 2, "h": 3}, "rotated": true`: {
			Frame{Rect: image.Rect(6, 0, 8, 2), Rotated: true, Size: image.Pt(2, 3), Offset: image.Pt(0, 1)}, "cut to it",
		},
	} {
		env := withAtlas(t, `{"frames": {"a": {`+plainFrame+`}, "bad": {`+entry+`}}, "animations": {"n": ["a", "gone", "bad"]}}`, Limits{})
		a := fixture.Load[*Atlas](env, "art/a.json")
		want.frame.Name = "bad"
		fixture.Equal(t, entry, a.Frames[1], want.frame)
		fixture.Equal(t, "animation", a.Animations[0].Frames, []int{0, 1})
		fixture.Equal(t, entry+" warnings", env.Logged("WARN", "bad", want.warning) && env.Logged("WARN", "frame=gone"), true)
	}
}

func TestASheetOfAnotherSizeIsTheCause(t *testing.T) {
	sized := strings.Replace(hashForm, `"scale"`, `"size": {"w": 16, "h": 16}, "scale"`, 1)
	env := withAtlas(t, sized, Limits{})
	_, err := fixture.Resave[*Atlas](env, "art/a.json", "art/sheet.png", fixture.PNG(5, 5, 0))
	fixture.Mentions(t, err, "art/sheet.png", "5 by 5", "made for a sheet of 16 by 16")
	fixture.Equal(t, "warned while the frames still fitted", env.Logged("WARN", "not of the size", "art/sheet.png"), true)
}

func TestAnAtlasIsKnownWhereverItsFramesAre(t *testing.T) {
	long := `"note": "` + strings.Repeat(`\"frames\" `, 2000) + `"`
	for _, text := range []string{
		`{` + long + `, ` + hashForm[1:],
		`{"animations": {"frames": ["a"]}, "frames": {"a": {` + long + `, "frame": {"h": 1, "w": 1, "y": 0, "x": 0}}}}`,
		`{"textures": [{"frames": []}, {` + long + `, "frames": [{}, {` + plainFrame + `}]}]}`,
		hashForm[:70],
	} {
		fixture.Equal(t, text[:40], IsAtlas([]byte(text)), true)
	}
	fixture.Equal(t, "a model that carries an atlas", IsAtlas([]byte(`{"extras": `+hashForm+`, "asset": {"version": "2.0"}}`)), false)
}

func TestNewIndexesPartsAndRefusesLooseOnes(t *testing.T) {
	sheets := []Sheet{{Image: image.NewRGBA(image.Rect(0, 0, 4, 2))}}
	frames := []Frame{{Name: "a", Rect: image.Rect(0, 0, 2, 2)}, {Name: "b", Rect: image.Rect(2, 0, 4, 2)}}
	a, err := New(Atlas{Sheets: sheets, Frames: frames, Animations: []Animation{{Name: "n", Frames: []int{1, 0}}}})
	fixture.Must(t, err)
	b, _ := a.Frame("b")
	n, _ := a.Animation("n")
	fixture.Equal(t, "lookups", []any{b, n.At(0), n.At(defaultDuration), a.Scale}, []any{frames[1], 1, 0, 1.0})
	for cause, parts := range map[string]Atlas{
		"no sheet 0":                 {Frames: frames},
		"lies outside":               {Sheets: sheets, Frames: []Frame{{Rect: image.Rect(0, 0, 5, 1)}}},
		"duration":                   {Sheets: sheets, Frames: []Frame{{Duration: -1}}},
		`"n": there is no frame 2`:   {Animations: []Animation{{Name: "n", Frames: []int{2}}}},
		`"hit": there is no frame 0`: {Slices: []Slice{{Name: "hit", Keys: make([]SliceKey, 1)}}},
		`"arm": there is no frame 0`: {Layers: []Layer{{Name: "arm", Cels: make([]Cel, 1)}}},
	} {
		_, err := New(parts)
		fixture.Mentions(t, err, cause)
	}
}
