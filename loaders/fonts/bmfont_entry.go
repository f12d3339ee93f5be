package fonts

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"image"
	"math"
	"strconv"
	"strings"
)

// entry is a line of the text form, an element of the XML form or an object of
// the JSON form. Its getters keep the first fault in err.
type entry struct {
	tag   string
	attrs []xml.Attr
	err   error
	// unit and place say where it is, such as "line" 5.
	unit  string
	place int
}

// locate adds the entry's place to an error.
func (e *entry) locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s %d: %w", e.unit, e.place, err)
}

func (d *description) addEntry(e *entry) error {
	var err error
	switch e.tag {
	case "info":
		d.Name, d.Size, d.Outline = strings.Clone(e.text("face")), e.int("size"), e.int("outline")
		d.Bold, d.Italic = e.flag("bold"), e.flag("italic")
		if !e.flag("unicode") {
			d.charset = e.text("charset")
		}
		var spacing [2]int
		e.ints("padding", d.Padding[:])
		e.ints("spacing", spacing[:])
		d.Spacing = image.Pt(spacing[0], spacing[1])
		if e.err != nil { // nothing here is needed to draw
			d.mended.add(e.locate(e.err))
		}
		return nil
	case "common":
		e.need("lineHeight")
		d.hasCommon = true
		d.LineHeight, d.Base, d.Packed = e.int("lineHeight"), e.int("base"), e.flag("packed")
		d.Contents = [4]int{e.int("alphaChnl"), e.int("redChnl"), e.int("greenChnl"), e.int("blueChnl")}
	case "page":
		e.need("file")
		err = d.addPage(e.int("id"), strings.Clone(e.text("file")))
	case "chars":
		d.declaredGlyphs = e.int("count")
		return nil
	case "char":
		e.need("id", "x", "y", "width", "height", "xadvance")
		r, g := e.rune("id"), e.glyph()
		return e.locate(d.addGlyph(r, g, e.locate(e.err)))
	case "kerning":
		e.need("first", "second", "amount")
		pair, amount := Pair{e.rune("first"), e.rune("second")}, e.int("amount")
		return e.locate(d.addKerning(pair, amount, e.locate(e.err)))
	}
	return e.locate(cmp.Or(e.err, err))
}

func (e *entry) glyph() Glyph {
	return Glyph{
		Page:     e.int("page"),
		Rect:     image.Rectangle{Max: image.Pt(e.int("width"), e.int("height"))}.Add(image.Pt(e.int("x"), e.int("y"))),
		Offset:   image.Pt(e.int("xoffset"), e.int("yoffset")),
		Advance:  e.int("xadvance"),
		Channels: uint8(e.int("chnl") & allChannels),
	}
}

func (e *entry) text(key string) string {
	for _, a := range e.attrs {
		if strings.EqualFold(a.Name.Local, key) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func (e *entry) need(keys ...string) {
	for _, key := range keys {
		if e.err == nil && e.text(key) == "" {
			e.err = fmt.Errorf("%s has no %s", e.tag, key)
		}
	}
}

func (e *entry) flag(key string) bool {
	text := e.word(key)
	return text == "1" || strings.EqualFold(text, "true")
}

// word returns a value without any stray words after it.
func (e *entry) word(key string) string {
	for word := range strings.FieldsSeq(e.text(key)) {
		return word
	}
	return ""
}

// int takes a decimal comma too, which generators write in some locales.
func (e *entry) int(key string) int { return e.number(key, strings.Replace(e.word(key), ",", ".", 1)) }

func (e *entry) rune(key string) rune {
	if e.word(key) == "4294967295" { // -1, printed as unsigned
		return missingGlyph
	}
	return rune(e.int(key))
}

func (e *entry) ints(key string, into []int) {
	rest := e.text(key)
	for i := range into {
		var text string
		text, rest, _ = strings.Cut(rest, ",")
		into[i] = e.number(key, strings.TrimSpace(text))
	}
}

// number rounds, because exporters of scaled and distance-field fonts write fractions.
func (e *entry) number(key, text string) int {
	if text == "" {
		return 0
	}
	const limit = 1 << 24 // sums of a few fit any int
	f, err := strconv.ParseFloat(text, 64)
	if err == nil && math.Abs(f) <= limit {
		return int(math.Round(f))
	}
	if e.err == nil {
		e.err = fmt.Errorf("%s: %.40q is not a number between -%d and %[3]d", key, text, limit)
	}
	return 0
}
