package fonts

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/internal/textenc/xmltext"
)

func (d *description) readText(data []byte) error {
	text, err := textenc.Read(data, nil, d.warn)
	if err != nil {
		return err
	}
	e := entry{unit: "line"}
	for line := range strings.Lines(string(text)) {
		e.place++
		if err := e.parseLine(line); err != nil {
			return e.locate(err)
		}
		if err := d.addEntry(&e); err != nil {
			return err
		}
	}
	return nil
}

// dropUnescaped empties the attribute that begins with opening, in which generators
// show a glyph's character as it is, where XML forbids that character.
func dropUnescaped(data []byte, opening string) []byte {
	var mended []byte
	copied := 0
	for at := 0; ; {
		i := bytes.Index(data[at:], []byte(opening))
		if at += i + len(opening); i < 0 || at+1 >= len(data) {
			break
		}
		c := data[at]
		if forbidden := c == '"' || c == '<' || c == '&' || c < ' ' && c != '\t' && c != '\n' && c != '\r'; forbidden && data[at+1] == '"' {
			mended, copied = append(mended, data[copied:at]...), at+1
		}
	}
	if copied == 0 {
		return data
	}
	return append(mended, data[copied:]...)
}

func (d *description) readXML(data []byte) error {
	data = dropUnescaped(dropUnescaped(data, ` letter="`), ` char="`)
	decoder, err := xmltext.NewDecoder(data, d.limits.MaxDepth, d.warn)
	if err != nil {
		return err
	}
	decoder.Strict = false // a face's name may hold a bare "&"
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return xmltext.WithLine(decoder, err)
		}
		if start, ok := token.(xml.StartElement); ok {
			line, _ := decoder.InputPos()
			if err := d.addEntry(&entry{tag: start.Name.Local, attrs: start.Attr, unit: "line", place: line}); err != nil {
				return err
			}
		}
	}
}

const blanks = " \t"

// parseLine reads `tag key=value key="a value"`, with any spaces around the signs.
func (e *entry) parseLine(line string) error {
	line = strings.TrimSpace(line)
	e.tag, e.attrs, e.err = line, e.attrs[:0], nil
	if i := strings.IndexAny(line, blanks); i >= 0 {
		e.tag = line[:i]
	}
	for line = line[len(e.tag):]; ; {
		key, rest, ok := strings.Cut(line, "=")
		if !ok {
			return nil
		}
		if len(e.attrs) == xmltext.MaxAttributes {
			return textenc.TooMany("attributes in a line", xmltext.MaxAttributes)
		}
		var value string
		if quoted, ok := strings.CutPrefix(strings.TrimLeft(rest, blanks), `"`); ok {
			value, line = cutQuoted(quoted)
		} else {
			value, line = cutUnquoted(rest)
		}
		key = strings.TrimSpace(key)
		key = strings.TrimSpace(key[max(0, strings.LastIndexAny(key, blanks)):])
		e.attrs = append(e.attrs, xml.Attr{Name: xml.Name{Local: key}, Value: value})
	}
}

// cutUnquoted ends a value where the next key begins, so it may be empty, be
// padded to a column, or hold spaces as in "padding=1, 2, 3, 4".
func cutUnquoted(s string) (value, rest string) {
	for from := 0; ; {
		i := strings.IndexByte(s[from:], '=')
		if i < 0 {
			return s, ""
		}
		if key := strings.LastIndexAny(strings.TrimRight(s[from:from+i], blanks), blanks); key >= 0 {
			return s[:from+key], s[from+key:]
		}
		from += i + 1
	}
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
