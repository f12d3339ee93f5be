package atlas

import (
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

const (
	plainFrame  = `"frame": {"x": 0, "y": 0, "w": 2, "h": 2}, "duration": 50`
	turnedFrame = `"frame": {"x": 4, "y": 1, "w": 3, "h": 2}, "rotated": true, "trimmed": true,
		"spriteSourceSize": {"x": 1, "y": 5, "w": 3, "h": 2}, "sourceSize": {"w": 9, "h": 8}, "pivot": {"x": "0.5", "y": 1}, "duration": 200`
	meta = `"meta": {"image": "sheet.png", "scale": "2",
		"frameTags": [{"name": "walk", "from": 0, "to": 1, "direction": "forward"}],
		"slices": [{"name": "hit", "keys": [{"frame": 1, "bounds": {"x": 1, "y": 2, "w": 3, "h": 4}, "pivot": {"x": 1, "y": 1}}]}]}`
	hashForm  = `{"frames": {"zoë": {` + plainFrame + "},\n" + `"arm": {` + turnedFrame + `}}, ` + meta + `}`
	arrayForm = `{"frames": [{"filename": "zoë", ` + plainFrame + `}, {"filename": "arm", ` + turnedFrame + `}], ` + meta + `}`
)

func withAtlas(t *testing.T, content string, limits Limits) *fixture.Env {
	return fixture.New(t, fixture.Files{"art/a.json": content, "art/sheet.png": fixture.PNG(8, 8, 1), "art/a.png": fixture.PNG(8, 8, 2)}, ModuleWith(limits))
}

func load(t *testing.T, content string) *Atlas {
	t.Helper()
	return fixture.Load[*Atlas](withAtlas(t, content, Limits{}), "art/a.json")
}

func TestFramesKeepTheFilesOrderAndValues(t *testing.T) {
	a := load(t, hashForm)
	want := []Frame{
		{Name: "zoë", Rect: image.Rect(0, 0, 2, 2), Size: image.Pt(2, 2), Duration: 50 * time.Millisecond},
		{Name: "arm", Rect: image.Rect(4, 1, 6, 4), Rotated: true, Size: image.Pt(9, 8), Offset: image.Pt(1, 5), PivotX: 0.5, PivotY: 1, Duration: 200 * time.Millisecond},
	}
	if !slices.Equal(a.Frames, want) || a.Scale != 2 || a.Sheets[0].Path != "art/sheet.png" {
		t.Errorf("got %+v", a)
	}
	if want := []Slice{{Name: "hit", Keys: []SliceKey{{Frame: 1, Bounds: image.Rect(1, 2, 4, 6), Pivot: image.Pt(1, 1)}}}}; !reflect.DeepEqual(a.Slices, want) {
		t.Errorf("got %+v", a.Slices)
	}
	// Turned clockwise, the picture's top left corner lies at the top right.
	img := a.Image(a.Frames[1])
	if corner := img.RGBAAt(1, 5); img.Rect != image.Rect(1, 5, 4, 7) || corner.R != 5 || corner.G != 1 {
		t.Errorf("got bounds %v, corner %v", img.Rect, corner)
	}
}

func TestBothFormsAreEqualHoweverTheyWereSaved(t *testing.T) {
	want := load(t, hashForm)
	for _, form := range []string{hashForm, arrayForm} {
		for how, saved := range fixture.Savings(t, form) {
			if got := load(t, saved); !reflect.DeepEqual(got, want) || !IsAtlas([]byte(saved)) {
				t.Errorf("%s: got %+v, detected %v", how, got, IsAtlas([]byte(saved)))
			}
		}
	}
}

func TestOtherDataIsNotDetected(t *testing.T) {
	for _, text := range []string{``, `{"frames": 3}`, `{"frames": [{"frame": 1, "x": 2, "w": 3}]}`, `{"frames": [{"frame": {"name": "a"}}]}`, `[` + hashForm + `]`} {
		if IsAtlas([]byte(text)) {
			t.Errorf("detected %s", text)
		}
	}
}

func tagged(tag string) string {
	return `{"frames": [` + strings.Repeat(`{`+plainFrame+`},`, 3) + `{` + plainFrame + `}], "meta": {"frameTags": [{"name": "n", ` + tag + `}]}}`
}

func TestTagsPlayInTheirDirection(t *testing.T) {
	for tag, want := range map[string][]int{
		`"from": 1, "to": 3`:                                         {1, 2, 3},
		`"from": 1, "to": 3, "direction": "reverse"`:                 {3, 2, 1},
		`"from": 1, "to": 3, "direction": "pingpong"`:                {1, 2, 3, 2},
		`"from": 1, "to": 3, "direction": "pingpong_reverse"`:        {3, 2, 1, 2},
		`"from": 2, "to": 2, "direction": "pingpong"`:                {2},
		`"from": 1, "to": 2, "repeat": "2"`:                          {1, 2, 1, 2},
		`"from": 1, "to": 3, "direction": "pingpong", "repeat": "2"`: {1, 2, 3, 2, 1},
		`"from": 3, "to": 9`:                                         nil,
	} {
		n, ok := load(t, tagged(tag)).Animation("n")
		if !slices.Equal(n.Frames, want) || ok != (want != nil) || ok && n.Loop == strings.Contains(tag, "repeat") {
			t.Errorf("%s: got %+v, want %v", tag, n, want)
		}
	}
}

func TestAnAnimationFollowsItsDurations(t *testing.T) {
	walk, _ := load(t, hashForm).Animation("walk")
	for ms, want := range map[time.Duration]int{-5: 0, 49: 0, 50: 1, 249: 1, 250: 0, 300: 1} {
		if got := walk.At(ms * time.Millisecond); got != want {
			t.Errorf("at %d ms: got frame %d, want %d", ms, got, want)
		}
	}
	if once, _ := load(t, tagged(`"from": 0, "to": 2, "repeat": "1"`)).Animation("n"); once.At(time.Hour) != 2 {
		t.Errorf("ended on frame %d", once.At(time.Hour))
	}
}

func TestTheSheetIsFoundAsExportersNameIt(t *testing.T) {
	for ref, want := range map[string]string{
		`C:\\Users\\art\\sheet.png`: "art/sheet.png",
		`/Users/art/sheet.png`:      "art/sheet.png",
		`/art/sheet.png`:            "art/sheet.png",
		`..\\art\\sheet.png`:        "art/sheet.png",
		`sheet.png?v=12`:            "art/sheet.png",
		``:                          "art/a.png",
	} {
		if got := load(t, strings.Replace(hashForm, "sheet.png", ref, 1)).Sheets[0].Path; got != want {
			t.Errorf("%s: got %s", ref, got)
		}
	}
}

func TestTexturesLoadAsOneAtlas(t *testing.T) {
	a := load(t, `{"textures": [{"image": "sheet.png", "frames": [{"filename": "x", `+plainFrame+`}]}, {"image": "a.png", "frames": [{"filename": "y", `+plainFrame+`}]}]}`)
	if y, _ := a.Frame("y"); y.Sheet != 1 || a.Image(y).RGBAAt(0, 0).B != 2 {
		t.Errorf("got %+v", y)
	}
}

func TestSavingTheSheetReachesTheAtlas(t *testing.T) {
	env := withAtlas(t, strings.Replace(hashForm, `"scale"`, `"size": {"w": 8, "h": 8}, "scale"`, 1), Limits{})
	a, err := fixture.Resave[*Atlas](env, "art/a.json", "art/sheet.png", fixture.PNG(8, 8, 77))
	fixture.Must(t, err)
	if got := a.Sheets[0].Image; got.RGBAAt(0, 0).B != 77 || got != fixture.Load[*image.RGBA](env, "art/sheet.png") {
		t.Error("the atlas does not share the new sheet")
	}
	kept, err := fixture.Resave[*Atlas](env, "art/a.json", "art/sheet.png", fixture.PNG(3, 3, 0))
	fixture.Mentions(t, err, `"arm"`, "outside art/sheet.png")
	if kept != a {
		t.Error("the last good atlas was not kept")
	}
}

func TestFaultsAreNamed(t *testing.T) {
	cases := map[string]string{
		`no "frames"`:       `{"hp": 3}`,
		"line 2":            "{\"frames\":\n{,}}",
		`no "frame"`:        `{"frames": {"a": {}}}`,
		"negative":          `{"frames": {"a": {"frame": {"w": -2}}}}`,
		"not a number":      `{"frames": {"a": {"frame": {"w": 1e99}}}}`,
		"2 of 3 frames":     `{"frames": [{"frame": {"x": 9, "w": 1, "h": 1}}, {}, {` + plainFrame + `}]}`,
		"gone.qoi":          strings.Replace(hashForm, "sheet.png", "gone.qoi", 1),
		"unknown direction": tagged(`"direction": "sideways"`),
		`no frame "b"`:      `{"frames": {}, "animations": {"n": ["b"]}}`,
		"related pack b":    `{"frames": {}, "meta": {"related_multi_packs": ["b.json"]}}`,
	}
	for _, set := range []map[string]string{cases, fixture.Impostors} {
		for cause, content := range set {
			_, err := fixture.Try[*Atlas](withAtlas(t, content, Limits{}), "art/a.json")
			fixture.Mentions(t, err, "art/a.json", cause)
		}
	}
}

func TestALimitThatIsNotPositiveIsItsDefaultAndTheLargestRefusesNothing(t *testing.T) {
	for _, limits := range fixture.GenerousLimits[Limits]() {
		fixture.Load[*Atlas](withAtlas(t, tagged(`"from": 0, "to": 3`), limits), "art/a.json")
	}
	_ = fixture.Refused[*Atlas](withAtlas(t, tagged(`"from": 0, "to": 3, "repeat": "16000000"`), Limits{MaxFrames: -1}), "art/a.json", "131072")
}

func TestLimitsAreNamed(t *testing.T) {
	for cause, c := range map[string]struct {
		content string
		limits  Limits
	}{
		"1 frames":       {hashForm, Limits{MaxFrames: 1}},
		"2 levels":       {hashForm, Limits{MaxDepth: 2}},
		"1 sheets":       {`{"textures": [{"frames": []}, {"frames": []}]}`, Limits{MaxSheets: 1}},
		"all animations": {tagged(`"from": 0, "to": 3, "repeat": "16000000"`), Limits{}},
		"values":         {`{"meta": {"slices": [` + strings.Repeat(`{},`, 2000), Limits{MaxFrames: 1}},
	} {
		_, err := fixture.Try[*Atlas](withAtlas(t, c.content, c.limits), "art/a.json")
		if fixture.Mentions(t, err, cause); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%s: got %v", cause, err)
		}
	}
}

