package data

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func withLoader[T any](t *testing.T, name, content string, opts *Options[T]) *fixture.Env {
	env := fixture.New(t, fixture.Files{name: content})
	fixture.Must(t, assets.Register(env.Manager, Loader(opts)))
	return env
}

func try[T any](t *testing.T, name, content string, opts *Options[T]) (T, error) {
	return fixture.Try[T](withLoader(t, name, content, opts), name)
}

func expect[T any](t *testing.T, name, content string, want T) {
	t.Helper()
	if got, err := try[T](t, name, content, nil); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s %.200q: got %+v, %v; want %+v", name, content, got, err, want)
	}
}

func expectJSON(t *testing.T, name, content, want string) {
	t.Helper()
	v, err := fixture.Try[Value](fixture.New(t, fixture.Files{name: content}, Module()), name)
	got, marshalErr := json.Marshal(v)
	if err = errors.Join(err, marshalErr); err != nil || string(got) != want {
		t.Errorf("%s %q: got %s, %v; want %s", name, content, got, err, want)
	}
}

type monster struct {
	Name  string
	MaxHP int
	Drops []string
}

var monsters = fixture.Files{
	"m.json": "{\n\"name\": \"Zoë\",\n\"maxHP\": 7,\n\"drops\": [\"€\"]\n}\n",
	"m.toml": "name = \"Zoë\"\nmaxHP = 7\ndrops = [\"€\"]\n",
	"m.YML":  "name: Zoë\nmaxHP: 7\ndrops:\n  - €\n",
}

func TestEveryFormatGivesTheSameValueHoweverItWasSaved(t *testing.T) {
	for name, content := range monsters {
		for _, saved := range fixture.Savings(t, content) {
			expect(t, name, saved, monster{"Zoë", 7, []string{"€"}})
		}
		expect(t, name, content, &monster{"Zoë", 7, []string{"€"}})
		expect(t, name, content, Value{map[string]any{"name": "Zoë", "maxHP": int64(7), "drops": []any{"€"}}})
	}
}

