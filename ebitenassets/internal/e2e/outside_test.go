//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// This tests the last commit, not the working tree, against the version of the root module that it requires.
func TestAGameOutsideTheCheckoutGetsTheModule(t *testing.T) {
	const larder = "github.com/larder-go/larder"
	if out, _ := exec.Command("git", "rev-parse", "--is-shallow-repository").Output(); string(out) != "false\n" {
		t.Skip("needs git and the repository's whole history")
	}
	display, dir := useDisplay(t), t.TempDir()
	git := func(flag string) string { return run(t, ".", nil, "git", "rev-parse", flag) }
	env := []string{
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + git("--show-toplevel") + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + larder,
		"GIT_ALLOW_PROTOCOL=file", "GOPRIVATE=" + larder, "GOWORK=off",
		// All else is in the module cache, since this module's own tests are built from it.
		"GOPROXY=file://" + run(t, ".", nil, "go", "env", "GOMODCACHE") + "/cache/download", "GOSUMDB=off",
	}
	run(t, module, nil, "go", "mod", "download")
	must(t, os.CopyFS(dir, os.DirFS("testdata/outside")))
	run(t, dir, env, "go", "mod", "init", "example.com/outside")
	run(t, dir, env, "go", "get", larder+"/ebitenassets@"+git("HEAD"))
	run(t, dir, env, "go", "build", "-buildvcs=false", ".")
	if used := run(t, dir, env, "go", "list", "-f", "{{.Dir}}", larder+"/assets"); !strings.Contains(used, "larder@v") {
		t.Errorf("the root module came from %s", used)
	}

	g := play(t, filepath.Join(dir, "outside"), hello, true)
	g.shows(t, display, "the meadow", grass)
	g.says(t, "rate 44100")
	g.plays(t, "the chime", func(sample float32) bool { return sample > 0.1 })
}
