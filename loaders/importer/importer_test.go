package importer

import (
	"context"
	"errors"
	"image"
	"image/color"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/images"
)

type suffix string

// outModule loads a .out file as a string, with the request's suffix.
var outModule = assets.Module{Name: "out", OnLoad: func(m *assets.Manager) error {
	return assets.Register(m, assets.Loader[string]{Extensions: []string{".out"}, Load: func(c *assets.LoadContext) (string, error) {
		data, err := c.Bytes()
		return string(data) + string(assets.Params[suffix](c)), err
	}})
}}

func source(t *testing.T, namesAndContent ...string) *datasource.Memory {
	src := datasource.NewMemory()
	for i := 0; i < len(namesAndContent); i += 2 {
		save(t, src, namesAndContent[i], namesAndContent[i+1])
	}
	return src
}

func save(t *testing.T, src *datasource.Memory, name, content string) {
	t.Helper()
	if err := src.Apply(map[string][]byte{name: []byte(content)}); err != nil {
		t.Fatal(err)
	}
}

func manager(t *testing.T, src datasource.Connection, opts *assets.Options, modules ...assets.Module) *assets.Manager {
	t.Helper()
	m, err := assets.New(src, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	if err := m.Install(modules...); err != nil {
		t.Fatal(err)
	}
	return m
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}

func wantValue(t *testing.T, h assets.Handle[string], want string) {
	t.Helper()
	if got, err := h.Wait(t.Context()); got != want {
		t.Fatalf("got %q, %v; want %q", got, err, want)
	}
}

func runsIn(tally string) int {
	runs, _ := os.ReadDir(tally)
	return len(runs)
}

func TestSavingConvertsAgainAndABadSaveKeepsTheValue(t *testing.T) {
	src := source(t, "art/a.src", "one")
	m := manager(t, src, &assets.Options{Workers: 1}, outModule, Module[string]("src", fake(t, "upper", Input, Output)))
	h := assets.Load[string](m, "art/a.src")
	wantValue(t, h, "ONE")

	save(t, src, "art/a.src", "broken")
	eventually(t, "the failure", func() bool { return h.Err() != nil })
	if !strings.Contains(h.Err().Error(), "cannot make sense of it") || h.Or("") != "ONE" {
		t.Errorf("got %q, %v", h.Or(""), h.Err())
	}
	save(t, src, "art/a.src", "two")
	eventually(t, "the reload", func() bool { return h.Or("") == "TWO" && h.Err() == nil })
}

func TestParametersReachTheLoaderAndShareOneConversion(t *testing.T) {
	tally := t.TempDir()
	m := manager(t, source(t, "a.src", "one"), nil, outModule, Module[string]("src", fake(t, "upper", "-", "-", tally)))
	wantValue(t, assets.Load[string](m, "a.src", assets.With(suffix("!"))), "ONE!")
	if got, err := assets.LoadAny(m, "a.src").Wait(t.Context()); got != "ONE" {
		t.Errorf("by extension: got %#v, %v", got, err)
	}
	if runs := runsIn(tally); runs != 1 {
		t.Errorf("converted %d times", runs)
	}
}

func TestCachedResultIsUsedUntilContentOrCommandChanges(t *testing.T) {
	tally, cache := t.TempDir(), t.TempDir()
	cmd := fake(t, "upper", "-", "-", tally)
	run := func(content string, wantRuns int) {
		t.Helper()
		m := manager(t, source(t, "a.src", content), &assets.Options{CacheDir: cache}, outModule, Module[string]("src", cmd))
		wantValue(t, assets.Load[string](m, "a.src"), strings.ToUpper(content))
		m.Close()
		if runs := runsIn(tally); runs != wantRuns {
			t.Fatalf("converted %d times, want %d", runs, wantRuns)
		}
	}
	run("one", 1)
	run("one", 1)
	run("two", 2)
	cmd.Version = "2"
	run("two", 3)
	cmd.Args = append(cmd.Args, "--quality=high")
	run("two", 4)
	cmd.Env.Set["QUALITY"] = "high"
	run("two", 5)
	run("two", 5)
}

func TestSideFilesAreCopiedAndWatched(t *testing.T) {
	src := source(t, "art/a.src", "../shared/part.txt", "art/b.src", "../../outside.txt")
	cmd := fake(t, "cat", "../shared/part.txt")
	cmd.SideFiles = func(data []byte) []string { return []string{string(data)} }
	m := manager(t, src, &assets.Options{CacheDir: t.TempDir()}, outModule, Module[string]("src", cmd))

	h := assets.Load[string](m, "art/a.src")
	if _, err := h.Wait(t.Context()); !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("without the side file: got %v", err)
	}
	for _, content := range []string{"first", "second"} {
		save(t, src, "shared/part.txt", content)
		eventually(t, "the reload", func() bool { return h.Or("") == content })
	}
	if _, err := assets.Load[string](m, "art/b.src").Wait(t.Context()); !errors.Is(err, datasource.ErrInvalidPath) {
		t.Errorf("a side file outside the source: got %v", err)
	}
}