func TestAFormatCanBeGivenForAnyExtension(t *testing.T) {
	if got, err := try(t, "m.monster", monsters["m.toml"], &Options[monster]{Format: TOML}); err != nil || got.MaxHP != 7 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAnInvalidEditKeepsTheLastGoodValue(t *testing.T) {
	errDead := errors.New("maxHP must be positive")
	env := withLoader(t, "m.yaml", "maxHP: 7", &Options[monster]{Validate: func(m monster) error {
		if m.MaxHP <= 0 {
			return errDead
		}
		return nil
	}})
	if got, err := fixture.Resave[monster](env, "m.yaml", "m.yaml", "maxHP: -1"); got.MaxHP != 7 || !errors.Is(err, errDead) {
		t.Errorf("after the bad edit: %v, %v", got, err)
	}
	if got, err := fixture.Resave[monster](env, "m.yaml", "m.yaml", "maxHP: 9"); got.MaxHP != 9 || err != nil {
		t.Errorf("after the mend: %v, %v", got, err)
	}
}

func TestFaultsGiveTheFileAndLine(t *testing.T) {
	for _, c := range [][3]string{
		{"m.json", "{\n\"name\": \"a\",\n\"maxHP\" 7}", "invalid character"},
		{"m.json", "{\n\"name\": \"a\",\n\"maxHP\": \"x\"}", "MaxHP"},
		{"m.json", "{\n\"name\": \"a\",\n\"maxPH\": 7}", `unknown field "maxPH"`},
		{"m.toml", "\nname = 'a'\nmaxHP 7", "expected"},
		{"m.toml", "\nname = 'a'\nmaxHP = 'x'", "MaxHP"},
		{"m.toml", "\nname = 'a'\nname = 'b'", "already"},
		{"m.toml", "\nname = 'a'\nmaxPH = 7", `unknown field "maxPH"`},
		{"m.yaml", "name: a\ndrops:\n\t- x\nmaxHP: 1\n", "not tabs"},
		{"m.yaml", "name: a\nmaxHP: 1\n- x\ndrops: []\n", "expected key"},
		{"m.yaml", "\nname: a\nmaxHP: *gone\n\n", "gone"},
		{"m.yaml", "\n\nname:\u00a0a\nmaxHP: 1\n", "no-break space"},
		{"m.toml", "\n\nname =\u00a0'a'", "no-break space"},
		{"m.yaml", "\nname: a\nmaxHP: x", "into int"},
		{"m.yaml", "\nname: a\nmaxHP: 1.5", "whole number"},
		{"m.yaml", "\nname: a\nname: b", "already on line 2"},
		{"m.yaml", "\nname: a\nmaxPH: 7", `unknown field "maxPH"`},
		{"m.yaml", "\nname: a\ndrops: &d [*d]", "its own anchor"},
		{"m.yaml", "name: a\n---\nname: b", "second YAML document"},
	} {
		_, err := try(t, c[0], c[1], &Options[monster]{Strict: true})
		fixture.Mentions(t, err, c[0], "line 3", c[2])
	}
	for _, name := range []string{"m.json", "m.toml", "m.yaml", "m.csv"} {
		for cause, content := range fixture.Impostors {
			_, err := try[Value](t, name, content, nil)
			fixture.Mentions(t, err, name, cause)
		}
	}
}

func TestValuePrintsAsJSONWithNothingLost(t *testing.T) {
	expectJSON(t, "v.json", `[9007199254740993, 123456789012345678901234567890, 1.5, null]`, `[9007199254740993,123456789012345678901234567890,1.5,null]`)
	expectJSON(t, "v.json", `null`, `null`)
	expectJSON(t, "v.toml", "a = nan\nb = -inf\nc = 2024-02-01\nd = 2024-02-01T10:00:00Z\n[[e]]\nf = 1", `{"a":"NaN","b":"-Inf","c":"2024-02-01","d":"2024-02-01T10:00:00Z","e":[{"f":1}]}`)
	expectJSON(t, "v.yaml", "1: no\ntrue: .inf\nday: 2024-02-01\nbig: 18446744073709551615\nnone:\nlist: []", `{"1":"no","big":18446744073709551615,"day":"2024-02-01","list":[],"none":null,"true":"+Inf"}`)
	expectJSON(t, "v.yaml", "---\na: 1\n---\nb: 2\n---\n", `[{"a":1},{"b":2}]`)
	expectJSON(t, "v.yaml", "[123456789012345678901234567890, -9223372036854775809, !!float 1]", `[123456789012345678901234567890,-9223372036854775809,1]`)
	expectJSON(t, "v.yaml", "# nothing yet\n", `null`)
}

func TestAValueInsideAnotherTypeHoldsItsPart(t *testing.T) {
	type mod struct{ Extra Value }
	extra := Value{map[string]any{"a": int64(1)}}
	for name, content := range map[string]string{"m.json": `{"extra": {"a": 1}}`, "m.toml": "extra.a = 1", "m.yaml": "extra: {a: 1}"} {
		expect(t, name, content, mod{extra})
		expect(t, name, content, &Value{map[string]any{"extra": extra.Data}})
	}
}

func TestYAMLFillsNestedTypesThroughAliasesAndMerges(t *testing.T) {
	type Stats struct{ Speed, Armour int }
	type unit struct {
		*Stats
		Title  string `json:"label"`
		Hidden string `yaml:"-"`
		Wait   time.Duration
		Host   netip.Addr
		At     [2]float32
	}
	expect(t, "u.yaml", "1: &base {speed: 1, armour: 2, label: a, hidden: x}\n2:\n  <<: *base\n  Speed: 5\n  wait: 1.5s\n  host: 127.0.0.1\n  at: [1, 2.5]\n", map[int]unit{
		1: {Stats: &Stats{1, 2}, Title: "a"},
		2: {Stats: &Stats{5, 2}, Title: "a", Wait: 1500 * time.Millisecond, Host: netip.MustParseAddr("127.0.0.1"), At: [2]float32{1, 2.5}},
	})
}

func TestLimitsAreNamed(t *testing.T) {
	laughs := "a0: &a0 [x, x]\n"
	for i := range 80 {
		laughs += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	deep := strings.Repeat("[", 20_000)
	for _, c := range []struct {
		name, content string
		limits        Limits
		words         string
	}{
		{"v.json", deep, Limits{}, "1000 levels"},
		{"v.yaml", deep, Limits{}, "1000 levels"},
		{"v.toml", "a = " + deep, Limits{}, "1000 levels"},
		{"v.toml", strings.Repeat("a.", 2000) + "a = 1", Limits{}, "1000 levels"},
		{"v.toml", "[a.b]\nc.d = {e = [1]}", Limits{MaxDepth: 5}, "5 levels"},
		{"v.yaml", "a: &a [[1]]\nb: [*a]", Limits{MaxDepth: 3}, "3 levels"},
		{"v.yaml", laughs, Limits{}, "YAML aliases"},
		{"v.json", "[1,2,3,4]", Limits{MaxValues: 3}, "3 values"},
		{"v.yaml", "[1,2,3,4]", Limits{MaxValues: 3}, "3 values"},
		{"v.toml", "a=[1,2,3,4]", Limits{MaxValues: 3}, "3 values"},
		{"v.csv", "a,b\n1,2", Limits{MaxValues: 3}, "3 values"},
		{"v.csv", "a,b,c,d\n1\n2\n", Limits{MaxValues: 23}, "23 values"},
		{"v.toml", "[a]\n[b]\n[c]", Limits{MaxValues: 15}, "15 values"},
	} {
		_, err := try(t, c.name, c.content, &Options[Value]{Limits: c.limits})
		if fixture.Mentions(t, err, c.words); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%s %.20q: got %v", c.name, c.content, err)
		}
	}
}

func TestALimitThatIsNotPositiveIsItsDefaultAndTheLargestRefusesNothing(t *testing.T) {
	for _, limits := range fixture.GenerousLimits[Limits]() {
		files := fixture.Files{"m.csv": items, "alias.yaml": "a: &a [1]\nb: *a"}
		maps.Copy(files, monsters)
		env := fixture.New(t, files, ModuleWith(limits))
		for name := range files {
			fixture.Load[Value](env, name)
		}
	}
	_, err := try(t, "v.json", strings.Repeat("[", 2000), &Options[Value]{Limits: Limits{MaxDepth: -1}})
	fixture.Mentions(t, err, "1000 levels")
}

func TestTOMLTextAndCommentsDoNotCountTowardsLimits(t *testing.T) {
	content := strings.Repeat("[[t]] # [[[[a.b.c.d\na = \"[[[\\\"[[=\"\n'b.c.d.e' = '''\n[[[[=''''\n", 5)
	if _, err := try(t, "v.toml", content, &Options[Value]{Limits: Limits{MaxDepth: 3}}); err != nil {
		t.Error(err)
	}
}

func fuzzFormat[T any](f *testing.F, format Format, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	s := settings{Limits: Limits{MaxValues: 10_000, MaxAliasValues: 10_000}.withDefaults(), warn: func(string, ...any) {}}
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		_ = s.decode(format, data, new(T))
		var v Value
		if s.decode(format, data, &v) == nil {
			if _, err := json.Marshal(v); err != nil {
				t.Error(err)
			}
		}
	})
}

func FuzzJSON(f *testing.F) { fuzzFormat[monster](f, JSON, monsters["m.json"], "[1e999]") }
func FuzzYAML(f *testing.F) {
	fuzzFormat[monster](f, YAML, monsters["m.YML"], "%YAML 1.2\n---\n[a?, \"\\/\\ud83d\\ude00\", 010]", "a: &a {b: [1, ~]}\nc: {<<: [*a], d: !!float 1}\n---\n|\n x")
}
func FuzzCSV(f *testing.F) {
	fuzzFormat[[]item](f, CSV, items, "sep=;\nTitle\nname;price\n\"a\n\"\"\";1,5", "1\t2\n3\t4")
}
