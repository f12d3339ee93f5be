package fonts

import (
	"image"
	"strings"
	"testing"

	"github.com/larder-go/larder/loaders/internal/fixture"
)

const jsonForm = `{"chars": [
 {"id": 65, "char": "A", "x": 1, "y": 2, "width": 3, "height": 4, "xoffset": -1, "yoffset": 2, "xadvance": 5},
 {"id": -1, "x": 8, "y": 0, "width": 4, "height": 4, "xadvance": 5.6}],
"kernings": [{"first": 65, "second": 65, "amount": -2}], "pages": ["page é.png"],
"info": {"face": "Café Sans", "size": 8, "bold": true, "unicode": 1, "charset": ["A"], "padding": [1, 2, 3, 4], "spacing": [1, 2], "outline": 1},
"common": {"lineHeight": 9, "base": 7, "alphaChnl": 1, "blueChnl": 4}}`

func edit(s string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(s) }

func TestGeneratorsHabitsGiveTheSameFont(t *testing.T) {
	preamble := strings.Repeat("a licence ", 1000)
	info, rest, _ := strings.Cut(textForm, "\n")
	for habit, content := range map[string]string{
		"a space for the sign":   edit(textForm, "yoffset=2", "yoffset= 2"),
		"padded columns":         edit(textForm, "=", "=   "),
		"spaces around signs":    edit(textForm, "=", " = "),
		"spaces in lists":        edit(textForm, ",", ", "),
		"no quotes":              edit(textForm, `"""`, "=", `"`, ""),
		"decimal commas":         edit(textForm, "5.6", "5,6"),
		"a page named twice":     textForm + `page id=0 file="page é.png"`,
		"a long preamble":        preamble + "\n" + rest + info,
		"a long comment":         edit(xmlForm, "<font>", "<!--"+preamble+"--><font>"),
		"unescaped letters":      edit(xmlForm, `id="65"`, `id="65" letter="""`, `x="8"`, `letter="<" x="8" note="a & b"`),
		"flags from the low bit": edit(binaryForm(), "\xf8\xff\x50", "\xf8\xff\x0a"),
	} {
		env := withBitmap(t, content, Limits{})
		fixture.Equal(t, habit, fixture.Load[*Bitmap](env, "ui/f.fnt"), loadBitmap(t, textForm))
		fixture.Equal(t, habit+": warned", env.Logged("WARN"), false)
		fixture.Equal(t, habit+": recognised", isBitmap([]byte(content)), true)
	}
}

func TestOtherDataIsNotTakenForABitmapFont(t *testing.T) {
	for content, want := range map[string]bool{
		jsonForm: true, `{"common": {"lineHeight": 1}, "chars": ["hero"]}`: false,
		`<font size="2">common</font>`: false, "BMFont notes": false, "common = 1\n": false,
	} {
		fixture.Equal(t, content, isBitmap([]byte(content)), want)
	}
}

func TestOneBadEntryDoesNotFailTheFont(t *testing.T) {
	const b = "char id=98 x=8 y=0 width=6 height=7 xoffset=1 yoffset=2 xadvance=7 page=0"
	blank := Glyph{Offset: image.Pt(1, 2), Advance: 7, Channels: 15}
	for line, want := range map[string]struct {
		glyph   Glyph
		warning string
	}{
		edit(b, "x=8", "x=NaN"):          {Glyph{}, "line 9"},
		edit(b, " height=7", ""):         {Glyph{}, "has no height"},
		edit(b, "width=6", "width=-1"):   {blank, "negative size"},
		edit(b, "page=0", "page=4"):      {blank, "on page 4"},
		edit(b, "x=8", "x=80"):           {blank, "outside"},
		edit(b, "x=8", "x=-2"):           {Glyph{Rect: image.Rect(0, 0, 4, 7), Offset: image.Pt(3, 2), Advance: 7, Channels: 15}, "outside"},
		"kerning first=65 second=98":     {Glyph{}, "has no amount"},
		`info face="Café Sans" size=8px`: {Glyph{}, "8px"},
	} {
		env := withBitmap(t, textForm+line, Limits{})
		font := fixture.Load[*Bitmap](env, "ui/f.fnt")
		fixture.Equal(t, line, font.Glyphs['b'], want.glyph)
		fixture.Equal(t, line+": the sound glyph", font.Glyphs['A'].Rect, image.Rect(1, 2, 4, 6))
		fixture.Equal(t, line+": warned", env.Logged("WARN", want.warning), true)
	}
}

func TestAFontThatNamesNoPageUsesThePictureOfItsOwnName(t *testing.T) {
	env := withBitmap(t, edit(xmlForm, `<page id="0" file="page é.png"/>`, ""), Limits{})
	env.Save("ui/f.png", fixture.PNG(16, 8, 1))
	fixture.Equal(t, "page", fixture.Load[*Bitmap](env, "ui/f.fnt").Pages[0].Path, "ui/f.png")
	fixture.Equal(t, "warned", env.Logged("names no page"), true)
}
