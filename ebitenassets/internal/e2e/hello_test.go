//go:build linux

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const hello = module + "/examples/hello"

func grass(r, g, b uint8) bool { return g > r && g > b }

func TestHello(t *testing.T) {
	display, program := useDisplay(t), filepath.Join(t.TempDir(), "hello")
	run(t, hello, nil, "go", "build", "-buildvcs=false", "-o", program, ".")
	t.Run("embedded, with its music", func(t *testing.T) {
		g := play(t, program, t.TempDir(), true)
		g.says(t, "embedded copy")
		g.shows(t, display, "the meadow", grass)
		g.plays(t, "the music", func(sample float32) bool { return sample > 0.1 })
	})
	t.Run("from its folder, with no sound device", func(t *testing.T) {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(hello)))
		g := play(t, program, dir, false)
		g.says(t, "from the folder")
		g.says(t, "playing without sound")
		g.shows(t, display, "the meadow", grass)
		const blue = "package main\nfunc Fragment() vec4 { return vec4(0, 0, 1, 1) }\n"
		must(t, os.WriteFile(filepath.Join(dir, "content", "dusk.kage"), []byte(blue), 0o600))
		g.shows(t, display, "the saved shader", func(r, g, b uint8) bool { return r == 0 && g == 0 && b == 255 })
	})
}

func TestTheManualShowsHelloAsItIs(t *testing.T) {
	program, err := os.ReadFile(hello + "/main.go")
	must(t, err)
	page, err := os.ReadFile(module + "/../docs/first-game.md")
	must(t, err)
	if lines := strings.Count(string(program), "\n"); lines > 60 || !strings.Contains(string(page), string(program)) {
		t.Errorf("hello has %d lines; it must have at most 60, and be whole in docs/first-game.md", lines)
	}
}
