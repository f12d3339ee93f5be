package main

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

const (
	atlasJSON = `{"frames": {"a": {"frame": {"x": 0, "y": 0, "w": 2, "h": 2}}}, "meta": {"image": "sheet.png"}}`
	mapJSON   = `{"type": "map", "orientation": "orthogonal", "width": 2, "height": 2, "tilewidth": 2, "tileheight": 2,
		"tilesets": [{"firstgid": 1, "name": "t", "image": "sheet.png", "imagewidth": 4, "imageheight": 2,
			"tilewidth": 2, "tileheight": 2, "tilecount": 2, "columns": 2}],
		"layers": [{"type": "tilelayer", "name": "ground", "width": 2, "height": 2, "data": [1, 0, 2, 1]}]}`
	quadOBJ = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n"
	// Three frames of 16-bit stereo at 8,000 Hz.
	beepWAV = "RIFF\x30\x00\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x02\x00\x40\x1f\x00\x00\x00\x7d\x00\x00\x04\x00\x10\x00" +
		"data\x0c\x00\x00\x00aabbccddeeff"
)

func pathsOf(t *testing.T, r result) (paths []string) {
	t.Helper()
	for _, line := range decodeLines[loadLine](t, r.stdout) {
		paths = append(paths, line.Path)
	}
	return paths
}

func TestJSONLinesHoldFactsAboutEachFamily(t *testing.T) {
	tests := []struct {
		name, content, typ string
		info               facts
	}{
		{"sheet.png", picture(4, 2), "*image.RGBA", facts{"width": 4, "height": 2}},
		{"beep.wav", beepWAV, "*audio.Sound", facts{"sample_rate": 8000, "channels": 2, "frames": 3}},
		{"quad.obj", quadOBJ, "*models.Model", facts{"triangles": 2}},
		{"map.json", mapJSON, "*tiled.Map", facts{"tiles": 3}},
		{"map.tmj", mapJSON, "*tiled.Map", facts{"tiles": 3}},
		{"atlas.JSON", atlasJSON, "*atlas.Atlas", facts{"frames": 1}},
		{"data.json", `{"frames": 3}`, "data.Value", facts{"value": facts{"frames": 3}}},
		{"odd.yaml", "1: .nan\ntrue: [a]\n", "data.Value", facts{"value": facts{"1": "NaN", "true": []string{"a"}}}},
		{"note.txt", "\ufeffa <note>", "string", facts{"value": "a <note>"}},
		{"light.frag", "void main() {}\n", "*shaders.Source", facts{"value": "void main() {}\n"}},
	}
	content := files{}
	for _, test := range tests {
		content[test.name] = test.content
	}
	dir := folder(t, content)
	for _, test := range tests {
		lines := decodeLines[loadLine](t, larder(t, exitOK, "load", "--json", dir, test.name).stdout)
		if len(lines) != 1 || lines[0].Path != test.name || lines[0].Type != test.typ || !lines[0].OK || lines[0].Error != "" {
			t.Errorf("%s: got %+v", test.name, lines)
			continue
		}
		for key, value := range test.info {
			got, _ := json.Marshal(lines[0].Info[key])
			if want, _ := json.Marshal(value); !bytes.Equal(got, want) {
				t.Errorf("%s: %s is %s, want %s", test.name, key, got, want)
			}
		}
	}
}

func TestPathsAreFilesFoldersOrGlobs(t *testing.T) {
	dir := folder(t, files{
		"a.txt": "", "b[1].txt": "", "b1.txt": "", "unknown.xyz": "", ".hidden.txt": "", ".git/x.txt": "", "__MACOSX/a.txt": "",
		"d/c.txt": "", "d/e/f.txt": "", "d/e/g.png": picture(1, 1), "d/#c.txt#": "",
	})
	for args, want := range map[string]string{
		"":                      "a.txt b1.txt b[1].txt d/c.txt d/e/f.txt d/e/g.png",
		"d/e/":                  "d/e/f.txt d/e/g.png",
		`d\c.txt ./a.txt a.txt`: "d/c.txt a.txt",
		".hidden.txt":           ".hidden.txt",
		"b[1].txt":              "b[1].txt",
		"b[0-9].txt":            "b1.txt",
		"*.txt":                 "a.txt b1.txt b[1].txt",
		"**/?.txt":              "a.txt d/c.txt d/e/f.txt",
		"d/**/*.png":            "d/e/g.png",
		"*/e":                   "d/e/f.txt d/e/g.png",
		"d/c.txt d":             "d/c.txt d/e/f.txt d/e/g.png",
	} {
		got := pathsOf(t, larder(t, exitOK, slices.Concat([]string{"load", dir}, strings.Fields(args), []string{"--json"})...))
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, want %s", args, got, want)
		}
	}
}

