package tiled_test

import (
	"image"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

func TestOneMapIsEqualAcrossItsEncodings(t *testing.T) {
	r, _ := fixture.Dir(t, corpus.Dir(t, "tiled-encodings"), tiled.Module())
	want := fixture.Load[*tiled.Map](r, "rs-tiled/tiled_csv.tmx")
	fixture.Equal(t, "the first cells", want.Layers[0].Chunks[0].Cells[:3], []tiled.Cell{35, 35, 35})
	for _, form := range []string{"base64", "base64_gzip", "base64_zlib", "base64_zstandard", "base64_external"} {
		got := fixture.Load[*tiled.Map](r, "rs-tiled/tiled_"+form+".tmx")
		fixture.Equal(t, form+" cells", got.Layers[0].Chunks, want.Layers[0].Chunks)
		fixture.Equal(t, form+" objects", got.Layers[1].Objects, want.Layers[1].Objects)
	}
}

// TestTheCorpusHoldsWhatItsFilesDeclare compares with counts taken from the text by other means.
func TestTheCorpusHoldsWhatItsFilesDeclare(t *testing.T) {
	for set, wantFiles := range map[string]int{"tiled-encodings": 36, "tiled-examples": 31} {
		dir := corpus.Dir(t, set)
		r, names := fixture.Dir(t, dir, tiled.Module(), ".tmx", ".json", ".tsx", ".tx")
		fixture.Equal(t, "files in "+set, len(names), wantFiles)
		for _, name := range names {
			data, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				t.Fatal(err)
			}
			switch text := string(data); filepath.Ext(name) {
			case ".tsx":
				s := fixture.Load[*tiled.Tileset](r, name)
				fixture.Equal(t, name+" tiles", len(s.Tiles), strings.Count(text, "<tile "))
				fixture.Equal(t, name+" terrain sets", len(s.WangSets), strings.Count(text, "<wangset "))
				if n := sum(`tilecount="(\d+)"`, text); s.TileCount < n {
					t.Errorf("%s has %d tiles of %d", name, s.TileCount, n)
				}
			case ".tx":
				template := fixture.Load[*tiled.Template](r, name)
				fixture.Equal(t, name+" width", int(template.Object.Width), sum(` width="(\d+)"`, text))
				fixture.Equal(t, name+" tile", template.Object.Cell.GID(), sum(` gid="(\d+)"`, text))
			default:
				checkMap(t, name, fixture.Load[*tiled.Map](r, name), text)
			}
		}
	}
}

func sum(pattern, text string) (total int) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		n, _ := strconv.Atoi(match[1])
		total += n
	}
	return total
}

func checkMap(t *testing.T, name string, m *tiled.Map, text string) {
	count := func(pattern, text string) int { return len(regexp.MustCompile(pattern).FindAllStringIndex(text, -1)) }
	layers, objects, drawn := 0, 0, 0
	for l := range m.AllLayers() {
		layers, objects = layers+1, objects+len(l.Objects)
		if l.Kind == tiled.TileLayer && !m.Infinite {
			fixture.Equal(t, name+" bounds", l.Bounds(), image.Rect(0, 0, m.Width, m.Height))
		}
		for s := range m.Sprites(l, 0) {
			if l.Kind == tiled.TileLayer {
				drawn++
			}
			if !s.Source.In(s.Image.Pixels.Rect) {
				t.Fatalf("%s: %v is outside %s", name, s.Source, s.Image.Path)
			}
		}
	}
	fixture.Equal(t, name+" layers", layers, count(`<(layer|objectgroup|imagelayer|group) |"type":"objectgroup"`, text))
	fixture.Equal(t, name+" objects", objects, count(`<object |"rotation":`, text))
	fixture.Equal(t, name+" cells that have a tile", drawn, m.CellCount())
	if !strings.Contains(text, "base64") {
		cells := count(`<tile gid="[1-9]`, text)
		for _, data := range regexp.MustCompile(`(?:"csv"|<chunk [^>]*)>([^<]*)`).FindAllStringSubmatch(text, -1) {
			cells += count(`[1-9]\d*`, data[1])
		}
		fixture.Equal(t, name+" cells", m.CellCount(), cells)
	}
}
