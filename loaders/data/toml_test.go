package data

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

var goodTOML = map[string]string{
	"a = [0, -0, +1_000, 0xdead_BEEF, 0o17, 0b11, -9223372036854775808]": `{"a":[0,0,1000,3735928559,15,3,-9223372036854775808]}`,
	"a = [1.5, -2e-3, 0E2, 1_0.0_1, +inf, -nan, true, false]":            `{"a":[1.5,-0.002,0,10.01,"+Inf","NaN",true,false]}`,
	"a = [2024-02-29, 07:05, 2024-02-01 10:00:00.5, 2024-02-01t10:00z]":  `{"a":["2024-02-29","07:05:00","2024-02-01T10:00:00.5","2024-02-01T10:00:00Z"]}`,
	`a = ["\t\e\"\\\xe9\u00e9\U0001F600", 'C:\n', ""]`:                   `{"a":["\t\u001b\"\\éé😀","C:\\n",""]}`,
	"a = \"\"\"\nx \\  \n\n  y\"\"\n\"\"\"\"\"\nb = '''\n\n\\''''":       `{"a":"x y\"\"\n\"\"","b":"\n\\'"}`,
	"'a.b' . \"\" = 1 # note\n1-_ = [ # note\n[],\n{},\n]":               `{"1-_":[[],{}],"a.b":{"":1}}`,
	"a = {\nb.c = 1, # note\nb.d = 2,\n}":                                `{"a":{"b":{"c":1,"d":2}}}`,
	"[a.b]\n[ a ]\nc.d = 1\n[a.c.e]":                                     `{"a":{"b":{},"c":{"d":1,"e":{}}}}`,
	"[[a]]\n[a.b]\n[[a.c]]\n[[a]]\n[a.b]\nd = 1":                         `{"a":[{"b":{},"c":[{}]},{"b":{"d":1}}]}`,
	"leap = 2016-12-31T23:59:60Z":                                        `{"leap":"2016-12-31T23:59:60Z"}`,
	"a = 2024-02-01T10:00:00.125-23:59":                                  `{"a":"2024-02-01T10:00:00.125-23:59"}`,
	"# nothing yet":                                                      `{}`,
}

