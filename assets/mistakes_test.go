package assets_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/assets"
)

type scale struct {
	By    int
	Unit  string
	Table *[]int
}

// warnings returns options with a log, and a function that takes the lines that it has.
func warnings() (assets.Options, func() []string) {
	var log bytes.Buffer
	return assets.Options{Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))}, func() []string {
		synctest.Wait()
		defer log.Reset()
		return strings.FieldsFunc(log.String(), func(r rune) bool { return r == '\n' })
	}
}

func oneLine(t *testing.T, lines []string, parts ...string) {
	t.Helper()
	equal(t, fmt.Sprint("the number of ", lines), len(lines), 1)
	mention(t, errors.New(lines[0]), parts...)
}

func TestParametersThatNoLoaderReadsGetOneWarning(t *testing.T) {
	opts, logged := warnings()
	run(t, setup{opts: opts, files: files{"a": "", "b": ""}}, func(w *world) {
		w.must(assets.Register(w.m, assets.Loader[int]{Load: func(c *assets.LoadContext) (int, error) { return assets.Params[scale](c).By, nil }}))
		w.must(assets.Register(w.m, assets.Loader[uint]{Load: func(c *assets.LoadContext) (uint, error) {
			n, err := assets.Decode[int](c)
			return uint(n), err
		}}))
		assets.Load[int](w.m, "a")
		assets.Load[int](w.m, "a", assets.With(scale{By: 2}))
		assets.Load[uint](w.m, "a", assets.With(scale{By: 2}))
		equal(t, "when read", len(logged()), 0)

		assets.Load[int](w.m, "a", assets.With(&scale{By: 2}))
		oneLine(t, logged(), "did not read", "not a pointer", "path=a", "params=*assets_test.scale")
		assets.Load[int](w.m, "b", assets.With(&scale{By: 3}))
		equal(t, "the same mistake again", len(logged()), 0)
		w.load("b", assets.With(scale{By: 2}))
		oneLine(t, logged(), "did not read", "assets_test.scale{By: 2}")
	})
}

func TestAnErrorShowsTheRequestsParameters(t *testing.T) {
	run(t, setup{files: files{"a": "!"}}, func(w *world) {
		for want, option := range map[string]assets.LoadOption{
			`as *assets_test.doc with assets_test.scale{By: 2, Unit: "m", Table: *[]int}: broken`: assets.With(scale{2, "m", new([]int)}),
			"with assets_test.scale{}: ": assets.With(scale{}),
			"with int(7): ":              assets.With(7),
			"xx…: broken":                assets.With(strings.Repeat("x", 1000)),
			"as *assets_test.doc: ":      {},
		} {
			w.fails(w.load("a", option), errBroken, want)
		}
		failure, _ := errors.AsType[*assets.Error](w.load("a", assets.With(7)).Err())
		equal(t, "Params", failure.Params, any(7))
	})
}

func TestAPatternInAMissingFolderGetsOneWarningAndFillsLater(t *testing.T) {
	opts, logged := warnings()
	run(t, setup{opts: opts, files: files{"art/a": ""}}, func(w *world) {
		assets.LoadGlob[*doc](w.m, "art/*.png")
		equal(t, "when nothing matches", len(logged()), 0)
		g := assets.LoadGlob[*doc](w.m, "atr/*")
		w.must(g.Wait(w.Context()))
		oneLine(t, logged(), "does not exist", "folder=atr", "pattern=atr/*")
		w.save(files{"atr/a": ""})
		equal(t, "members", len(g.Handles()), 1)
		w.save(files{"atr/a": removed})
		equal(t, "later warnings", strings.Count(strings.Join(logged(), ""), "pattern"), 0)
	})
}

func TestAMistypedNameSaysWhatWasMeant(t *testing.T) {
	run(t, setup{files: files{"sprites/hero.png": "x", "sprites/boss/a": "x", "level1": "<levl1"}}, func(w *world) {
		for _, path := range []string{"sprites/heor.png", "sprite/hero.png", "Sprits/hero.jpg", "sprites/hero"} {
			w.fails(w.load(path), fs.ErrNotExist, `did you mean "sprites/hero.png"?`)
		}
		for _, path := range []string{"level1", "level2", "sprites/bos", "sprite/other.png"} {
			if err := w.load(path).Err(); strings.Contains(err.Error(), "mean") {
				t.Error(err)
			}
		}
	})
}