func TestCorpusAtlasesMatchWhatTheyDeclare(t *testing.T) {
	dir := corpus.Dir(t, "atlas")
	m, names := fixture.Dir(t, dir, Module(), ".json")
	for _, name := range names {
		type rect struct{ X, Y, W, H int }
		var declared struct {
			Frames     map[string]struct{ Frame, SpriteSourceSize, SourceSize rect }
			Animations map[string][]string
			Meta       struct{ Size rect }
		}
		text, err := os.ReadFile(filepath.Join(dir, name))
		fixture.Must(t, errors.Join(err, json.Unmarshal(text, &declared)))
		a := fixture.Load[*Atlas](m, name)
		if size := declared.Meta.Size; a.Sheets[0].Image.Rect.Size() != image.Pt(size.W, size.H) || !IsAtlas(text) {
			t.Errorf("%s: the sheet is %v; detected %v", name, a.Sheets[0].Image.Rect, IsAtlas(text))
		}
		for frame, d := range declared.Frames {
			f, _ := a.Frame(frame)
			s := d.SpriteSourceSize
			if f.Sheet != 0 || f.Rect.Min != image.Pt(d.Frame.X, d.Frame.Y) || f.Size != image.Pt(d.SourceSize.W, d.SourceSize.H) || a.Image(f).Rect != image.Rect(s.X, s.Y, s.X+s.W, s.Y+s.H) {
				t.Errorf("%s: got %+v, want %+v", name, f, d)
			}
		}
		for animation, want := range declared.Animations {
			n, _ := a.Animation(animation)
			if !slices.EqualFunc(n.Frames, want, func(i int, name string) bool { return a.Frames[i].Name == name }) {
				t.Errorf("%s: %s is %v", name, animation, n.Frames)
			}
		}
	}
}

