//go:build display

package ebitenassets

import (
	"errors"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/text/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders/images"
)

func TestOpenChoosesASourceAndSaysWhich(t *testing.T) {
	// A picture's width tells where it came from.
	wide := func(width int) []byte { return []byte(encoded(gradient(width, 1, 0))) }
	embedded := fstest.MapFS{"content/a.png": {Data: wide(2)}, "only/a.png": {Data: wide(2)}}
	t.Chdir(t.TempDir())
	must(t, os.CopyFS("content", fstest.MapFS{"a.png": {Data: wide(1)}}))
	_, err := datasource.WritePack(t.Context(), "game.zip", datasource.FromFS(fstest.MapFS{"a.png": {Data: wide(3)}}), nil)
	must(t, err)
	pack, err := datasource.OpenZip("game.zip", nil)
	must(t, err)
	defer pack.Close()

	for _, c := range []struct {
		folder string
		opts   Options
		width  int
		says   string
	}{
		{"only", Options{}, 2, "embedded copy"},
		{"./content/", Options{NoFolder: true}, 2, "switched off"},
		{"content", Options{NoFolder: true, Shipped: pack}, 3, "game.zip"},
		{"absent", Options{Shipped: pack}, 3, "shipped source"},
		{"content", Options{Shipped: pack}, 1, "from the folder"},
	} {
		b := &bench{t: t}
		c.opts.Logger = b.logged.logger()
		b.Content, err = Open(c.folder, embedded, &c.opts)
		must(t, err)
		picture := LoadImage(b.Content, "a.png")
		b.loaded()
		if got, log := picture.Texture().Bounds().Dx(), b.logged.String(); got != c.width || !strings.Contains(log, c.says) || strings.Count(log, "\n") != 1 {
			t.Errorf("%s: got picture %d and the log %q, want %d and one line with %q", c.folder, got, log, c.width, c.says)
		}
		if c.width == 1 {
			must(t, os.WriteFile(filepath.Join("content", "a.png"), wide(4), 0o600))
			b.until("the reload", func() bool { return picture.Texture().Bounds().Dx() == 4 })
		}
		must(t, b.Close())
	}
	if _, err := Open("absent", nil, nil); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("with no content at all, got %v", err)
	}
}

func TestAPictureIsAPlaceholderUntilItLoadsAndKeepsItsLastGoodVersion(t *testing.T) {
	b, size, good := newBench(t, files{"a.png": "no picture"}), image.Pt(8, 8), gradient(8, 8, 9)
	picture := LoadImage(b.Content, "a.png")
	show := func() *image.RGBA { return drawn(size, func(dst *ebiten.Image) { picture.Draw(dst, nil) }) }
	alarmed := func() bool { return drawn(image.Pt(320, 180), b.DrawFailures).RGBAAt(319, 0) == failurePanel }
	if loading := show(); loading.RGBAAt(0, 0) != magenta || (Image{}).Texture() == nil {
		t.Error("no placeholder while loading")
	}
	if b.settle(); show().RGBAAt(0, 0) != magenta || !alarmed() {
		t.Error("no placeholder, or no failure on screen, for a broken file")
	}
	b.save("a.png", encoded(good))
	b.until("the mended file", func() bool { return picture.State() == assets.Ready && !alarmed() })
	alike(t, "mended", show(), good, 0)
	b.save("a.png", "broken again")
	b.until("the failure", alarmed)
	alike(t, "after a broken save", show(), good, 0)
}

func TestAPictureTooLargeForATextureFailsUnlessItIsScaledDown(t *testing.T) {
	b := newBench(t, files{"a.png": encoded(gradient(maxTextureSide+1, 1, 0)), "widest.png": encoded(gradient(maxTextureSide, 1, 0))})
	widest := LoadImage(b.Content, "widest.png")
	whole, scaled := LoadImage(b.Content, "a.png"), LoadImage(b.Content, "a.png", assets.With(images.Params{MaxSize: 64}))
	if b.settle(); !errors.Is(whole.Err(), assets.ErrTooLarge) || scaled.Texture().Bounds().Dx() != 64 {
		t.Errorf("got %v, and a scaled picture of %v", whole.Err(), scaled.Texture().Bounds())
	}
	alike(t, "the widest", drawn(image.Pt(8, 1), func(dst *ebiten.Image) { widest.Draw(dst, nil) }), gradient(8, 1, 0), 0)
}

func TestTheDecodedCacheServesTexturesSpritesAndEffects(t *testing.T) {
	cache := t.TempDir()
	for _, wantHits := range []int64{0, 3} {
		b := benchOn(t, datasource.FromFS(os.DirFS(hello)), assets.Options{CacheDir: cache})
		LoadImage(b.Content, "cottage.png")
		LoadSprite(b.Content, "hero.aseprite")
		LoadEffect(b.Content, "chime.wav")
		b.loaded()
		if stats := b.Manager.Stats(); stats.CacheHits != wantHits || stats.Assets != 3 {
			t.Errorf("got %d hits and %d assets, want %d and 3", stats.CacheHits, stats.Assets, wantHits)
		}
		must(t, b.Close())
	}
}

