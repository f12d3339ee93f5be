package registry

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/logging"
)

func TestTableChoosesByTypeAndLongestExtensionAndNeverChanges(t *testing.T) {
	empty := new(Table[int, string])
	table := empty
	for _, l := range []struct {
		kind       int
		extensions []string
		name       string
	}{{1, []string{"JSON"}, "json"}, {2, []string{".atlas.json"}, "atlas"}, {1, nil, "fallback"}} {
		var err error
		if table, err = table.With(l.kind, l.extensions, nil, &l.name); err != nil {
			t.Fatal(err)
		}
	}
	got := []string{*table.ByExtension("a.Atlas.Json"), *table.For(1, "a.atlas.json"), *table.For(1, "a.txt")}
	if !slices.Equal(got, []string{"atlas", "json", "fallback"}) || table.For(2, "a.json") != nil || table.Names(1, "a.txt") {
		t.Errorf("got %v", got)
	}
	if err := table.WhyNone(2); !errors.Is(err, fault.ErrNoLoader) || !strings.Contains(err.Error(), ".atlas.json") {
		t.Errorf("got %v", err)
	}
	rest, removed := table.Without(func(name *string) bool { return *name == "json" })
	if len(removed) != 1 || !rest.Names(1, "a.txt") || *table.For(1, "a.json") != "json" || empty.Has(1) {
		t.Error("a table has changed, or its successor has not")
	}
}

func TestModulesLoadAfterWhatTheyNeedAndAFailureUndoesTheCall(t *testing.T) {
	var steps []string
	s := Modules[string]{
		Logs:       logging.From(nil),
		Unregister: func(owners []*Owner) { steps = append(steps, strings.Repeat("-", len(owners))) },
		Describe: func(name string) Module[string] {
			m := Module[string]{Name: name, OnUnload: func(*Owner) error { steps = append(steps, "unload "+name); return nil }}
			m.OnLoad = func(*Owner) error {
				if steps = append(steps, "load "+name); name == "bad" {
					return errors.New("no")
				}
				return nil
			}
			if name == "maps" {
				m.Needs, m.Includes = []string{"pictures"}, []string{"pictures"}
			}
			return m
		},
	}
	if s.Install([]string{"maps", "bad"}) == nil || len(s.All()) > 0 {
		t.Fatal("the failure was kept")
	}
	if want := []string{"load pictures", "load maps", "load bad", "---", "unload maps", "unload pictures"}; !slices.Equal(steps, want) {
		t.Errorf("got %q", steps)
	}
	if err := s.Install([]string{"maps"}); err != nil || s.Uninstall("pictures") == nil || s.Close()() != nil {
		t.Errorf("installing gave %v, or a module that is needed was removed", err)
	}
}
