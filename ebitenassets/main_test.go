//go:build display

package ebitenassets

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"log/slog"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// Pixels can be read only while a game runs, so the tests run in its first Update.
type testGame struct{ run func() int }

func (g testGame) Update() error              { g.run(); return ebiten.Termination }
func (g testGame) Draw(*ebiten.Image)         {}
func (g testGame) Layout(_, _ int) (int, int) { return 16, 16 }

func TestMain(m *testing.M) {
	if err := ebiten.RunGame(testGame{m.Run}); err != nil {
		panic(err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type files map[string]string

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func (b *logBuffer) logger() *slog.Logger { return slog.New(slog.NewTextHandler(b, nil)) }

// A bench is a Content over files that a test can save again.
type bench struct {
	*Content
	t      *testing.T
	memory *datasource.Memory
	logged logBuffer
}

func newBench(t *testing.T, initial files) *bench {
	memory := datasource.NewMemory()
	b := benchOn(t, memory, assets.Options{})
	b.memory = memory
	for name, content := range initial {
		b.save(name, content)
	}
	return b
}

func benchOn(t *testing.T, src datasource.Connection, manager assets.Options) *bench {
	b := &bench{t: t}
	var err error
	b.Content, err = New(src, &Options{Logger: b.logged.logger(), Manager: manager, Silent: true})
	must(t, err)
	t.Cleanup(func() { must(t, b.Close()) })
	return b
}

func benchIn(t *testing.T, dir string) *bench {
	return benchOn(t, datasource.FromFS(os.DirFS(dir)), assets.Options{})
}

func (b *bench) save(name, content string) {
	must(b.t, b.memory.Apply(map[string][]byte{name: []byte(content)}))
}

// until plays the game's part until a condition holds.
func (b *bench) until(what string, met func() bool) {
	b.t.Helper()
	tick := time.NewTicker(time.Millisecond)
	defer tick.Stop()
	for deadline := time.Now().Add(time.Minute); !met(); <-tick.C {
		if b.Update(); time.Now().After(deadline) {
			b.t.Fatalf("gave up waiting for %s; failures: %v", what, b.Manager.Failures())
		}
	}
}

func (b *bench) settle() {
	b.t.Helper()
	b.until("the loads", func() bool {
		return !slices.ContainsFunc(b.Manager.Assets(), func(a assets.Info) bool { return a.State == assets.Loading })
	})
}

// loaded settles, and checks that nothing has failed and that no asset is a picture in memory.
func (b *bench) loaded() {
	b.t.Helper()
	b.settle()
	for _, a := range b.Manager.Assets() {
		must(b.t, a.Err)
		if a.Type == reflect.TypeFor[*image.RGBA]() {
			b.t.Errorf("the pixels of %s stay in memory", a.Path)
		}
	}
}

func mentions(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want an error with %q", err, word)
		}
	}
}

// gradient returns a picture in which every pixel has its own colour.
func gradient(width, height int, blue uint8) *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		picture.SetRGBA(i%width, i/width, color.RGBA{uint8(i % width * 4), uint8(i / width * 4), blue, 255})
	}
	return picture
}

func encoded(picture image.Image) string {
	var file strings.Builder
	if err := png.Encode(&file, picture); err != nil {
		panic(err)
	}
	return file.String()
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	must(t, err)
	return string(data)
}

func readPNG(t *testing.T, name string) *image.RGBA {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader([]byte(readFile(t, name))))
	must(t, err)
	return placed(picture.Bounds().Size(), picture, image.Point{})
}

// placed returns a clear picture with src's corner at a point.
func placed(size image.Point, src image.Image, at image.Point) *image.RGBA {
	picture := image.NewRGBA(image.Rectangle{Max: size})
	draw.Draw(picture, image.Rectangle{Max: src.Bounds().Size()}.Add(at), src, src.Bounds().Min, draw.Src)
	return picture
}

// drawn returns what paint draws on a clear image.
func drawn(size image.Point, paint func(dst *ebiten.Image)) *image.RGBA {
	dst := ebiten.NewImage(size.X, size.Y)
	defer dst.Deallocate()
	paint(dst)
	picture := image.NewRGBA(dst.Bounds())
	dst.ReadPixels(picture.Pix)
	return picture
}

// alike checks that no channel of any pixel is more than step away from what is wanted.
func alike(t *testing.T, what string, got, want *image.RGBA, step int) {
	t.Helper()
	if !slices.ContainsFunc(want.Pix, func(v uint8) bool { return v != 0 }) {
		t.Fatalf("%s: the wanted picture is blank", what)
	}
	for i := range want.Pix {
		if g, w := got.Pix[i], want.Pix[i]; int(max(g, w)-min(g, w)) > step {
			x, y := i%want.Stride/4, i/want.Stride
			t.Errorf("%s: pixel %d,%d is %v, want %v", what, x, y, got.At(x, y), want.At(x, y))
			return
		}
	}
}

var magenta = color.RGBA{255, 0, 255, 255}

func moved(x, y float64) *ebiten.DrawImageOptions {
	var o ebiten.DrawImageOptions
	o.GeoM.Translate(x, y)
	return &o
}
