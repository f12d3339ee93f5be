//go:build linux

// Package e2e gives the module's tests a display, and runs whole games. It does not
// import Ebitengine, which cannot even be initialised without one.
package e2e

import (
	"bufio"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

const module = "../.."

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns the output of a command that must succeed.
func run(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
	return strings.TrimSpace(string(out))
}

// start runs a command until the test ends.
func start(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt) // it may have ended
		_ = cmd.Wait()
	})
}

// useDisplay starts an X server for the programs that the test runs, and returns its name.
func useDisplay(t *testing.T) string {
	if _, err := exec.LookPath("Xvfb"); err != nil {
		corpus.Missing(t, "Xvfb (Debian: xvfb libgl1-mesa-dri)")
	}
	if err := exec.Command("pkg-config", "--exists", "alsa", "gl", "xcursor", "xi", "xinerama", "xrandr", "xxf86vm").Run(); err != nil || run(t, ".", nil, "go", "env", "CGO_ENABLED") != "1" {
		corpus.Missing(t, "cgo, and the system packages that docs/first-game.md lists")
	}
	// The test cache then knows that the result depends on the repository's files.
	must(t, filepath.WalkDir(module+"/..", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	}))
	server := exec.Command("Xvfb", "-displayfd", "1", "-screen", "0", "640x480x24", "-nolisten", "tcp", "-noreset")
	out, err := server.StdoutPipe()
	must(t, err)
	start(t, server)
	var number int
	_, err = fmt.Fscanln(bufio.NewReader(out), &number)
	must(t, err)
	name := fmt.Sprint(":", number)
	t.Setenv("DISPLAY", name)
	return name
}

func TestThePackageOnADisplay(t *testing.T) {
	useDisplay(t)
	t.Log(run(t, module, nil, "go", "test", "-tags", "display", "-count=1", "-v", "."))
}

func TestThePackageLinksNoHTTP(t *testing.T) {
	for dep := range strings.Lines(run(t, module, []string{"GOOS=js", "GOARCH=wasm"}, "go", "list", "-deps", ".")) {
		if strings.HasPrefix(dep, "net/http") {
			t.Errorf("it links %s", dep)
		}
	}
}
