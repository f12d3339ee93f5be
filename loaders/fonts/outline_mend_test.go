package fonts

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

// join writes a font whose tables are out of order and at odd offsets.
func join(t tables) string {
	out := append(be.AppendUint16([]byte("\x00\x01\x00\x00"), uint16(len(t))), make([]byte, 6)...)
	body := []byte{0}
	for _, tag := range slices.Backward(slices.Sorted(maps.Keys(t))) {
		out = append(append(out, tag...), 0, 0, 0, 0)
		out = be.AppendUint32(be.AppendUint32(out, uint32(directorySize+recordSize*len(t)+len(body))), uint32(len(t[tag])))
		body = append(body, t[tag]...)
	}
	return string(append(out, body...))
}

func words(numbers ...uint16) (out []byte) {
	for _, n := range numbers {
		out = be.AppendUint16(out, n)
	}
	return out
}

// tinyFont has one empty glyph, and the least tables that a font can have.
func tinyFont(others tables) string {
	head := make([]byte, 54)
	head[18] = 4
	return join(tables{"head": head, "maxp": words(1, 0, 1), "hhea": make([]byte, 36), "hmtx": words(9, 0), "loca": words(0, 0), "glyf": {0}}.with(others))
}

func goTables(t *testing.T) (tables, *sfnt.Font) {
	found, err := readTables(goregular.TTF, 0)
	fixture.Must(t, err)
	f, err := sfnt.Parse(goregular.TTF)
	fixture.Must(t, err)
	return found, f
}

// loadMended loads a font that must get a warning with some words.
func loadMended(t *testing.T, content, warning string) *sfnt.Font {
	t.Helper()
	env := fixture.New(t, fixture.Files{"f.ttf": content}, Module())
	f := fixture.Load[*Font](env, "f.ttf")
	if string(f.Data) != content || !env.Logged("mended", warning) {
		t.Errorf("Data is not the file, or no warning says %q", warning)
	}
	return f.Faces[0].Outlines
}

type drawing struct {
	segments sfnt.Segments
	advance  fixed.Int26_6
}

func draw(t *testing.T, f *sfnt.Font, r rune) drawing {
	t.Helper()
	glyph, err := f.GlyphIndex(nil, r)
	segments, loadErr := f.LoadGlyph(nil, glyph, fixed.I(100), nil)
	advance, advanceErr := f.GlyphAdvance(nil, glyph, fixed.I(100), font.HintingNone)
	fixture.Must(t, errors.Join(err, loadErr, advanceErr))
	return drawing{segments, advance}
}

func TestAFontThatTheParserRefusesDrawsLikeTheSoundOne(t *testing.T) {
	sound, want := goTables(t)
	longer := func(tag string) tables { return tables{tag: append(bytes.Clone(sound[tag]), 0, 0, 0, 0)} }
	oldUnicode := bytes.Clone(sound["cmap"])
	for i := range int(be.Uint16(oldUnicode[2:])) {
		if entry := oldUnicode[4+8*i:]; be.Uint16(entry) == 1 {
			copy(entry, words(2, 0))
		} else {
			copy(entry, words(0, 1))
		}
	}
	badX := bytes.Clone(sound["glyf"])
	x, _ := want.GlyphIndex(nil, 'x')
	copy(badX[2*int(be.Uint16(sound["loca"][2*x:])):], words(0x7fff))
	for _, c := range []struct {
		warning string
		change  tables
	}{
		{"nothing is lost", nil},
		{"nothing is lost", longer("head")}, {"nothing is lost", longer("hhea")}, {"nothing is lost", longer("hmtx")},
		{"nothing is lost", longer("loca")}, {"nothing is lost", tables{"maxp": sound["maxp"][:6]}},
		{"2 glyphs without outlines", tables{"loca": sound["loca"][:len(sound["loca"])-4]}},
		{"without a width", tables{"hmtx": sound["hmtx"][:len(sound["hmtx"])-40]}},
		{"names are left out", tables{"post": nil}}, {"names are left out", tables{"post": sound["post"][:40]}},
		{"GPOS", tables{"GPOS": words(9, 9, 9, 9, 9)}}, {"kern table is left out", tables{"kern": words(7, 7)}},
		{"heights of x and H", tables{"OS/2": sound["OS/2"][:20]}}, {"heights of x and H", tables{"OS/2": nil, "glyf": badX}},
		{"character map is rebuilt", tables{"cmap": oldUnicode}},
	} {
		got := loadMended(t, join(sound.with(c.change)), c.warning)
		for _, r := range "Aég Ж€\U0001f600" {
			fixture.Equal(t, c.warning+" "+string(r), draw(t, got, r), draw(t, want, r))
		}
	}
}

