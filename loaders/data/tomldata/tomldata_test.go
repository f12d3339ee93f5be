package tomldata_test

import (
	"errors"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/data"
	"github.com/larder-go/larder/loaders/data/tomldata"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

type monster struct {
	Name  string
	MaxHP int
	Drops [][]int
}

func load[T any](t *testing.T, content string, opts *tomldata.Options[T]) (T, error) {
	module := assets.Module{Name: "test", OnLoad: func(m *assets.Manager) error { return assets.Register(m, tomldata.Loader(opts)) }}
	return fixture.Try[T](fixture.New(t, fixture.Files{"a.toml": content}, module), "a.toml")
}

func TestAFileLoadsHoweverItWasSaved(t *testing.T) {
	for saving, content := range fixture.Savings(t, "name = 'Zoë'\nmax_hp = 7\nunknown = 1\n") {
		if got, err := load[monster](t, content, nil); err != nil || got.Name != "Zoë" || got.MaxHP != 7 {
			t.Errorf("%s: got %+v, %v", saving, got, err)
		}
	}
}

func TestAValueTakesAnyContent(t *testing.T) {
	got, err := load[data.Value](t, "a = 1", nil)
	fixture.Must(t, err)
	fixture.Equal(t, "data", got.Data, any(map[string]any{"a": int64(1)}))
}

func TestANamedCodePageIsUsed(t *testing.T) {
	got, err := load(t, "name = '\xec\xe8\xf0'", &tomldata.Options[monster]{CodePage: charmap.Windows1251})
	fixture.Must(t, err)
	fixture.Equal(t, "name", got.Name, "мир")
}

func TestEachOptionCanRefuseAFile(t *testing.T) {
	for want, opts := range map[string]tomldata.Options[monster]{
		`line 2: unknown field "title"`: {Strict: true},
		"not valid: too weak":           {Validate: func(monster) error { return errors.New("too weak") }},
		"nesting limit is 2":            {Limits: tomldata.Limits{MaxDepth: 2}},
		"limit is 6 values":             {Limits: tomldata.Limits{MaxValues: 6}},
	} {
		_, err := load(t, "drops = [[1, 2]]\ntitle = 'a'", &opts)
		fixture.Mentions(t, err, want)
	}
}
