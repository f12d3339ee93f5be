package assets_test

import (
	"fmt"
	"testing"

	"github.com/larder-go/larder/assets"
)

func TestObserversGetEveryWarningUntilTheyStop(t *testing.T) {
	const repeats = 50 // more than the log lets through
	warn := func(l *assets.Loader[*doc]) {
		load := l.Load
		l.Load = func(c *assets.LoadContext) (*doc, error) {
			for i := range repeats {
				c.Warn("odd", "line", i)
			}
			return load(c)
		}
	}
	run(t, setup{files: files{"a.doc": "a", "b.doc": "b"}, loader: warn}, func(w *world) {
		var seen recorder[string]
		stop := w.m.ObserveWarnings(func(got assets.Warning) { seen.add(fmt.Sprintln(got.Path, got.Type, got.Message, got.Attrs)) })
		w.has(w.load("a.doc"), "a", 1)
		stop()
		w.has(w.load("b.doc"), "b", 1)
		if got := seen.take(); len(got) != repeats || got[1] != "a.doc *assets_test.doc odd [line=1]\n" {
			w.Errorf("got %q", got)
		}
	})
}
