package sizetest

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// mostForPNG is the kilobytes that loading a PNG with images.Module may add. It
// stands in docs/size.md too. Lower it when the program shrinks.
const mostForPNG = 1280

const withoutLarder = `package main

import (
	"image/png"
	"os"
)

func main() {
	file, err := os.DirFS(".").Open("hero.png")
	if err == nil {
		_, err = png.Decode(file)
	}
	if err != nil {
		panic(err)
	}
}
`

const withLarder = `package main

import (
	"context"
	"image"
	_ "image/png" // as in the program without Larder
	"os"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	%s
)

var _, _ = os.DirFS, datasource.FromFS // which not every source uses

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func main() {
	src := %s
	m := must(assets.New(src, nil))
	defer m.Close()
	must(0, %s)
	must(assets.Load[*image.RGBA](m, "hero.png").Wait(context.Background()))
}
`

// A use is what sets one program apart: a package to import, and expressions
// that make its source and register its loaders. Each may be empty.
type use struct{ name, pkg, source, register string }

var pictures = use{"images", "loaders/images", "", "m.Install(images.Module())"}

func (u use) program() string {
	imported := ""
	if u.pkg != "" {
		imported = strconv.Quote(module + u.pkg)
	}
	return fmt.Sprintf(withLarder, imported, cmp.Or(u.source, `datasource.FromFS(os.DirFS("."))`), cmp.Or(u.register, "nil"))
}

// kilobytes returns the size of a program as it is shipped: stripped and gzipped.
func kilobytes(t testing.TB, program string) int {
	t.Helper()
	dir := t.TempDir()
	source, binary := filepath.Join(dir, "main.go"), filepath.Join(dir, "main.wasm")
	if err := os.WriteFile(source, []byte(program), 0o666); err != nil {
		t.Fatal(err)
	}
	goForWasm(t, "build", "-ldflags=-s -w", "-o", binary, source)
	built, err := os.ReadFile(binary)
	if err != nil {
		t.Fatal(err)
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_, _ = w.Write(built) // a buffer takes everything
	_ = w.Close()
	return packed.Len() / 1000
}

func TestLoadingAPNGStaysWithinItsDownloadSize(t *testing.T) {
	if os.Getenv("LARDER_SIZE") == "" {
		t.Skip("set LARDER_SIZE=1; compiling for WebAssembly takes a minute the first time")
	}
	added := kilobytes(t, pictures.program()) - kilobytes(t, withoutLarder)
	t.Logf("loading a PNG adds %d kB of the %d allowed", added, mostForPNG)
	if added > mostForPNG {
		t.Error("that is too much; docs/size.md says how to find the cause")
	}
}

func BenchmarkDownloadSize(b *testing.B) {
	plain, core := kilobytes(b, withoutLarder), kilobytes(b, use{}.program())
	b.Logf("png.Decode alone is %d kB, and the core adds %d kB", plain, core-plain)
	for _, u := range []use{
		pictures,
		{"images.PNGModule", "loaders/images", "", "m.Install(images.PNGModule(images.Limits{}))"},
		{"atlas", "loaders/atlas", "", "m.Install(atlas.Module())"},
		{"aseprite", "loaders/aseprite", "", "m.Install(aseprite.Module())"},
		{"fonts", "loaders/fonts", "", "m.Install(fonts.Module())"},
		{"tiled", "loaders/tiled", "", "m.Install(tiled.Module())"},
		{"models", "loaders/models", "", "m.Install(models.Module())"},
		{"audio", "loaders/audio", "", "m.Install(audio.Module())"},
		{"shaders", "loaders/shaders", "", "m.Install(shaders.Module())"},
		{"loaders", "loaders", "", "m.Install(loaders.Module())"},
		{"loaders.JSON", "loaders", "", "assets.Register(m, loaders.JSON[image.Point]())"},
		{"tomldata", "loaders/data/tomldata", "", "assets.Register(m, tomldata.Loader[image.Point](nil))"},
		{"data", "loaders/data", "", "m.Install(data.Module())"},
		{"OpenDir", "", `must(datasource.OpenDir("content", nil))`, ""},
		{"NewZip", "", `must(datasource.NewZip(os.Stdin, 0, nil))`, ""},
		{"fetchsource", "datasource/fetchsource", `must(fetchsource.Open("content", nil))`, ""},
		{"httpsource", "datasource/httpsource", `must(httpsource.Open("content", nil))`, ""},
	} {
		b.Run(u.name, func(b *testing.B) {
			size := kilobytes(b, u.program())
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(size-core), "kB-over-core")
			b.ReportMetric(float64(size-plain), "kB-over-png.Decode")
		})
	}
}
