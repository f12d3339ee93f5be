package fonts

import (
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/internal/textenc/xmltext"
)

// entry is a line of the text form or an element of the XML form. Its getters
// keep the first fault in err.
type entry struct {
	tag   string
	attrs []xml.Attr
	err   error
}

func (d *description) readText(data []byte) error {
	text, err := textenc.Read(data, nil, d.warn)
	if err != nil {
		return err
	}
	var e entry
	number := 0
	for line := range strings.Lines(string(text)) {
		number++
		e.parseLine(line)
		if err := d.addEntry(&e); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return nil
}

func (d *description) readXML(data []byte) error {
	decoder, err := xmltext.NewDecoder(data, d.limits.MaxDepth, d.warn)
	for err == nil {
		var token xml.Token
		if token, err = decoder.Token(); errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok {
			err = d.addEntry(&entry{tag: start.Name.Local, attrs: start.Attr})
		}
		err = xmltext.WithLine(decoder, err)
	}
	return err
}

// parseLine reads `tag key=value key="a value"`.
func (e *entry) parseLine(line string) {
	*e = entry{attrs: e.attrs[:0]}
	e.tag, line = cutWord(strings.TrimSpace(line))
	for {
		key, rest, ok := strings.Cut(line, "=")
		if !ok {
			return
		}
		if len(e.attrs) == xmltext.MaxAttributes {
			e.err = textenc.TooMany("attributes in a line", xmltext.MaxAttributes)
			return
		}
		var value string
		if strings.HasPrefix(rest, `"`) {
			value, line = cutQuoted(rest[1:])
		} else {
			value, line = cutWord(rest)
		}
		key = strings.TrimSpace(key)
		key = key[strings.LastIndexAny(key, " \t")+1:]
		e.attrs = append(e.attrs, xml.Attr{Name: xml.Name{Local: key}, Value: value})
	}
}

func cutWord(s string) (word, rest string) {
	if i := strings.IndexAny(s, " \t"); i >= 0 {
		return s[:i], s[i:]
	}
	return s, ""
}

// cutQuoted ends a value at a quote that ends a word. The format has no
// escapes, and some exporters write letter=""".
func cutQuoted(s string) (value, rest string) {
	for i := range len(s) {
		if s[i] == '"' && (i+1 == len(s) || s[i+1] == ' ' || s[i+1] == '\t') {
			return s[:i], s[i+1:]
		}
	}
	return s, ""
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
	case "char":
		e.need("id", "x", "y", "width", "height", "xadvance")
		err = d.addGlyph(e.rune("id"), e.glyph())
	case "kerning":
		e.need("first", "second", "amount")
		err = d.addKerning(Pair{e.rune("first"), e.rune("second")}, e.int("amount"))
	}
	if e.err != nil {
		return e.err
	}
	return err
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
	text := e.text(key)
	return text == "1" || strings.EqualFold(text, "true")
}

func (e *entry) int(key string) int { return e.number(key, e.text(key)) }

func (e *entry) rune(key string) rune {
	if e.text(key) == "4294967295" { // -1, printed as unsigned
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