const hello = "examples/hello/content/"

func TestModuleLoadsEveryTypeInAnyManager(t *testing.T) {
	m, err := assets.New(datasource.FromFS(os.DirFS(hello)), nil)
	must(t, err)
	defer m.Close()
	must(t, m.Install(Module()))
	for _, h := range []assets.AnyHandle{
		assets.Load[*ebiten.Image](m, "hero.aseprite").Any(), assets.Load[*ebiten.Shader](m, "dusk.kage").Any(),
		assets.Load[*text.GoTextFaceSource](m, "Go-Bold.ttf").Any(), assets.Load[*Sheet](m, "cottage.png").Any(),
		assets.Load[*TileMap](m, "meadow.tmx").Any(), assets.Load[*Samples](m, "theme.ogg").Any(), assets.Load[*Track](m, "chime.wav").Any(),
	} {
		_, err := h.Wait(t.Context())
		must(t, err)
	}
}

func TestFailuresFitTheirRoomAndTheRestAreCounted(t *testing.T) {
	failure := &assets.Error{Path: "a.png", Err: errors.New("the file\ndoes not exist"), Suggestion: "A.png"}
	var got []string
	for _, line := range failureLines([]*assets.Error{failure, failure, failure}, 25, 6) {
		got = append(got, line.text)
	}
	if got, want := strings.Join(got, "|"), "a.png|the file does not exist;|did you mean A.png?|and 2 more"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestShaderErrorsNameTheFileAndLineBeforeIncludes(t *testing.T) {
	const shader = "//kage:unit pixels\npackage main\n#include \"lib.kage\"\nfunc Fragment(dst vec4, src vec2) vec4 {\n\treturn swap(imageSrc0At(src))\n}\n"
	const library = "// One\n// Two\n// Three\nfunc swap(c vec4) vec4 {\n\treturn c.grba\n}\n"
	b := newBench(t, files{"fx/a.kage": strings.Replace(shader, "swap(", "swop(", 1), "fx/lib.kage": library})
	s, src := LoadShader(b.Content, "fx/a.kage"), gradient(4, 4, 7)
	show := func() *image.RGBA {
		return drawn(src.Rect.Size(), func(dst *ebiten.Image) { s.Draw(dst, ebiten.NewImageFromImage(src), nil) })
	}
	b.settle()
	mentions(t, s.Err(), "fx/a.kage:5:", "swop")
	alike(t, "with no shader", show(), src, 0)

	b.save("fx/a.kage", shader)
	b.until("the mended shader", func() bool { return s.Err() == nil })
	if got := show().RGBAAt(3, 1); got != src.RGBAAt(1, 3) {
		t.Errorf("got %v, want red and green swapped", got)
	}
	b.save("fx/lib.kage", strings.Replace(library, "c.grba", "c +", 1))
	b.until("the syntax error", func() bool { return s.Err() != nil })
	mentions(t, s.Err(), "fx/lib.kage:6:")
}

func TestFontsDrawAsTheirFilesSay(t *testing.T) {
	page, ttf := gradient(8, 8, 3), readFile(t, hello+"Go-Bold.ttf")
	b := newBench(t, files{"a.ttf": ttf, "p.png": encoded(page), "a.fnt": "info face=a size=8\ncommon lineHeight=8 base=6 pages=1\npage id=0 file=\"p.png\"\n" +
		"char id=32 x=0 y=0 width=0 height=0 xadvance=4 page=0\nchar id=65 x=2 y=3 width=4 height=5 xoffset=1 yoffset=2 xadvance=6 page=0\n"})
	outline, bitmap, absent := LoadFont(b.Content, "a.ttf"), LoadBitmapFont(b.Content, "a.fnt"), Font{}
	b.loaded()
	size := image.Pt(80, 30)
	alike(t, "bitmap", drawn(size, func(dst *ebiten.Image) { bitmap.Draw(dst, " A", moved(10, 1)) }),
		placed(size, page.SubImage(image.Rect(2, 3, 6, 8)), image.Pt(15, 3)), 0)

	direct, err := text.NewGoTextFaceSource(strings.NewReader(ttf))
	must(t, err)
	write := func(face text.Face) *image.RGBA {
		return drawn(size, func(dst *ebiten.Image) { text.Draw(dst, "Larder", face, nil) })
	}
	alike(t, "outline", write(outline.Face(20)), write(&text.GoTextFace{Source: direct, Size: 20}), 0)
	alike(t, "built in", drawn(size, func(dst *ebiten.Image) { BitmapFont{}.Draw(dst, "Larder", nil) }), write(absent.Face(20)), 0)
}