func TestEachBadPathFailsAloneWithItsCause(t *testing.T) {
	dir := folder(t, files{"good.png": picture(1, 1), "cut.png": picture(9, 9)[:40], "empty.png": "", "odd.xyz": "x", "bad.json": "{\n,", "dir.png/x.xyz": ""})
	for name, cause := range map[string]string{
		"cut.png": "cut.png", "empty.png": "empty", "odd.xyz": "no loader", "bad.json": "line 2", "Good.png": "good.png",
		"dir.png": "is a folder", "../up.png": "leaves the source", "*.wav": "matches no file", "none/*.png": "matches no file", "[a.png": "syntax error",
	} {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil && name == "Good.png" {
			continue // this file system ignores case
		}
		lines := decodeLines[loadLine](t, larder(t, exitFailure, "load", dir, name, "good.png", "--json").stdout)
		if len(lines) != 2 || lines[0].OK || lines[0].Path != name || !strings.Contains(lines[0].Error, cause) || !lines[1].OK {
			t.Errorf("%s: got %+v, want %q", name, lines, cause)
		}
	}
}

func TestSummaryHasAssetsBytesTimeAndEachFailure(t *testing.T) {
	r := larder(t, exitFailure, "load", folder(t, files{"a.png": picture(500, 500), "b.png": picture(500, 500), "c.png": ""}))
	if want := `^failed: .*c\.png.*empty.*\nLoaded 2 assets \(2\.0 MB\) in [0-9.]+ m?s; 1 failed\.\n$`; !regexp.MustCompile(want).MatchString(r.stdout) || r.stderr != "" {
		t.Errorf("got %q and %q", r.stdout, r.stderr)
	}
}

func TestMissingSourceIsNamed(t *testing.T) {
	wantWords(t, larder(t, exitFailure, "load", filepath.Join(t.TempDir(), "contnet")).stderr, "contnet")
	file := filepath.Join(folder(t, files{"hero.png": picture(1, 1)}), "hero.png")
	wantWords(t, larder(t, exitFailure, "load", file).stderr, "give its folder and then its name")
}

func zipOf(t *testing.T, content files) string {
	t.Helper()
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for name, data := range content {
		entry, _ := w.Create(name)
		_, _ = entry.Write([]byte(data))
	}
	w.Close()
	return filepath.Join(folder(t, files{"pack.zip": packed.String()}), "pack.zip")
}

func TestNamesAndContentCannotSteerTheTerminal(t *testing.T) {
	const evil = "\x1b[2J\u009b31m\u202e\r\x7f\nLoaded "
	pack := zipOf(t, files{evil + ".png": "no picture", evil + ".txt": "a\u009bb", evil + ".obj": "mtllib \x1b[2J.mtl\n" + quadOBJ})
	for _, args := range [][]string{
		{"load", pack, "--log", "debug"}, {"load", pack, "--json"}, {"load", evil}, {"load", "--" + evil},
		{"check", pack}, {"check", pack, "--json"}, {"deps", pack, evil + ".obj"}, {"deps", pack, evil + ".obj", "--dot"},
	} {
		var output syncBuffer
		run(t.Context(), args, &output, &output)
		text := output.String()
		if strings.ContainsAny(text, "\x1b\u009b\u202e\r\x7f") || strings.Contains(text, "\nLoaded .") || !strings.Contains(text, "[2J") {
			t.Errorf("%q printed %q", args, text)
		}
	}
	if got := pathsOf(t, larder(t, exitOK, "load", pack, "*.txt", "--json")); !slices.Equal(got, []string{evil + ".txt"}) {
		t.Errorf("JSON changed the name to %q", got)
	}
}

type syncBuffer struct {
	mu sync.Mutex
	bytes.Buffer
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.Buffer.Write(p)
}

func TestZipEntryThatLeavesTheRootFailsAlone(t *testing.T) {
	r := larder(t, exitFailure, "load", zipOf(t, files{"../up.txt": "a", "in.txt": "b"}))
	wantWords(t, r.stdout, "../up.txt", "Loaded 1 asset ")
}

func serveFolder(t *testing.T, dir string) (address string) {
	t.Helper()
	server := background(t, "serve", dir, "--addr", ":0")
	t.Cleanup(func() { server.wantExit(exitOK) })
	return regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(server.await(server.stdout, "Serving"))
}

func serveBucket(t *testing.T, content files) (location string) {
	t.Helper()
	store := s3mem.New()
	if err := store.CreateBucket("game"); err != nil {
		t.Fatal(err)
	}
	for name, data := range content {
		meta := map[string]string{"Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"}
		if _, err := store.PutObject("game", "v1/"+name, meta, strings.NewReader(data), int64(len(data)), nil); err != nil {
			t.Fatal(err)
		}
	}
	server := httptest.NewServer(gofakes3.New(store).Server())
	t.Cleanup(server.Close)
	t.Setenv("AWS_ACCESS_KEY_ID", "test")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "test")
	return "s3://game/v1?region=us-east-1&endpoint=" + server.URL
}

func TestANamedFileCostsAServerOneRequest(t *testing.T) {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/a.txt" {
			requests.Add(1)
		}
		_, _ = w.Write([]byte("a"))
	}))
	t.Cleanup(server.Close)
	larder(t, 0, "load", server.URL, "a.txt")
	if n := requests.Load(); n != 1 {
		t.Errorf("%d requests for the file, want 1", n)
	}
}

