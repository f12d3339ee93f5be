package aseprite

import (
	"errors"
	"image"
	"image/color"
	"testing"
	"testing/fstest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestEveryTypeComesBackFromTheCacheAsItWas(t *testing.T) {
	src := datasource.FromFS(fstest.MapFS{"a.ase": {Data: []byte(annotated)}, "b.ase": {Data: []byte(dressed)}})
	options := &assets.Options{CacheDir: t.TempDir()}
	run := func(limits Limits) (values []any, hits int64, err error) {
		m, err := assets.New(src, options)
		fixture.Must(t, err)
		defer m.Close()
		fixture.Must(t, m.Install(ModuleWith(limits)))
		keep := func(v any, failure error) { values, err = append(values, v), errors.Join(err, failure) }
		keep(assets.Load[*atlas.Atlas](m, "a.ase").Wait(t.Context()))
		keep(assets.Load[*image.NRGBA](m, "a.ase").Wait(t.Context()))
		keep(assets.Load[*image.RGBA](m, "b.ase").Wait(t.Context()))
		keep(assets.Load[*image.RGBA](m, "b.ase", assets.With(Params{Layers: "scar"})).Wait(t.Context()))
		return values, m.Stats().CacheHits, err
	}
	first, _, err := run(Limits{})
	fixture.Must(t, err)
	second, hits, _ := run(Limits{})
	fixture.Equal(t, "values and hits", []any{second, hits}, []any{first, int64(4)})
	if _, _, err := run(Limits{MaxValues: 1}); !errors.Is(err, assets.ErrTooLarge) {
		t.Errorf("a cached sprite past a lowered limit: %v", err)
	}
}

const firstStoredForm = "\x01\x01" + "\x03\x01" + "\x01\x02\x01\xff\x00\x00\xff" + `{"Sheets":null,
	"Frames":[{"Name":"a 0.ase","Sheet":0,"Rect":{"Min":{"X":1,"Y":0},"Max":{"X":3,"Y":1}},"Rotated":false,"Size":{"X":2,"Y":1},"Offset":{"X":0,"Y":0},
		"PivotX":0,"PivotY":0,"Center":{"Min":{"X":0,"Y":0},"Max":{"X":0,"Y":0}},"Duration":50000000}],
	"Animations":[{"Name":"walk","Data":"feet","Frames":[0,0],"Loop":true,"Color":{"R":1,"G":2,"B":3,"A":4},"Properties":""}],
	"Slices":[{"Name":"hand","Data":"grip","Keys":[{"Frame":0,"Bounds":{"Min":{"X":0,"Y":0},"Max":{"X":2,"Y":1}},
		"Center":{"Min":{"X":0,"Y":0},"Max":{"X":1,"Y":1}},"Pivot":{"X":1,"Y":2}}],"Color":{"R":0,"G":0,"B":0,"A":0},"Properties":""}],"Scale":1,
	"Layers":[{"Name":"leg","Group":"body","Data":"solid","Cels":[{"Frame":0,"Data":"step","Color":{"R":0,"G":0,"B":0,"A":0},"Properties":""}],
		"Color":{"R":0,"G":0,"B":0,"A":0},"Properties":""}],"Data":"hero","Color":{"R":0,"G":0,"B":0,"A":0},"Properties":"{\"hp\":3}"}`

func TestReadsTheFirstStoredForm(t *testing.T) {
	want, err := atlas.New(atlas.Atlas{
		Sheets:     []atlas.Sheet{{Image: &image.RGBA{Pix: []byte(colors("rrr")), Stride: 12, Rect: image.Rect(0, 0, 3, 1)}}},
		Frames:     []atlas.Frame{{Name: "a 0.ase", Rect: image.Rect(1, 0, 3, 1), Size: image.Pt(2, 1), Duration: 50 * time.Millisecond}},
		Animations: []atlas.Animation{{Name: "walk", Data: "feet", Frames: []int{0, 0}, Loop: true, Extras: atlas.Extras{Color: color.NRGBA{1, 2, 3, 4}}}},
		Slices:     []atlas.Slice{{Name: "hand", Data: "grip", Keys: []atlas.SliceKey{{Bounds: image.Rect(0, 0, 2, 1), Center: image.Rect(0, 0, 1, 1), Pivot: image.Pt(1, 2)}}}},
		Layers:     []atlas.Layer{{Name: "leg", Group: "body", Data: "solid", Cels: []atlas.Cel{{Data: "step"}}}},
		Data:       "hero",
		Extras:     atlas.Extras{Properties: `{"hp":3}`},
	})
	fixture.Must(t, err)
	got, err := readEntry([]byte(firstStoredForm), 3)
	fixture.Must(t, err)
	fixture.Equal(t, "atlas", got, want)
	for n := range len(firstStoredForm) {
		if _, err := readEntry([]byte(firstStoredForm[:n]), 3); err == nil {
			t.Errorf("accepted when cut at %d", n)
		}
	}
	if _, err := readEntry([]byte("\x02"+firstStoredForm[1:]), 3); err == nil {
		t.Error("accepted another version")
	}
}

func FuzzCacheEntry(f *testing.F) {
	f.Add([]byte(firstStoredForm))
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		a, err := readEntry(data, 1<<14)
		if err != nil {
			return
		}
		for _, n := range a.Animations {
			if len(n.Frames) > 0 {
				a.Image(a.Frames[n.At(time.Hour)]) // it panics if the entry brought in a loose index
			}
		}
	})
}