func TestCorpusFramesRestoreToTheirUnpackedPixels(t *testing.T) {
	m, _ := fixture.Dir(t, corpus.Dir(t, "atlas"), Module(), ".json")
	// The same art: rotated and trimmed on one sheet, and as it was drawn on two.
	packed := fixture.Load[*Atlas](m, "pixi-tests/building1@2x.json")
	plain := fixture.Load[*Atlas](m, "pixi-tests/multi-pack-1.json")
	if len(plain.Sheets) != 2 || len(plain.Frames) != len(packed.Frames) {
		t.Fatalf("the multipack has %d sheets and %d frames", len(plain.Sheets), len(plain.Frames))
	}
	for _, f := range packed.Frames {
		original, _ := plain.Frame(f.Name)
		if at := firstDifference(packed.Image(f), plain.Image(original)); at != "" {
			t.Errorf("%s (rotated %v) differs %s", f.Name, f.Rotated, at)
		}
	}
}

func firstDifference(got, want *image.RGBA) string {
	for y := range want.Rect.Dy() {
		for x := range want.Rect.Dx() {
			if got.RGBAAt(x, y) != want.RGBAAt(x, y) {
				return fmt.Sprintf("at %d,%d: %v, want %v", x, y, got.RGBAAt(x, y), want.RGBAAt(x, y))
			}
		}
	}
	return ""
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{hashForm, arrayForm, export("a #run 0.ase,a #idle 1.ase", idleAndRun), tagged(`"from": 1, "to": 3, "direction": "pingpong", "repeat": "3"`), `{"frames": {"a": {` + plainFrame + `}}, "animations": {"n": ["a"]}}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		IsAtlas(data)
		b := newBuilder(Limits{MaxFrames: 1000}.withDefaults(), func(string, ...any) {})
		if _, err := b.add("a.json", data); err != nil {
			return
		}
		a, err := b.finish()
		if err != nil {
			return
		}
		for _, n := range a.Animations {
			if i := n.At(time.Hour); len(n.Frames) > 0 && (i < 0 || i >= len(a.Frames)) {
				t.Errorf("frame %d of %d", i, len(a.Frames))
			}
		}
	})
}
