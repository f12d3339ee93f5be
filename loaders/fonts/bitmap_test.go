package fonts

import (
	"encoding/binary"
	"errors"
	"image"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/internal/sheet"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

const textForm = `info face="Café Sans" size=-8 bold=1 italic=0 charset="" unicode=1 padding=1,2,3,4 spacing=1,2 outline=1
common lineHeight=9 base=7 scaleW=16 scaleH=8 pages=1 packed=0 alphaChnl=1 redChnl=0 greenChnl=0 blueChnl=4
page id=0 file="page é.png"
chars count=2
char id=65 letter=""" x=1 y=2 width=3 height=4 xoffset=-1 yoffset=2 xadvance=5 page=0 chnl=15
char	id=-1	x=8	y=0	width=4	height=4	xoffset=0	yoffset=0	xadvance=5.6	page=0
kernings count=1
kerning first=65 second=65 amount=-2
`

const xmlForm = `<?xml version="1.0" encoding="utf-8"?>
<font>
<info face="Café Sans" size="8" bold="1" unicode="1" padding="1,2,3,4" spacing="1,2" outline="1"/>
<common lineHeight="9" base="7" alphaChnl="1" blueChnl="4"/>
<pages><page id="0" file="page é.png"/></pages>
<chars><char id="65" x="1" y="2" width="3" height="4" xoffset="-1" yoffset="2" xadvance="5"/>
<char id="4294967295" x="8" y="0" width="4" height="4" xadvance="6"/></chars>
<kernings><kerning first="65" second="65" amount="-2"/></kernings>
</font>`

func binaryForm() string {
	out := []byte("BMF\x03")
	for i, block := range []string{
		"\xf8\xff\x50\x00\x64\x00\x01\x01\x02\x03\x04\x01\x02\x01Caf\xe9 Sans\x00",
		"\x09\x00\x07\x00\x10\x00\x08\x00\x01\x00\x00\x01\x00\x00\x04",
		"page é.png\x00",
		"A\x00\x00\x00\x01\x00\x02\x00\x03\x00\x04\x00\xff\xff\x02\x00\x05\x00\x00\x0f" +
			"\xff\xff\xff\xff\x08\x00\x00\x00\x04\x00\x04\x00\x00\x00\x00\x00\x06\x00\x00\x00",
		"A\x00\x00\x00A\x00\x00\x00\xfe\xff",
	} {
		out = append(binary.LittleEndian.AppendUint32(append(out, byte(i+1)), uint32(len(block))), block...)
	}
	return string(out)
}

func withBitmap(t *testing.T, content string, limits Limits) *fixture.Env {
	return fixture.New(t, fixture.Files{"ui/f.fnt": content, "ui/f.xml": content, "ui/page é.png": fixture.PNG(16, 8, 1)}, ModuleWith(limits))
}

func loadBitmap(t *testing.T, content string) *Bitmap {
	t.Helper()
	return fixture.Load[*Bitmap](withBitmap(t, content, Limits{}), "ui/f.fnt")
}

func TestEveryFormGivesTheSameFontHoweverItWasSaved(t *testing.T) {
	want := Bitmap{
		Name: "Café Sans", Size: 8, Bold: true, LineHeight: 9, Base: 7,
		Padding: [4]int{1, 2, 3, 4}, Spacing: image.Pt(1, 2), Outline: 1, Contents: [4]int{1, 0, 0, 4},
		Glyphs: map[rune]Glyph{
			'A': {Rect: image.Rect(1, 2, 4, 6), Offset: image.Pt(-1, 2), Advance: 5, Channels: 15},
			-1:  {Rect: image.Rect(8, 0, 12, 4), Advance: 6, Channels: 15},
		},
		Kerning: map[Pair]int{{'A', 'A'}: -2},
	}
	forms := slices.Concat([]string{binaryForm(), jsonForm}, slices.Collect(maps.Values(fixture.Savings(t, textForm))), slices.Collect(maps.Values(fixture.Savings(t, xmlForm))))
	for _, content := range forms {
		got := *loadBitmap(t, content)
		want.Pages = []Page{{"ui/page é.png", got.Pages[0].Image}}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%.30q: got %+v", content, got)
		}
	}
}

func TestABitmapFontLoadsByTypeUnderAnyName(t *testing.T) {
	if got := fixture.Load[*Bitmap](withBitmap(t, xmlForm, Limits{}), "ui/f.xml"); got.LineHeight != 9 {
		t.Errorf("got %+v", got)
	}
}

func TestLayoutKernsBreaksLinesAndMarksMissingCharacters(t *testing.T) {
	font := loadBitmap(t, textForm)
	var got []image.Point
	for at := range font.Layout("AA?\nA") {
		got = append(got, at)
	}
	if want := []image.Point{{-1, 2}, {2, 2}, {8, 0}, {-1, 11}}; !slices.Equal(got, want) || font.Width("AA?\nA") != 14 {
		t.Errorf("got %v, width %d", got, font.Width("AA?\nA"))
	}
}

func TestGlyphsOfAWindowsCharacterSetAreFoundByRune(t *testing.T) {
	font := loadBitmap(t, strings.NewReplacer(`charset="" unicode=1`, `charset="RUSSIAN" unicode=0`, "=65", "=198").Replace(textForm))
	if font.Glyphs['Ж'].Advance != 5 || font.Kerning[Pair{'Ж', 'Ж'}] != -2 {
		t.Errorf("got %+v", font)
	}
}

func TestPagesNeedNotCountFromZero(t *testing.T) {
	if g := loadBitmap(t, strings.NewReplacer("page id=0", "page id=3", "page=0", "page=3").Replace(textForm)).Glyphs['A']; g.Page != 0 {
		t.Errorf("got page %d", g.Page)
	}
}

