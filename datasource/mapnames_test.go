package datasource_test

import (
	"errors"
	"path"
	"strings"
	"testing"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/sourcetest"
)

func TestAMappedSourceConforms(t *testing.T) {
	dir := t.TempDir()
	change := testkit.Changer(dir + "/fr")
	for name, data := range sourcetest.Files() {
		testkit.Check(t, change(name, append([]byte{}, data...)))
	}
	base, err := datasource.OpenDir(dir, nil)
	testkit.Check(t, err)
	defer base.Close()
	view := datasource.MapNames(base, func(name string) string { return path.Join("fr", name) })
	testkit.Check(t, sourcetest.TestSource(t.Context(), view, &sourcetest.Options{Change: change}))
	testkit.WantFile(t, base, "fr/hello.txt", "hello again")

	_, err = testkit.Read(t, datasource.MapNames(base, func(name string) string { return "../" + name }), "a")
	if !errors.Is(err, datasource.ErrInvalidPath) {
		t.Errorf("a mapping that leaves the root gave %v", err)
	}
}

func TestAVariantTakesOverWhenItIsSaved(t *testing.T) {
	dir := testkit.Folder(t, map[string]string{"hero.png": "small"})
	base, err := datasource.OpenDir(dir, nil)
	testkit.Check(t, err)
	defer base.Close()
	content := datasource.NewOverlay(base, datasource.MapNames(base, strings.NewReplacer(".png", "@2x.png").Replace))
	defer content.Close()
	w := testkit.StartWatch(t, content, "hero.png")
	testkit.WantFile(t, content, "hero.png", "small")
	testkit.Check(t, testkit.Changer(dir)("hero@2x.png", []byte("large")))
	w.Want("hero.png")
	testkit.WantFile(t, content, "hero.png", "large")
}
