package main

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
)

func TestTiledFilesSavedAsJSONLoadAsWhatTheyAre(t *testing.T) {
	dir := folder(t, files{
		"sheet.png":     picture(4, 2),
		"tileset.json":  `{"type": "tileset", "name": "rock", "tilewidth": 2, "tileheight": 2, "image": "sheet.png"}`,
		"template.json": `{"type": "template", "object": {"name": "spawn", "point": true}}`,
	})
	wantWords(t, larder(t, exitOK, "load", "--json", dir, "tileset.json").stdout, "*tiled.Tileset", "rock")
	wantWords(t, larder(t, exitOK, "load", "--json", dir, "template.json").stdout, "*tiled.Template", "spawn")
}

func TestJSONIsKnownByItsContentWhateverComesFirst(t *testing.T) {
	padding := `{"note": "` + strings.Repeat("x", 20_000) + `", `
	dir := folder(t, files{
		"sheet.png":  picture(4, 2),
		"map.json":   padding + `"tilesets": [], "layers": [], "tileheight": 2, "tilewidth": 2, "type": "map"}`,
		"world.json": padding + `"maps": [{"fileName": "map.json"}], "type": "world"}`,
		"font.json":  padding + `"chars": [{"id": 65, "x": 0, "y": 0, "width": 1, "height": 1, "xadvance": 1}], "pages": ["sheet.png"], "common": {"lineHeight": 2}}`,
	})
	for name, typ := range map[string]string{"map.json": "*tiled.Map", "world.json": "*tiled.World", "font.json": "*fonts.Bitmap"} {
		wantWords(t, larder(t, exitOK, "load", "--json", dir, name).stdout, typ)
	}
}

const xmlFont = `<font><common lineHeight="2"/><pages><page id="0" file="sheet.png"/></pages>` +
	`<chars><char id="65" x="0" y="0" width="1" height="1" xadvance="1"/></chars></font>`

func TestABitmapFontNamedXMLIsFoundAndOtherXMLIsNot(t *testing.T) {
	dir := folder(t, files{"sheet.png": picture(4, 2), "strings.xml": "<strings/>", "font.xml": xmlFont})
	out := larder(t, exitOK, "load", "--json", dir).stdout
	if wantWords(t, out, "font.xml", "*fonts.Bitmap"); strings.Contains(out, "strings.xml") {
		t.Error(out)
	}
}

// A countingDir counts the reads of one file.
type countingDir struct {
	*datasource.Dir
	name  string
	reads atomic.Int32
}

func (c *countingDir) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	if name == c.name {
		c.reads.Add(1)
	}
	return c.Dir.ReadFile(ctx, name, opts)
}

func TestAFileThatOnlyItsContentMakesLoadableIsDetectedOnce(t *testing.T) {
	dir, err := datasource.OpenDir(folder(t, files{"sheet.png": picture(4, 2), "font.xml": xmlFont}), nil)
	if err != nil {
		t.Fatal(err)
	}
	content := &countingDir{Dir: dir, name: "font.xml"}
	m, err := assets.New(content, &assets.Options{NoReload: true})
	if err != nil {
		t.Fatal(err)
	}
	s := &session{src: content, manager: m}
	defer s.close()
	if err := m.Install(builtInModules()...); err != nil {
		t.Fatal(err)
	}
	found := s.loadable(t.Context(), []string{"font.xml"})
	if _, err := s.loadAll(t.Context(), found, pool.New("all"))[0].Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	if n := content.reads.Load(); n != 2 {
		t.Errorf("%d reads, want one to detect it and one to load it", n)
	}
}

func TestJSONIsFetchedOnceToFindItsTypeAndLoadIt(t *testing.T) {
	var requests atomic.Int32
	content := http.FileServer(http.Dir(folder(t, files{"sheet.png": picture(4, 2), "a.json": atlasOf("sheet.png")})))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/a.json" {
			requests.Add(1)
		}
		content.ServeHTTP(w, r)
	}))
	defer server.Close()
	wantWords(t, larder(t, exitOK, "load", "--json", server.URL, "a.json").stdout, "*atlas.Atlas")
	if n := requests.Load(); n != 1 {
		t.Errorf("%d requests", n)
	}
}

func TestACodePageCanBeNamed(t *testing.T) {
	dir := folder(t, files{"a.csv": "pl\nZa\xb3aduj\n", "a.txt": "Za\xb3aduj", "a.json": "[\"Za\xb3aduj\"]"})
	for _, name := range []string{"a.csv", "a.txt", "a.json"} {
		wantWords(t, larder(t, exitOK, "load", "--json", "--code-page", "cp1250", dir, name).stdout, "Załaduj")
		wantWords(t, larder(t, exitOK, "load", dir, name).stderr, "code page", name)
	}
	wantWords(t, larder(t, exitUsage, "check", "--code-page", "polish", dir).stderr, "windows-1250")
}

func TestCheckNamesAReferenceThatLeavesTheSourceOnce(t *testing.T) {
	dir := folder(t, files{
		"a.tsx": tilesetOf("../art/s.png"), "b.json": atlasOf("../art/s.png"),
		"c.world": `{"maps": [{"fileName": "gone.tmx"}]}`,
	})
	want := []string{"error load_failed a.tsx []", "error broken_reference b.json [../art/s.png s.png]", "error broken_reference c.world [gone.tmx]"}
	if got := findingsOf(t, exitFailure, dir); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	wantWords(t, larder(t, exitFailure, "check", dir).stdout,
		`a.tsx: line 1: "../art/s.png": invalid path: it leaves`, "b.json: refers to ../art/s.png, an invalid path: it leaves")
}
