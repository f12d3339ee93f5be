// Package xmltext reads XML in whatever encoding it was saved. An XML file may
// declare any code page, so this package links tables for all of them.
// That is why it is apart from textenc, which every loader uses.
package xmltext

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/internal/textenc/codepages"
)

// MaxAttributes bounds the attributes of one element, which the decoder holds all at once.
const MaxAttributes = 10_000

// NewDecoder returns a decoder of data, whose InputPos and syntax errors give lines.
//
// Editors change a file's encoding and leave its declaration alone, so the
// bytes decide as in [textenc.Read]. The declared encoding is used only for bytes
// that are not Unicode. Elements nested past the [textenc.DepthLimit] of maxDepth
// or with more than [MaxAttributes] fail at once with
// [datasource.ErrTooLarge].
func NewDecoder(data []byte, maxDepth int, warn func(msg string, args ...any)) (*xml.Decoder, error) {
	data, err := fromDeclared(data)
	if err != nil {
		return nil, err
	}
	text, err := textenc.Read(data, nil, warn)
	if err != nil {
		return nil, err
	}
	if err := checkDepth(text, textenc.DepthLimit(maxDepth)); err != nil {
		return nil, err
	}
	d := xml.NewDecoder(bytes.NewReader(text))
	d.Entity = xml.HTMLEntity
	d.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return d, nil
}

func fromDeclared(data []byte) ([]byte, error) {
	name := declaredEncoding(data)
	if len(name) == 0 || utf8.Valid(data) || bytes.Contains(bytes.ToLower(name), []byte("utf")) {
		return data, nil
	}
	text, known := codepages.Decode(string(name), data)
	if !known {
		return nil, fmt.Errorf("line 1: the declared encoding %q is unknown; save the file as UTF-8", name)
	}
	return text, nil
}

func declaredEncoding(data []byte) []byte {
	const longestDeclaration, space, quotes = 4096, " \t\n\f\r", `"'`
	rest, declared := bytes.CutPrefix(bytes.TrimLeft(data[:min(len(data), longestDeclaration)], space), []byte("<?xml"))
	rest, _, _ = bytes.Cut(rest, []byte(">"))
	_, rest, _ = bytes.Cut(rest, []byte("encoding"))
	rest, assigned := bytes.CutPrefix(bytes.TrimLeft(rest, space), []byte("="))
	if rest = bytes.TrimLeft(rest, space); !declared || !assigned || bytes.IndexAny(rest, quotes) != 0 {
		return nil
	}
	return rest[1:][:max(0, bytes.IndexAny(rest[1:], quotes))]
}

// checkDepth counts open elements, and leaves faults of syntax to the decoder.
func checkDepth(text []byte, limit int) error {
	depth := 0
	for rest := text; ; {
		var found bool
		if _, rest, found = bytes.Cut(rest, []byte("<")); !found {
			return nil
		}
		start := len(text) - len(rest) - 1
		switch {
		case bytes.HasPrefix(rest, []byte("!--")):
			_, rest, _ = bytes.Cut(rest, []byte("-->"))
		case bytes.HasPrefix(rest, []byte("![CDATA[")):
			_, rest, _ = bytes.Cut(rest, []byte("]]>"))
		case bytes.HasPrefix(rest, []byte("?")):
			_, rest, _ = bytes.Cut(rest, []byte("?>"))
		case bytes.HasPrefix(rest, []byte("!")):
			end, _ := tagEnd(rest)
			rest = rest[end:]
		case bytes.HasPrefix(rest, []byte("/")):
			depth = max(0, depth-1)
		default:
			if depth >= limit {
				return textenc.At(text, start, textenc.TooDeep(limit))
			}
			end, attributes := tagEnd(rest)
			if attributes > MaxAttributes {
				return textenc.At(text, start, textenc.TooMany("attributes in an element", MaxAttributes))
			}
			if end == 0 || rest[end-1] != '/' {
				depth++
			}
			rest = rest[end:]
		}
	}
}

// tagEnd returns the index of the first ">" outside quotes, or len(tag), and
// how many quoted values come before it.
func tagEnd(tag []byte) (end, attributes int) {
	var quote byte
	for i, c := range tag {
		switch {
		case quote != 0:
			if c == quote {
				quote = 0
				attributes++
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '>':
			return i, attributes
		}
	}
	return len(tag), attributes
}

// WithLine adds the decoder's line to an error that lacks one.
func WithLine(d *xml.Decoder, err error) error {
	if _, hasLine := errors.AsType[*xml.SyntaxError](err); hasLine || err == nil {
		return err
	}
	if errors.Is(err, io.EOF) {
		return errors.New("the file holds no XML element")
	}
	line, _ := d.InputPos()
	return fmt.Errorf("line %d: %w", line, err)
}
