package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/plugintest"
)

func atlasOf(sheet string) string { return strings.Replace(atlasJSON, "sheet.png", sheet, 1) }

func mapOf(tileset string) string {
	return `<map orientation="orthogonal" width="1" height="1" tilewidth="2" tileheight="2"><tileset firstgid="1" source="` + tileset + `"/></map>`
}

func tilesetOf(sheet string) string {
	return `<tileset name="t" tilewidth="2" tileheight="2" tilecount="2" columns="2"><image source="` + sheet + `" width="4" height="2"/></tileset>`
}

func findingsOf(t *testing.T, status int, args ...string) (found []string) {
	t.Helper()
	for _, f := range decodeLines[finding](t, larder(t, status, append([]string{"check", "--json"}, args...)...).stdout) {
		found = append(found, fmt.Sprint(f.Severity, " ", f.Kind, " ", f.Path, " ", f.Related))
	}
	return found
}

func TestCheckFindsEachKindOfFaultOnce(t *testing.T) {
	// A zip can hold colliding names on every system.
	pack := zipOf(t, files{
		"good.json": atlasJSON, "sheet.png": picture(4, 2), "copy.png": picture(4, 2), "same size.bin": strings.Repeat("x", len(picture(4, 2))),
		"empty1.txt": "", "empty2.txt": "",
		"bad.png": "no picture", "above-bad.json": atlasOf("bad.png"),
		"gone.json": atlasOf("gone.png"), "case.json": atlasOf("Sheet.PNG"),
		"hidden.json": atlasOf(".sheet.png"), ".sheet.png": picture(5, 5),
		"lenient.obj": "mtllib gone.mtl\n" + quadOBJ,
		"Art/a.txt":   "1", "art/a.txt": "2", "x.bin": "3", "X.bin": "4",
		"loop.glsl": `#include "loop.glsl"`,
	})
	want := []string{
		"error name_collision Art [art]",
		"error name_collision X.bin [x.bin]",
		"error load_failed above-bad.json []",
		"error load_failed bad.png []",
		"error case_mismatch case.json [Sheet.PNG sheet.png]",
		"error broken_reference gone.json [gone.png]",
		"error broken_reference lenient.obj [gone.mtl]",
		"error cycle loop.glsl []",
		"warning identical_files copy.png [sheet.png]",
	}
	if got := findingsOf(t, exitFailure, pack); !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	wantWords(t, larder(t, exitFailure, "check", pack).stdout,
		"error: case.json: refers to Sheet.PNG, but the file is sheet.png", "needs bad.png, which failed", "8 errors, 1 warning.")
}

func TestCheckPassesWithWarnings(t *testing.T) {
	r := larder(t, exitOK, "check", folder(t, files{"a.txt": "same", "b.xyz": "same"}))
	wantWords(t, r.stdout, "warning: a.txt: has the same 4 B as b.xyz", "Checked 2 files, 1 of them assets: 0 errors, 1 warning.")
}

