package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestEveryWarningOfALoaderIsAFinding(t *testing.T) {
	const many = 30 // more than the log lets through
	content := files{}
	for i := range many {
		content[fmt.Sprintf("%d.json", i)] = fmt.Sprintf(`{"speed": 0, "speed": %d}`, i)
	}
	pack := zipOf(t, content)
	r := larder(t, exitOK, "check", pack)
	if n := strings.Count(r.stdout, "[loader_warning]"); n != many || r.stderr != "" {
		t.Errorf("%d findings in\n%s%s", n, r.stdout, r.stderr)
	}
	wantWords(t, r.stdout, "warning: 7.json: ", "speed", "0 errors, 30 warnings.")
	larder(t, exitFailure, "check", pack, "--strict")
	larder(t, exitOK, "check", zipOf(t, files{"a.txt": "a"}), "--strict")
}

func TestOneCauseIsOneWarning(t *testing.T) {
	const czech = "// P\xf8\xedli\x9a \x9elu\x9dou\xe8k\xfd k\xf9\xf2\n"
	content := files{
		"a.frag": `#include "lib/shared.glsl"`, "b.frag": `#include  "lib/shared.glsl"`, "lib/shared.glsl": czech,
		"a.tmx": mapOf("t.tsx"), "z.tmx": mapOf("./t.tsx"), "t.tsx": tilesetOf("wide.png"), "wide.png": picture(8, 2),
	}
	for i := range 2 * graphBatch { // so that the tileset loads twice
		content[fmt.Sprintf("b%d.txt", i)] = fmt.Sprint(i)
	}
	want := []string{"warning loader_warning lib/shared.glsl [a.frag b.frag]", "warning loader_warning t.tsx []"}
	if got := findingsOf(t, exitOK, zipOf(t, content)); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestTheCacheHidesNoWarningFromAStrictCheck(t *testing.T) {
	const cutShort = "RIFF\x24\x10\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\x40\x1f\x00\x00\x01\x00\x08\x00data\x00\x10\x00\x00abcd"
	pack, cache := zipOf(t, files{"a.wav": cutShort, "a.png": picture(300, 300)}), t.TempDir()
	larder(t, exitOK, "load", pack, "--cache", cache)
	wantWords(t, larder(t, exitOK, "check", pack, "--cache", cache).stdout, "The cache gave")
	r := larder(t, exitFailure, "check", pack, "--cache", cache, "--strict")
	if wantWords(t, r.stdout, "warning: a.wav:", "cut short"); strings.Contains(r.stdout, "The cache gave") {
		t.Error(r.stdout)
	}
}

func TestTheSummaryCountsSkippedExtensions(t *testing.T) {
	pack := zipOf(t, files{"a.xcf": "1", "b.XCF": "2", "c.md": "3", "LICENSE": "4", "quad.obj": "mtllib read.mtl\n" + quadOBJ, "read.mtl": "newmtl a"})
	wantWords(t, larder(t, exitOK, "check", pack).stdout, "Skipped 4 files that no loader reads: .xcf (2), .md (1), no extension (1).\n")
}
