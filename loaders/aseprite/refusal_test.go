package aseprite

import (
	"encoding/json"
	"errors"
	"image"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

var dot = header{width: 1, height: 1}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	cases := map[string]string{
		"Adobe colour swatch":         "ASEF\x00\x01\x00\x00",
		"not an Aseprite sprite":      fixture.PNG(1, 1, 0),
		"it has 2 of its 3 frames":    annotated[:len(annotated)-1],
		"24 bits a pixel":             header{1, 1, 24, false}.file(frame(0)),
		"0 frames":                    dot.file(),
		"0x2004 ends too soon":        dot.file(frame(0, chunk(0x2004, 1))),
		`layer "ink": the compressed`: dot.file(frame(0, layer{name: "ink"}.chunk(), cel{}.of(2, 2, 1, deflated(colors("r"))))),
		`"ground": its tiles are in`:  tiled(5, 0, 1),
	}
	maps.Copy(cases, fixture.Impostors)
	for cause, file := range cases {
		_ = fixture.Refused[*atlas.Atlas](with(t, file), "hero.ase", "hero.ase", cause)
	}
}

func TestAFileThatIsCutAnywhereIsRefused(t *testing.T) {
	env := with(t, "")
	for n := range len(annotated) {
		name := strings.Repeat("a", n+1) + ".ase"
		env.Save(name, annotated[:n])
		_ = fixture.Refused[*image.RGBA](env, name)
	}
}

func TestWhatIsLeftOutIsNamedInAWarning(t *testing.T) {
	for warning, extra := range map[string]string{
		"cels that cannot be read": cel{layer: 2}.of(2, 1, 1, "not zlib"),
		"what it links to":         cel{layer: 2}.linkedTo(4),
		"two cels in one frame":    cel{}.showing("w"),
		"0x7777":                   chunk(0x7777),
		"mode=99":                  layer{mode: 99}.chunk(),
		"layer of an unknown type": layer{kind: 9}.chunk(),
		"the type 99 is unknown":   properties(1, uint32(0), uint32(1), text("a"), 99),
	} {
		plain := layer{}.chunk()
		env := with(t, header{width: 2, height: 1}.file(frame(0, plain, plain, plain, cel{}.showing("r"), cel{layer: 1, x: 1}.showing("g"), extra)))
		fixture.Equal(t, warning, []any{drawn(env, Params{}), env.Logged("WARN", warning)}, []any{"rg", true})
	}
}

func TestTheUserDataOfTilesGetsAWarningUnlessItIsEmpty(t *testing.T) {
	tileset := chunk(0x2023, uint32(0), uint32(0), uint32(1), 2, 2, [16]byte{}, text("ground"))
	for data, want := range map[string]bool{chunk(0x2020, uint32(0)): false, chunk(0x2020, uint32(1), text("solid")): true} {
		env := with(t, header{width: 1, height: 1}.file(frame(0, tileset, data, data, layer{}.chunk(), cel{}.showing("r"))))
		fixture.Equal(t, "drawn, warned", []any{drawn(env, Params{}), env.Logged("WARN", "user data of tiles")}, []any{"r", want})
	}
}

func TestInputPastALimitIsRefusedBeforeAnythingIsDecoded(t *testing.T) {
	fuzzcheck.Frugal(t, 0)
	var nested []string
	for depth := range 34 {
		nested = append(nested, layer{kind: group, depth: depth}.chunk())
	}
	moving := []string{frame(0, layer{}.chunk(), cel{}.of(2, 8000, 8000, "any"))}
	for x := range 20 {
		moving = append(moving, frame(0, cel{x: -1 - x}.linkedTo(0)))
	}
	for _, c := range []struct {
		limits     Limits
		file, want string
	}{
		{Limits{}, header{width: 60_000, height: 60_000}.file(frame(0)), "MaxPixels is 134217728"},
		{Limits{}, dot.file(frame(0, layer{}.chunk(), cel{}.of(2, 20_000, 20_000))), "the largest cel"},
		{Limits{}, dot.file(moving...), "MaxDrawnPixels is 1073741824"},
		{Limits{}, dot.file(frame(0, nested...)), "32 levels"},
		{Limits{}, dot.file(frame(0, properties(1, uint32(0), uint32(1), strings.Repeat(pack(text("a"), 18, uint32(1)), 200)))), "128 levels"},
		{Limits{}, dot.file(append(slices.Repeat([]string{frame(0)}, 9), frame(0, chunk(0x2018, 1, [8]byte{}, tag("spin", 0, 9, 0, 60_000))))...), "MaxValues is 524288"},
		{Limits{MaxPixels: 7}, tiled(6, 0, 1), "the tilesets"},
		{Limits{MaxValues: 5}, dressed, "MaxValues is 5"},
		{Limits{MaxValues: 5}, dot.file(frame(0, note(text(strings.Repeat("a", 500))))), "MaxValues is 5"},
	} {
		env := fixture.New(t, fixture.Files{"a.ase": c.file}, ModuleWith(c.limits))
		if err := fixture.Refused[*atlas.Atlas](env, "a.ase", c.want); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%v is not ErrTooLarge", err)
		}
	}
}

func TestALimitThatIsNotPositiveIsItsDefaultAndTheLargestRefusesNothing(t *testing.T) {
	for _, limits := range fixture.GenerousLimits[Limits]() {
		env := fixture.New(t, fixture.Files{"hero.ase": annotated}, ModuleWith(limits))
		fixture.Equal(t, "frames", drawn(env, Params{}), "r. g. r.")
	}
}

func FuzzLoad(f *testing.F) {
	grouped := header{width: 3, height: 2, depth: 8, composeGroups: true}.file(frame(0, chunk(0x0004, 1, "\x01\x01rgb"),
		layer{kind: group, mode: 13}.chunk(), layer{depth: 1, mode: 9}.chunk(), cel{layer: 1}.of(0, 2, 1, "\x01\x01")))
	for _, seed := range []string{annotated, dressed, grouped, tiled(6, -1, 1, 1|flipDiagonal)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		fuzzcheck.Frugal(t, len(file))
		const maxPixels = 1 << 16
		env := fixture.New(t, fixture.Files{"a.ase": file}, ModuleWith(Limits{MaxPixels: maxPixels, MaxDrawnPixels: 1 << 20, MaxValues: 1 << 12}))
		a, err := fixture.Try[*atlas.Atlas](env, "a.ase")
		if err != nil {
			return
		}
		if a.Properties != "" && !json.Valid([]byte(a.Properties)) {
			t.Errorf("the properties are %s", a.Properties)
		}
		entry, err := appendEntry(nil, *a)
		fixture.Must(t, err)
		again, err := readEntry(entry, maxPixels)
		fixture.Must(t, err)
		fixture.Equal(t, "after being stored", again, a)
	})
}