func TestEveryKindOfCharacterMapIsRead(t *testing.T) {
	macRoman := padded(words(0), 6+256)
	macRoman[6+0x8e] = 7
	for format, table := range map[int][]byte{
		0:  append(words(0, 1, 1, 0, 0, 12), macRoman...),
		4:  words(0, 1, 0, 0, 0, 12, 4, 0, 0, 2, 0, 0, 0, 'é', 0, 'é', 2, 2, 5),
		6:  words(0, 1, 0, 0, 0, 12, 6, 0, 0, 'è', 2, 1, 7),
		10: words(0, 1, 0, 4, 0, 12, 10, 0, 0, 0, 0, 0, 0, 'é', 0, 1, 7),
		12: words(0, 1, 3, 10, 0, 12, 12, 0, 0, 0, 0, 0, 0, 1, 0, 'è', 0, 'é', 0, 6),
	} {
		if got, err := loadMended(t, tinyFont(tables{"cmap": table}), "rebuilt").GlyphIndex(nil, 'é'); got != 7 {
			t.Errorf("format %d: got glyph %d, %v", format, got, err)
		}
	}
}

func TestACharacterMapOfManySpansIsReadWhole(t *testing.T) {
	var spans []span
	for c := uint32(2); c < 60_000; c += 2 {
		spans = append(spans, span{c, c, c / 2})
	}
	got := loadMended(t, tinyFont(tables{"cmap": wideCmap(append(spans, span{0x10002, 0x10002, 1}))}), "lacks the last 1 of the 30000")
	for r := range rune(0x10010) {
		want := sfnt.GlyphIndex(r / 2)
		if r%2 == 1 || r >= 60_000 {
			want = 0
		}
		if glyph, err := got.GlyphIndex(nil, r); glyph != want || err != nil {
			t.Fatalf("%U: got glyph %d, %v; want %d", r, glyph, err, want)
		}
	}
}

func TestKerningSurvivesAWrongLength(t *testing.T) {
	sound, _ := goTables(t)
	f := loadMended(t, join(sound.with(tables{"kern": words(0, 1, 0, 999, 1, 5, 0, 0, 0, 3, 4, 0xff00)})), "kern table is rebuilt")
	got, err := f.Kern(nil, 3, 4, fixed.Int26_6(f.UnitsPerEm()), font.HintingNone)
	if got != -256 || err != nil {
		t.Errorf("got %d, %v", got, err)
	}
}

func TestGlyphsThatTheParserCannotDrawLoadForAnotherEngine(t *testing.T) {
	// A CFF table of one glyph, whose list of 50,000 shared subroutines is longer than the parser takes.
	cff := "\x01\x00\x04\x01" + "\x00\x01\x01\x01\x02a" + "\x00\x01\x01\x01\x03\x8b\x00" + "\x00\x00" + "\xc3\x50\x01" + strings.Repeat("\x01", 50_001)
	for _, glyphs := range []tables{{"sbix": {1}}, {"CFF2": {2}}, {"CFF ": []byte(cff)}} {
		glyphs["glyf"] = nil
		f := loadMended(t, tinyFont(glyphs), "draw them from Font.Data")
		if _, err := f.LoadGlyph(nil, 0, fixed.I(12), nil); !errors.Is(err, sfnt.ErrColoredGlyph) {
			t.Errorf("got %v", err)
		}
	}
	for cause, change := range map[string]tables{"no outlines": {"glyf": nil}, `"hhea" table is missing`: {"hhea": nil}} {
		_, err := tryFont(t, tinyFont(change), Limits{})
		fixture.Mentions(t, err, cause)
	}
}

func TestDebiansChineseFontsLoad(t *testing.T) {
	const dir = "/usr/share/fonts/truetype/wqy"
	if _, err := os.Stat(dir); err != nil {
		corpus.Missing(t, "Debian's fonts-wqy-microhei and fonts-wqy-zenhei")
	}
	env, _ := fixture.Dir(t, dir, Module())
	for name, want := range map[string]struct {
		family string
		faces  int
	}{"wqy-microhei.ttc": {"WenQuanYi Micro Hei", 2}, "wqy-zenhei.ttc": {"WenQuanYi Zen Hei", 3}} {
		f := fixture.Load[*Font](env, name)
		if len(f.Faces) != want.faces || f.Faces[0].Family != want.family {
			t.Errorf("%s: got %d faces, the first of %q", name, len(f.Faces), f.Faces[0].Family)
		}
		for i, face := range f.Faces {
			if !hasOutline(face.Outlines, '龍') || !hasOutline(face.Outlines, 'A') {
				t.Errorf("%s: face %d lacks outlines", name, i)
			}
		}
	}
}
