// Package gametest makes folders into Go modules that import this checkout of Larder.
package gametest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

const larder = "github.com/larder-go/larder"

// Module writes files into a new folder as the module "game", which may import the root module.
// In a short run it skips the test: Wine has no go command, and the race detector slows type checking.
func Module(t *testing.T, files map[string]string) (dir string) {
	t.Helper()
	root, dir := checkout(t), t.TempDir()
	mod := strings.Replace(read(t, root, "go.mod"), "module "+larder, "module game", 1)
	write(t, dir, "go.mod", fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", mod, larder, root))
	write(t, dir, "go.sum", read(t, root, "go.sum"))
	for name, content := range files {
		write(t, dir, name, content)
	}
	return dir
}

// Example copies examples/game into a new folder, and adds files. It skips the test as [Module] does.
func Example(t *testing.T, files map[string]string) (dir string) {
	t.Helper()
	root, dir := checkout(t), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(root, "examples", "game"))); err != nil {
		t.Fatal(err)
	}
	write(t, dir, "go.mod", regexp.MustCompile(`\.\./\.\.\S*`).ReplaceAllStringFunc(read(t, dir, "go.mod"), func(relative string) string {
		return fmt.Sprintf("%q", filepath.Join(root, "examples", "game", relative))
	}))
	for name, content := range files {
		write(t, dir, name, content)
	}
	// The root module does not require Ebitengine, so its source may have to be fetched. Nothing is compiled.
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{/**/}}", "github.com/hajimehoshi/ebiten/v2")
	list.Dir = dir
	if output, err := list.CombinedOutput(); err != nil {
		corpus.Missing(t, fmt.Sprintf("Ebitengine's source (%s)", strings.TrimSpace(string(output))))
	}
	return dir
}

func checkout(t *testing.T) string {
	t.Helper()
	if testing.Short() {
		t.Skip("runs the go command, and checks the types of the standard library")
	}
	mod, err := exec.CommandContext(t.Context(), "go", "env", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Dir(strings.TrimSpace(string(mod)))
}

func read(t *testing.T, dir, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func write(t *testing.T, dir, name, content string) {
	t.Helper()
	file := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o755), os.WriteFile(file, []byte(content), 0o644)); err != nil {
		t.Fatal(err)
	}
}