func TestUnloadingEndsTheConverter(t *testing.T) {
	cmd, started := lingering(t)
	m := manager(t, source(t, "a.src", "x"), nil, outModule, Module[string]("src", cmd))
	h := assets.Load[string](m, "a.src")
	child := started()
	h.Unload()
	awaitDeath(t, child)
}

func TestSettingsApplyToTheImportedValue(t *testing.T) {
	freed := make(chan string, 1)
	settings := assets.Loader[string]{Size: func(string) int64 { return 1000 }, Free: func(s string) { freed <- s }}
	m := manager(t, source(t, "a.src", "one"), nil, outModule, ModuleWith("src", fake(t, "upper", "-", "-"), settings))
	h := assets.Load[string](m, "a.src")
	wantValue(t, h, "ONE")
	if size := m.Stats().Bytes; size != 1000+int64(len("ONE")) {
		t.Errorf("the value and the converter's result hold %d bytes", size)
	}
	h.Unload()
	if got := <-freed; got != "ONE" {
		t.Errorf("freed %q", got)
	}
}

func TestMissingProgramFailsTheInstall(t *testing.T) {
	cmd := fake(t, "nothing")
	cmd.Program = "larder-no-such-converter"
	if err := manager(t, source(t), nil).Install(Module[string]("src", cmd)); !errors.Is(err, exec.ErrNotFound) {
		t.Errorf("got %v", err)
	}
}

func TestResultWithoutALoaderIsNamed(t *testing.T) {
	m := manager(t, source(t, "a.src", "x"), nil, Module[string]("src", fake(t, "upper", "-", "-")))
	_, err := assets.Load[string](m, "a.src").Wait(t.Context())
	if !errors.Is(err, assets.ErrNoLoader) || !strings.Contains(err.Error(), ".out") {
		t.Errorf("got %v", err)
	}
}

func TestSVGLoadsThroughRsvgConvert(t *testing.T) {
	if _, err := exec.LookPath("rsvg-convert"); err != nil {
		corpus.Missing(t, "rsvg-convert (Debian: librsvg2-bin)")
	}
	svg := func(fill string) string {
		return `<svg xmlns="http://www.w3.org/2000/svg" width="8" height="4"><rect width="4" height="4" fill="` + fill + `"/></svg>`
	}
	src := source(t, "--help.svg", svg("red"), "bad.svg", "<svg")
	m := manager(t, src, nil, images.Module(), Module[*image.RGBA]("svg", Command{
		Extensions: []string{".svg"},
		Program:    "rsvg-convert",
		Args:       []string{"--format=png", Input},
		Produces:   ".png",
	}))
	h := assets.Load[*image.RGBA](m, "--help.svg")
	picture, err := h.Wait(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	if picture.Rect != image.Rect(0, 0, 8, 4) || picture.RGBAAt(1, 1) != (color.RGBA{R: 255, A: 255}) || picture.RGBAAt(6, 1).A != 0 {
		t.Errorf("got %v with %v and %v", picture.Rect, picture.At(1, 1), picture.At(6, 1))
	}
	save(t, src, "--help.svg", svg("blue"))
	eventually(t, "the reload", func() bool { return h.Or(nil).RGBAAt(1, 1) == color.RGBA{B: 255, A: 255} })

	if _, err := assets.Load[*image.RGBA](m, "bad.svg").Wait(t.Context()); err == nil || !strings.Contains(err.Error(), "XML") {
		t.Errorf("got %v, want the converter's own words", err)
	}
}
