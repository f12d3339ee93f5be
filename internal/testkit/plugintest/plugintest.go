// Package plugintest builds Go plugins that the running test can open.
package plugintest

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

// Build builds the main package in dir as a plugin, with the flags that the
// test was built with and then any others, and returns its file. Where there
// can be no plugins, and in a short run, it skips the test.
func Build(t testing.TB, dir string, flags ...string) string {
	t.Helper()
	if !slices.Contains([]string{"linux", "darwin", "freebsd"}, runtime.GOOS) || runtime.GOARCH == "386" {
		t.Skip("needs a system with Go plugins")
	}
	if testing.Short() {
		t.Skip("a plugin needs everything that it imports compiled again")
	}
	file := filepath.Join(t.TempDir(), filepath.Base(dir)+".so")
	args := []string{"build", "-buildmode=plugin", "-buildvcs=false", "-ldflags=-w", "-o", file}
	cgo := false
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, s := range build.Settings {
			switch s.Key {
			case "-race", "-msan", "-asan", "-trimpath", "-tags", "-gcflags":
				args = append(args, s.Key+"="+s.Value)
			case "CGO_ENABLED":
				cgo = s.Value == "1"
			}
		}
	}
	if !cgo {
		corpus.Missing(t, "cgo and a C compiler, for plugins")
	}
	cmd := exec.CommandContext(t.Context(), "go", slices.Concat(args, flags, []string{dir})...)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, output)
	}
	return file
}