func TestEverySourceGivesTheSameLines(t *testing.T) {
	content := files{"art/sheet.png": picture(4, 2), "art/map.json": mapJSON, "a note #1.txt": "hello"}
	dir := folder(t, content)
	want := larder(t, exitOK, "load", dir, "--json")

	pack := filepath.Join(t.TempDir(), "game.zip")
	wantWords(t, larder(t, exitOK, "pack", dir, pack).stdout, "Packed 3 files")
	plain := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer plain.Close()
	for _, args := range [][]string{{pack}, {serveFolder(t, dir)}, {serveBucket(t, content)}, append([]string{plain.URL}, pathsOf(t, want)...)} {
		if got := larder(t, exitOK, append([]string{"load", "--json"}, args...)...); got != want {
			t.Errorf("%s: got %+v, want %+v", args[0], got, want)
		}
	}

	withPassword := strings.Replace(plain.URL, "://", "://me:hunter2@", 1)
	for _, command := range []string{"load", "check"} {
		r := larder(t, exitFailure, command, withPassword)
		if !strings.Contains(r.stderr, "list") || strings.Contains(r.stderr, "hunter2") {
			t.Errorf("%s on a server that cannot list: %s", command, r.stderr)
		}
	}
}

func TestPackIsReproducibleAndSaysWhatItLeftOut(t *testing.T) {
	var packs [2][]byte
	for i := range packs {
		out := filepath.Join(t.TempDir(), "game.zip")
		wantWords(t, larder(t, exitOK, "pack", folder(t, files{"a.txt": "a", "b/c.txt": "c", ".secret": "s"}), out).stdout, "left out: .secret", "2 files")
		packs[i], _ = os.ReadFile(out)
	}
	if len(packs[0]) == 0 || !bytes.Equal(packs[0], packs[1]) {
		t.Error("equal folders gave different packs")
	}
	wantWords(t, larder(t, exitOK, "pack", "--all", folder(t, files{".secret": "s"}), filepath.Join(t.TempDir(), "all.zip")).stdout, "1 file ")
}

func TestSecondRunReadsTheCache(t *testing.T) {
	args := []string{"load", folder(t, files{"a.png": picture(300, 300)}), "--cache", t.TempDir()}
	if first := larder(t, exitOK, args...).stdout; strings.Contains(first, "cache") {
		t.Errorf("first run: %s", first)
	}
	wantWords(t, larder(t, exitOK, args...).stdout, "1 from the cache")
}

func TestTraceNamesTheAssets(t *testing.T) {
	dir, file := folder(t, files{"hero.png": picture(1, 1)}), filepath.Join(t.TempDir(), "trace.json")
	larder(t, exitOK, "load", dir, "--trace", file)
	trace, _ := os.ReadFile(file)
	if !json.Valid(trace) || !bytes.Contains(trace, []byte("hero.png")) {
		t.Errorf("got %s", trace)
	}
	wantWords(t, larder(t, exitFailure, "load", dir, "--trace", filepath.Join(file, "below")).stderr, "--trace")
}

func TestLogLevelsAreSetBySource(t *testing.T) {
	dir := folder(t, files{"hero.png": picture(1, 1)})
	wantWords(t, larder(t, exitOK, "load", dir, "--log", "assets=debug").stderr, "level=DEBUG", "hero.png")
	if logs := larder(t, exitOK, "load", dir, "--log", "debug,assets=off").stderr; strings.Contains(logs, "logger=assets") {
		t.Errorf("got %s", logs)
	}
}

func TestALevelForOneSourceLeavesTheOthersAlone(t *testing.T) {
	if logs := larder(t, exitFailure, "load", folder(t, files{"a.png": ""}), "--log", "cache=debug").stderr; logs != "" {
		t.Errorf("got %s", logs)
	}
}

func TestUnreadableFolderFailsAlone(t *testing.T) {
	dir := folder(t, files{"locked/a.txt": "a", "open/b.txt": "b"})
	locked := filepath.Join(dir, "locked")
	_ = os.Chmod(locked, 0)
	t.Cleanup(func() { _ = os.Chmod(locked, 0o755) })
	if _, err := os.ReadDir(locked); err == nil {
		t.Skip("needs a user whom permissions bind")
	}
	wantWords(t, larder(t, exitFailure, "load", dir).stdout, "locked", "permission denied", "Loaded 1 asset ")
	wantWords(t, larder(t, exitFailure, "check", dir).stdout, "error: locked: ", "1 error")
}

func TestAllOfPingusLoads(t *testing.T) {
	if testing.Short() {
		t.Skip("loads a whole game")
	}
	pictures := 0
	for _, line := range decodeLines[loadLine](t, larder(t, exitOK, "load", corpus.Game(t, "pingus"), "--json").stdout) {
		if strings.HasSuffix(line.Path, ".png") && line.Info["width"] != nil {
			pictures++
		}
	}
	if pictures != 953 {
		t.Errorf("loaded %d PNG files, want 953", pictures)
	}
}