func TestSavingAPageReachesTheFont(t *testing.T) {
	font, err := fixture.Resave[*Bitmap](withBitmap(t, textForm, Limits{}), "ui/f.fnt", "ui/page é.png", fixture.PNG(16, 8, 77))
	if err != nil || font.Pages[0].Image.RGBAAt(0, 0).B != 77 {
		t.Errorf("the font has the old page; error %v", err)
	}
}

func TestBitmapFaultsAreNamed(t *testing.T) {
	cases := map[string]string{
		"not a BMFont":                 "\x00\x03\x9a\x10 a Windows raster font",
		`line 5: width: "x"`:           strings.ReplaceAll(textForm, "width=", "width=x "),
		"line 5: char has no xadvance": textForm[:strings.Index(textForm, "xadvance")],
		"line 6: char has no x":        strings.ReplaceAll(xmlForm, ` x=`, " z="),
		"line 9":                       strings.Replace(xmlForm, "</font>", "</fnt>", 1),
		"outside ui/page":              strings.NewReplacer("x=1", "x=91", "x=8", "x=98").Replace(textForm),
		"on page 1":                    strings.ReplaceAll(textForm, "page=0", "page=1"),
		"gone.png":                     strings.Replace(textForm, "page é", "gone", 1),
		"cut short":                    binaryForm()[:90],
		"version 2":                    "BMF\x02",
	}
	for _, set := range []map[string]string{cases, fixture.Impostors} {
		for cause, content := range set {
			_, err := fixture.Try[*Bitmap](withBitmap(t, content, Limits{}), "ui/f.fnt")
			fixture.Mentions(t, err, "ui/f.fnt", cause)
		}
	}
}

func TestALimitThatIsNotPositiveIsItsDefaultAndTheLargestRefusesNothing(t *testing.T) {
	for _, limits := range fixture.GenerousLimits[Limits]() {
		for _, content := range []string{textForm, xmlForm, jsonForm, binaryForm()} {
			fixture.Load[*Bitmap](withBitmap(t, content, limits), "ui/f.fnt")
		}
	}
	fixture.Equal(t, "negative limits", Limits{-1, -1, -1, -1, -1}.withDefaults(), Limits{256, 1 << 18, 1 << 20, 256, 1000})
}

func TestBitmapLimitsAreNamed(t *testing.T) {
	limits := Limits{MaxGlyphs: 2, MaxKerning: 1, MaxPages: 1, MaxDepth: 2}
	fixture.Load[*Bitmap](withBitmap(t, textForm, limits), "ui/f.fnt")
	for cause, content := range map[string]string{
		"2 glyphs":        textForm + "char id=1 x=0 y=0 width=0 height=0 xadvance=0",
		"1 kerning pairs": textForm + "kerning first=1 second=1 amount=1",
		"1 pages":         textForm + `page id=1 file="b.png"`,
		"2 levels":        xmlForm,
	} {
		_, err := fixture.Try[*Bitmap](withBitmap(t, content, limits), "ui/f.fnt")
		if fixture.Mentions(t, err, cause); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%s: got %v", cause, err)
		}
	}
}

// declaredCounts reads what a file says of its page width, pages and glyphs, apart from the loader.
func declaredCounts(data []byte) (counts [3]int) {
	if data[0] == 'B' {
		common := data[9+u16(data[5:]):]
		pages := common[5+u16(common[1:]):]
		chars := pages[5+u16(pages[1:]):]
		return [3]int{u16(common[9:]), u16(common[13:]), u16(chars[1:]) / 20}
	}
	for i, key := range []string{"scaleW", "pages", "chars count"} {
		counts[i], _ = strconv.Atoi(string(regexp.MustCompile(key + `="?(\d+)`).FindSubmatch(data)[1]))
	}
	return counts
}

func TestCorpusBitmapFontsMatchWhatTheyDeclare(t *testing.T) {
	dir := corpus.Dir(t, "bmfont")
	m, names := fixture.Dir(t, dir, Module(), ".fnt")
	for _, name := range names {
		data, err := os.ReadFile(filepath.Join(dir, name))
		fixture.Must(t, err)
		font := fixture.Load[*Bitmap](m, name)
		if got := [3]int{font.Pages[0].Image.Rect.Dx(), len(font.Pages), len(font.Glyphs)}; got != declaredCounts(data) {
			t.Errorf("%s: got %v, declared %v", name, got, declaredCounts(data))
		}
	}
	text := fixture.Load[*Bitmap](m, "cyotek/trebuchet-ms-text.fnt")
	for _, name := range []string{"cyotek/trebuchet-ms-xml.fnt", "cyotek/trebuchet-ms-bin.fnt"} {
		if !reflect.DeepEqual(fixture.Load[*Bitmap](m, name), text) {
			t.Errorf("%s differs from the text form", name)
		}
	}
}

func FuzzBitmap(f *testing.F) {
	for _, seed := range []string{textForm, xmlForm, jsonForm, binaryForm()} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		d, err := Limits{}.withDefaults().parseBitmap(data, func(string, ...any) {})
		if err != nil {
			return
		}
		page := image.NewRGBA(image.Rect(0, 0, 4, 4))
		d.fitGlyphs([]int{0}, []sheet.Sheet{{Image: page}})
		for r, g := range d.Glyphs {
			if g.Page != 0 || !g.Rect.In(page.Rect) {
				t.Errorf("character %d is at %v on page %d", r, g.Rect, g.Page)
			}
		}
	})
}
