package tiled_test

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	_ "embed"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"image/color"
	"io"
	"maps"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

var (
	//go:embed testdata/cave.tmx
	caveXML string
	//go:embed testdata/cave.tmj
	caveJSON string

	magenta = color.RGBA{255, 0, 255, 255}
	green   = color.RGBA{0, 255, 0, 255}

	rockPNG = fixture.SolidPNG(30, 20, magenta)
)

const (
	rockTSX = `<tileset name="rock" tilewidth="10" tileheight="10" tilecount="6" columns="3"><image source="rock.png" width="30" height="20"/></tileset>`
	useRock = `<tileset firstgid="1" source="art/rock.tsx"/>`
)

// with returns an Env that has the files, and a picture and a tileset under art/.
func with(t testing.TB, files fixture.Files) *fixture.Env {
	t.Helper()
	return withLimits(t, tiled.Limits{}, files)
}

func withLimits(t testing.TB, limits tiled.Limits, files fixture.Files) *fixture.Env {
	t.Helper()
	all := fixture.Files{"art/rock.png": rockPNG, "art/rock.tsx": rockTSX}
	maps.Copy(all, files)
	return fixture.New(t, all, tiled.ModuleWith(limits))
}

func loadMap(t testing.TB, text string) *tiled.Map {
	t.Helper()
	return fixture.Load[*tiled.Map](with(t, fixture.Files{"a.tmx": text}), "a.tmx")
}

// tmx returns a map of 2×2 cells, 10 pixels each.
func tmx(attributes, body string) string {
	return fmt.Sprintf("<map %s width=\"2\" height=\"2\" tilewidth=\"10\" tileheight=\"10\">\n%s</map>", attributes, body)
}

func csvLayer(cells string) string { return `<layer><data encoding="csv">` + cells + `</data></layer>` }

func packedLayer(compression string, cells ...uint32) string {
	return fmt.Sprintf(`<layer><data encoding="base64" compression=%q>%s</data></layer>`, compression, pack(compression, cells...))
}

func pack(compression string, cells ...uint32) string {
	var out bytes.Buffer
	var w io.WriteCloser
	switch compression {
	case "gzip":
		w = gzip.NewWriter(&out)
	case "zlib":
		w = zlib.NewWriter(&out)
	case "zstd":
		w, _ = zstd.NewWriter(&out, zstd.WithEncoderConcurrency(1))
	}
	if w == nil {
		_ = binary.Write(&out, binary.LittleEndian, cells)
	} else {
		_ = binary.Write(w, binary.LittleEndian, cells)
		_ = w.Close()
	}
	return base64.StdEncoding.EncodeToString(out.Bytes())
}