var badTOML = map[string][]string{
	"already on line 1": {
		"a = 1\n'a' = 2", "[a]\n[a]", "a.b = 1\n[a]", "a = {}\n[a.b]", "a = {}\na.b = 1", "a = []\n[[a]]", "[[a]]\n[a]", "[a]\n[[a]]",
		"[a.b]\n[a]\nb.c = 1", "a = {b = 1, b = 2}", "a = 1\n[a.b]", "[a.b]\n[a]\n[a]",
	},
	"expected a number": {
		"a =", "a = yes", "a = 01", "a = 1_", "a = 1__0", "a = 0x_1", "a = -0x1", "a = 0X1", "a = 1.", "a = .5", "a = 1.e2", "a = 0x1p2", "a = Inf",
		"a = [,]", "a = 2023-02-29", "a = 24:00:00", "a = 1:00:00", "a = 10:00:00Z", "a = 2024-01-01T10:00:00+24:00",
		"a = 2024-01-01T10:00:00-01:60", "a = 2024-01-01T10:00:00+01:000", "a = 10:00.5", "a = 10:00:00.", "a = 10:0", "a = 2024-01-01T",
	},
	"does not fit":        {"a = 9223372036854775808", "a = 1e999"},
	"never closed":        {"a = 'b\n'", `a = """b""`, `"a`},
	"an escape":           {`a = "C:\games"`, `a = "\ud800"`, `a = "\u12"`, `a = "\`, `a = """\ x"""`},
	"control character":   {"a = '\x7f'"},
	"expected a key":      {"= 1", "a. = 1", "[]", "é = 1", "a = {,}"},
	"expected ]":          {"[a", "[[a] ]"},
	"expected a comma":    {"a = [1 2]", "a = {b = 1"},
	"the end of the line": {"a = 1 b = 2", "[a] b = 1", "a = 1 # \x01", "a = 1,5"},
}

func TestTOMLIsReadByItsSpecification(t *testing.T) {
	for text, want := range goodTOML {
		expectJSON(t, "v.toml", text, want)
	}
	for want, texts := range badTOML {
		for _, text := range texts {
			err := settings{Limits: Limits{}.withDefaults()}.decodeTOML([]byte(text), new(Value))
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", text, err, want)
			}
		}
	}
}

func TestALargeTOMLTableLoadsAndKnowsEveryKey(t *testing.T) {
	const keys = 30_000
	var text strings.Builder
	for i := range keys {
		fmt.Fprintf(&text, "%d = %[1]d\n", i)
	}
	got, err := try[map[int]int](t, "v.toml", text.String(), nil)
	if err != nil || len(got) != keys || got[keys-1] != keys-1 {
		t.Errorf("got %d keys, %v", len(got), err)
	}
	for _, again := range []int{0, 16, keys - 1} {
		_, err := try[Value](t, "v.toml", fmt.Sprintf("%s%d = 0", &text, again), nil)
		fixture.Mentions(t, err, fmt.Sprint("already on line ", again+1))
	}
}

func TestTOMLPastTheLimitIsRefusedBeforeItIsBuilt(t *testing.T) {
	// Only a parser that keeps the keys can see that they repeat.
	_, err := try(t, "v.toml", strings.Repeat("a = 1\n", 100), &Options[Value]{Limits: Limits{MaxValues: 50}})
	fixture.Mentions(t, err, "50 values")
}

type shouted string

func (s *shouted) UnmarshalText(text []byte) error {
	*s = shouted(strings.ToUpper(string(text)))
	return nil
}

type tomlUnit struct {
	monster
	Title  string `json:"label"`
	Cry    shouted
	Levels []slog.Level
	Wait   time.Duration
	Born   []time.Time
	At     [2]float32
	Small  *uint8
	Boss   bool
	Pet    struct{ Name string } `toml:"pet,inline"`
}

func TestTOMLFillsGoTypes(t *testing.T) {
	expect(t, "u.toml", `max_hp = 7
label = "a"
cry = "ho"
levels = ["warn", 8]
wait = "1.5s"
born = [2024-02-01T10:00:00Z, 2024-02-01]
at = [1, 2.5]
small = 255
boss = true
pet = {name = "b"}`, tomlUnit{
		monster{MaxHP: 7}, "a", "HO", []slog.Level{slog.LevelWarn, slog.LevelError}, 1500 * time.Millisecond,
		[]time.Time{time.Date(2024, 2, 1, 10, 0, 0, 0, time.UTC), time.Date(2024, 2, 1, 0, 0, 0, 0, time.Local)},
		[2]float32{1, 2.5}, new(uint8(255)), true, struct{ Name string }{"b"},
	})
	for _, text := range []string{
		"small = 256", "small = -1", "small = 1.5", "at = [1, 2, 3]", "at = [1e39, 0]", "name = 1", "boss = 'yes'", "pet = []", "[drops]", "born = [{}]",
	} {
		_, err := try[tomlUnit](t, "u.toml", "\n"+text, nil)
		fixture.Mentions(t, err, "line 2", "cannot be read as")
	}
}

// FuzzTOML holds the parser to what go-toml accepts and reads.
func FuzzTOML(f *testing.F) {
	for text := range goodTOML {
		f.Add([]byte(text))
	}
	for _, texts := range badTOML {
		for _, text := range texts {
			f.Add([]byte(text))
		}
	}
	s := settings{Limits: Limits{MaxDepth: math.MaxInt}.withDefaults()}
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		text, err := textenc.Decode(data)
		if err != nil || len(text) > 4096 {
			return
		}
		_ = s.decodeTOML(text, new(tomlUnit))
		var got Value
		want := map[string]any{}
		err, peerErr := s.decodeTOML(text, &got), toml.Unmarshal(text, &want)
		if peerErr != nil && strings.Contains(string(text), ":60") {
			return // the grammar allows a leap second, and go-toml does not
		}
		if (err == nil) != (peerErr == nil) || err == nil && !sameTOML(got.Data, want) {
			ours, _ := json.Marshal(got)
			t.Errorf("%q: got %s, %v; go-toml has %v, %v", text, ours, err, want, peerErr)
		}
	})
}

func sameTOML(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		got, ok := got.(map[string]any)
		return ok && maps.EqualFunc(got, want, sameTOML)
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(got, want, sameTOML)
	case float64:
		got, ok := got.(float64)
		return ok && (got == want || math.IsNaN(got) && math.IsNaN(want))
	case time.Time, toml.LocalDate, toml.LocalTime, toml.LocalDateTime:
		var again map[string]any
		return toml.Unmarshal(fmt.Append(nil, "t = ", got), &again) == nil && reflect.DeepEqual(again["t"], want)
	}
	return got == want
}
