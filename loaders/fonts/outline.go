package fonts

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/image/font/sfnt"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/sniff"
)

// Font is a TrueType or OpenType file. It never changes once loaded, and is
// safe for concurrent use.
type Font struct {
	Data  []byte // the whole file, for a text engine with a parser of its own
	Faces []Face // at least one; a collection has several

	mendedSize int64
}

// Face is one typeface of a [Font].
type Face struct {
	Family, Style string // such as "Go" and "Bold Italic"; empty if the file gives none
	// Outlines gives glyphs and metrics, and is what NewFace in
	// golang.org/x/image/font/opentype takes to draw text at a size. Where that
	// parser would refuse the file, this reads a mended view of it, and a warning
	// says what the view lacks.
	Outlines *sfnt.Font
}

var errCutShort = errors.New("the font is cut short")

func (l Limits) loadFont(c *assets.LoadContext) (*Font, error) {
	data, err := c.Bytes()
	if err != nil {
		return nil, err
	}
	return l.parseFont(data, c.Warn)
}

func (l Limits) parseFont(data []byte, warn func(msg string, args ...any)) (*Font, error) {
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	directories, err := l.directories(data)
	if err != nil {
		return nil, err
	}
	var m mender
	var refusal error
	font := &Font{Data: data, Faces: make([]Face, len(directories))}
	for i, directory := range directories {
		t, err := readTables(data, directory)
		if err != nil {
			return nil, err
		}
		f, err := parseAsItIs(data, i)
		if err != nil {
			refusal = cmp.Or(refusal, err)
			if f, err = m.face(t); err != nil {
				return nil, fmt.Errorf("face %d: %w", i, err)
			}
		}
		font.Faces[i] = Face{
			Family:   firstName(f, sfnt.NameIDTypographicFamily, sfnt.NameIDFamily),
			Style:    firstName(f, sfnt.NameIDTypographicSubfamily, sfnt.NameIDSubfamily),
			Outlines: f,
		}
	}
	if refusal != nil {
		warn("the font's tables are mended for Face.Outlines", "cause", refusal, "changes", cmp.Or(strings.Join(m.notes, "; "), "nothing is lost"))
	}
	font.mendedSize = m.made
	return font, nil
}

func parseAsItIs(data []byte, face int) (*sfnt.Font, error) {
	collection, err := sfnt.ParseCollection(data)
	if err != nil {
		return nil, err
	}
	return collection.Font(face)
}

func firstName(f *sfnt.Font, ids ...sfnt.NameID) string {
	for _, id := range ids {
		if name, err := f.Name(nil, id); err == nil && name != "" {
			return name
		}
	}
	return ""
}

func (f *Font) size() int64 {
	total := int64(len(f.Data)) + f.mendedSize
	for _, face := range f.Faces {
		total += 4 * int64(face.Outlines.NumGlyphs()) // the parser's table of offsets
	}
	return total
}
