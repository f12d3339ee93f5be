package sizetest

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/larder-go/larder/"

func goForWasm(t testing.TB, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Env = append(cmd.Environ(), "GOOS=js", "GOARCH=wasm")
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &complaints)
	}
	return string(out)
}

// The linker keeps the initialisers of every package that is imported, and all
// that they reach. For these packages that is tens or hundreds of kilobytes.
func TestPackagesImportNothingCostlyThatTheyDoNotNeed(t *testing.T) {
	const (
		regexp    = "regexp"
		yaml      = "go.yaml.in/yaml/v3"
		charmap   = "golang.org/x/text/encoding/charmap"
		eastAsian = "golang.org/x/text/encoding/japanese"
		language  = "golang.org/x/text/language"
	)
	all := []string{regexp, yaml, charmap, eastAsian, language}
	for name, unwanted := range map[string][]string{
		"assets":                all,
		"loaders":               all,
		"loaders/aseprite":      all,
		"loaders/audio":         all,
		"loaders/data/tomldata": all,
		"loaders/images":        all,
		"loaders/shaders":       all,
		"loaders/fonts":         {regexp, yaml, eastAsian, language},
		"loaders/tiled":         {yaml, charmap, eastAsian, language},
	} {
		for imported := range strings.FieldsSeq(goForWasm(t, "list", "-deps", module+name)) {
			if slices.Contains(unwanted, imported) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
}