func TestAFileThatTheLoaderFindsElsewhereIsOnlyAWarning(t *testing.T) {
	dir := folder(t, files{"ship/hull.obj": `mtllib C:\art\paint.mtl` + "\n" + quadOBJ, "ship/paint.mtl": "newmtl red\n"})
	want := []string{"warning found_elsewhere ship/hull.obj [ship/art/paint.mtl ship/paint.mtl]"}
	if got := findingsOf(t, exitOK, dir); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestCheckSeesReferencesAcrossBatches(t *testing.T) {
	content := files{"a.tmx": mapOf("z.tsx"), "z.tsx": tilesetOf("gone.png"), "zz.json": atlasOf("gone.png")}
	for i := range 2*graphBatch + 1 {
		content[fmt.Sprintf("m%d.txt", i)] = fmt.Sprint(i)
	}
	got := findingsOf(t, exitFailure, zipOf(t, content))
	got = slices.DeleteFunc(got, func(f string) bool { return strings.Contains(f, "load_failed a.tmx") })
	if want := []string{"error broken_reference z.tsx [gone.png]", "error broken_reference zz.json [gone.png]"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestNamesThatLookAlikeAreSpelledOut(t *testing.T) {
	found := findCollisions([]string{"caf\u00e9.png", "cafe\u0301.png", "cafe.png"})
	if len(found) != 1 || found[0].Message != `differs from "caf\u00e9.png" only by Unicode form` {
		t.Errorf("got %+v", found)
	}
}

// withRefs runs the command with a loader for files that list what they require, or after "~" link.
func withRefs(t *testing.T, args ...string) string {
	t.Helper()
	type refs struct{}
	load := func(c *assets.LoadContext) (refs, error) {
		content, err := c.Bytes()
		for _, name := range strings.Fields(string(content)) {
			if name, link := strings.CutPrefix(name, "~"); link {
				assets.Link[refs](c, name)
			} else {
				assets.Require[refs](c, name)
			}
		}
		return refs{}, err
	}
	var out strings.Builder
	a := &app{stdout: newStream(&out), stderr: newStream(&out), plugins: []assets.Module{{OnLoad: func(m *assets.Manager) error {
		return assets.Register(m, assets.Loader[refs]{Extensions: []string{".r"}, Load: load})
	}}}}
	root := a.rootCommand()
	root.SetArgs(args)
	_ = root.ExecuteContext(t.Context()) // the output tells
	return out.String()
}

func TestCheckReportsEachRingOnceAndBrokenLinksToo(t *testing.T) {
	dir := folder(t, files{
		"above.r": "c.r", "c.r": "b.r", "b.r": "d.r", "d.r": " c.r",
		"self.r": "self.r", "x.r": "~y.r", "y.r": "~x.r", "link.r": "~gone.r",
	})
	const want = `error: above.r: needs c.r, which failed because of a cycle [load_failed]
error: b.r: needs itself: b.r -> d.r -> c.r -> b.r [cycle]
error: link.r: refers to gone.r, which does not exist [broken_reference]
error: self.r: needs itself: self.r -> self.r [cycle]
error: x.r: needs itself: x.r -> y.r -> x.r [cycle]
Checked 8 files, 8 of them assets: 5 errors, 0 warnings.
`
	if got := withRefs(t, "check", dir); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestTreeEndsAtCyclesAndRepeats(t *testing.T) {
	dir := folder(t, files{"a.r": "b.r ~c.r", "b.r": "d.r", "c.r": "b.r", "d.r": "", "x.r": "y.r", "y.r": "x.r"})
	for root, want := range map[string]string{
		"a.r": "a.r\n├── b.r\n│   └── d.r\n└── c.r (link)\n    └── b.r (see above)\n",
		"x.r": "x.r (failed)\n└── y.r (failed)\n    └── x.r (failed, cycle)\n",
	} {
		if got := withRefs(t, "deps", dir, root); got != want {
			t.Errorf("got\n%s", got)
		}
	}
}

func TestDepsShowsBothDirections(t *testing.T) {
	dir := folder(t, files{
		"maps/a.tmx": mapOf("../t.tsx"), "maps/b.tmx": mapOf("../t.tsx"), "t.tsx": tilesetOf("sheet.png"),
		"sheet.png": picture(4, 2), "atlas.json": atlasJSON, "quad.obj": "mtllib gone.mtl\n" + quadOBJ,
	})
	for args, want := range map[string]string{
		`maps\a.tmx`:   "maps/a.tmx\n└── t.tsx\n    └── sheet.png\n",
		"sheet.png -r": "sheet.png\n├── atlas.json\n└── t.tsx\n    ├── maps/a.tmx\n    └── maps/b.tmx\n",
		"quad.obj":     "quad.obj\n└── gone.mtl (side file, missing)\n",
		"t.tsx --reverse --dot": "digraph deps {\n  rankdir=LR;\n  node [shape=box];\n  \"t.tsx\";\n" +
			"  \"maps/a.tmx\" -> \"t.tsx\";\n  \"maps/b.tmx\" -> \"t.tsx\";\n  \"maps/a.tmx\";\n  \"maps/b.tmx\";\n}\n",
	} {
		if got := larder(t, exitOK, append([]string{"deps", dir}, strings.Fields(args)...)...).stdout; got != want {
			t.Errorf("%s: got\n%swant\n%s", args, got, want)
		}
	}
	wantWords(t, larder(t, exitFailure, "deps", dir, "gone.mtl", "-r").stdout, "gone.mtl (missing)", "quad.obj")
	wantWords(t, larder(t, exitFailure, "deps", dir, "typo.tmx").stderr, "typo.tmx")
}

func TestAPluginsExtensionsAreKnownToEverySubcommand(t *testing.T) {
	plugin := plugintest.Build(t, "../../plugins/testdata/shout")
	dir := folder(t, files{"a.shout": "@b.bin", "b.bin": "hello"})

	const want = `{"path":"a.shout","type":"main.Shout","ok":true,"error":"","info":{}}` + "\n"
	if got := larder(t, exitOK, "--plugin", plugin, "load", dir, "--json", "--plugin", plugin).stdout; got != want {
		t.Errorf("got %s", got)
	}
	wantWords(t, larder(t, exitOK, "deps", dir, "b.bin", "-r", "--plugin", plugin).stdout, "a.shout (side file)")
	save(t, dir, "a.shout", "@gone.bin")
	if got := findingsOf(t, exitFailure, dir, "--plugin", plugin); !slices.Equal(got, []string{"error broken_reference a.shout [gone.bin]"}) {
		t.Errorf("got %q", got)
	}
	wantWords(t, larder(t, exitFailure, "serve", dir, "--plugin", "absent.so").stderr, "absent.so", "-buildmode=plugin")
}
