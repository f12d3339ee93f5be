package fonts

import (
	"errors"
	"path"
	"strings"
	"testing"

	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

// collect joins fonts into a collection, whose offsets count from its own start.
func collect(fonts ...[]byte) []byte {
	out := be.AppendUint32([]byte("ttcf\x00\x01\x00\x00"), uint32(len(fonts)))
	out = append(out, make([]byte, 4*len(fonts))...)
	for i, font := range fonts {
		start := len(out)
		be.PutUint32(out[12+4*i:], uint32(start))
		out = append(out, font...)
		for table := range int(be.Uint16(font[4:])) {
			offset := out[start+12+16*table+8:]
			be.PutUint32(offset, be.Uint32(offset)+uint32(start))
		}
		out = append(out, make([]byte, -len(out)&3)...)
	}
	return out
}

func tryFont(t *testing.T, content string, limits Limits) (*Font, error) {
	return fixture.Try[*Font](fixture.New(t, fixture.Files{"f.ttf": content}, ModuleWith(limits)), "f.ttf")
}

func hasOutline(f *sfnt.Font, r rune) bool {
	glyph, _ := f.GlyphIndex(nil, r)
	segments, _ := f.LoadGlyph(nil, glyph, fixed.I(12), nil)
	return glyph != 0 && len(segments) > 0
}

func TestACollectionGivesEachFace(t *testing.T) {
	content := string(collect(goregular.TTF, gobold.TTF))
	font, err := tryFont(t, content, Limits{})
	fixture.Must(t, err)
	if len(font.Faces) != 2 || string(font.Data) != content {
		t.Fatalf("got %d faces", len(font.Faces))
	}
	for i, style := range []string{"Regular", "Bold"} {
		if f := font.Faces[i]; f.Family != "Go" || f.Style != style || !hasOutline(f.Outlines, 'A') {
			t.Errorf("face %d is %s %s", i, f.Family, f.Style)
		}
	}
	if _, err := tryFont(t, content, Limits{MaxFaces: 1}); !errors.Is(err, assets.ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
}

func TestOutlineFaultsAreNamed(t *testing.T) {
	cases := map[string]string{"cut short": string(goregular.TTF[:len(goregular.TTF)-100]), "WOFF": "wOF2....", "not a TrueType": fixture.PNG(1, 1, 0)}
	for _, set := range []map[string]string{cases, fixture.Impostors} {
		for cause, content := range set {
			_, err := tryFont(t, content, Limits{})
			fixture.Mentions(t, err, "f.ttf", cause)
		}
	}
}

func checkRealFonts(t *testing.T, dir string) {
	m, names := fixture.Dir(t, dir, Module(), ".ttf", ".otf")
	for _, name := range names {
		face := fixture.Load[*Font](m, name).Faces[0]
		word, _, _ := strings.Cut(strings.ToLower(face.Family), " ")
		if word == "" || !strings.Contains(strings.ToLower(path.Base(name)), word) || !hasOutline(face.Outlines, 'A') {
			t.Errorf("%s: family %q, has an A: %v", name, face.Family, hasOutline(face.Outlines, 'A'))
		}
	}
}

func TestCorpusFontsHaveTheirNamesAndOutlines(t *testing.T) {
	checkRealFonts(t, corpus.Dir(t, "game-kenney"))
}

func TestSuperTuxFontsHaveTheirNamesAndOutlines(t *testing.T) {
	checkRealFonts(t, corpus.Game(t, "supertux"))
}

func FuzzFont(f *testing.F) {
	header := []byte("OTTO\x00\x01\x00\x10\x00\x00\x00\x00head\x00\x00\x00\x00\x00\x00\x00\x1c\x00\x00\x00\x04data")
	f.Add(header)
	f.Add([]byte(tinyFont(nil)))
	f.Add([]byte(tinyFont(tables{"cmap": narrowCmap(nil)[:40], "kern": []byte("\x00\x00\x00\x01" + strings.Repeat("\x00\x01", 12))})))
	f.Add(collect(header, header))
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		if font, err := (Limits{}).withDefaults().parseFont(data, func(string, ...any) {}); err == nil && len(font.Faces) == 0 {
			t.Error("a font with no face")
		}
	})
}
