package fonts

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/internal/sheet"
)

// description is a BMFont file of any form, before its pages are loaded.
type description struct {
	Bitmap
	limits    Limits
	warn      func(msg string, args ...any)
	pageFiles map[int]string
	charset   string // of the glyphs' numbers; empty for Unicode
	hasCommon bool
	// declaredGlyphs is only a hint: well-known exporters get it wrong.
	declaredGlyphs int
	// glyphs and pairs count entries, so that repeating one also meets the limit.
	glyphs, pairs int
}

// formOf returns the reader for the form that data is in, or nil.
func formOf(data []byte) func(*description, []byte) error {
	if bytes.HasPrefix(data, []byte(binaryMagic)) {
		return (*description).readBinary
	}
	head := bytes.TrimSpace(textenc.Head(data, 1024))
	switch {
	case bytes.HasPrefix(head, []byte("<")):
		if bytes.Contains(head, []byte("<font")) {
			return (*description).readXML
		}
	case bytes.HasPrefix(head, []byte("info ")), bytes.Contains(head, []byte("lineHeight=")):
		return (*description).readText
	}
	return nil
}

func (l Limits) loadBitmap(c *assets.LoadContext) (*Bitmap, error) {
	data, err := c.Bytes() // a borrowed buffer would be held while this waits for other assets
	if err != nil {
		return nil, err
	}
	d, err := l.parseBitmap(data, c.Warn)
	if err != nil {
		return nil, err
	}
	if d.glyphs < d.declaredGlyphs {
		c.Warn("the font has fewer glyphs than it declares; it may be cut short", "glyphs", d.glyphs, "declared", d.declaredGlyphs)
	}
	files, err := d.numberPages()
	if err != nil {
		return nil, err
	}
	pages, err := sheet.RequireAll(c, files)
	if err != nil {
		return nil, err
	}
	font := d.Bitmap
	for _, r := range slices.Sorted(maps.Keys(font.Glyphs)) {
		g := font.Glyphs[r]
		if err := pages[g.Page].Holds(g.Rect); err != nil {
			return nil, fmt.Errorf("character %d: %w", r, err)
		}
	}
	for _, page := range pages {
		font.Pages = append(font.Pages, Page(page))
	}
	return &font, nil
}

func (l Limits) parseBitmap(data []byte, warn func(msg string, args ...any)) (*description, error) {
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	read := formOf(data)
	if read == nil {
		return nil, errors.New("not a BMFont file in text, XML or binary form")
	}
	d := &description{limits: l, warn: warn, pageFiles: map[int]string{}}
	d.Glyphs, d.Kerning = map[rune]Glyph{}, map[Pair]int{}
	if err := read(d, data); err != nil {
		return nil, err
	}
	switch {
	case !d.hasCommon:
		return nil, errors.New(`the font has no "common" entry`)
	case len(d.pageFiles) == 0:
		return nil, errors.New("the font names no page")
	case len(d.Glyphs) == 0:
		return nil, errors.New("the font has no characters")
	}
	d.Size = max(d.Size, -d.Size) // negative means "match the character height"
	d.toUnicode()
	return d, nil
}

func (d *description) addPage(id int, file string) error {
	if _, taken := d.pageFiles[id]; taken {
		return fmt.Errorf("page %d is given twice", id)
	}
	if len(d.pageFiles) >= d.limits.MaxPages {
		return textenc.TooMany("pages", d.limits.MaxPages)
	}
	d.pageFiles[id] = file
	return nil
}

const allChannels = 15

func (d *description) addGlyph(r rune, g Glyph) error {
	if d.glyphs++; d.glyphs > d.limits.MaxGlyphs {
		return textenc.TooMany("glyphs", d.limits.MaxGlyphs)
	}
	if g.Rect.Dx() < 0 || g.Rect.Dy() < 0 {
		return fmt.Errorf("character %d has a negative size", r)
	}
	g.Channels = cmp.Or(g.Channels&allChannels, allChannels) // exporters that use all often write 0
	d.Glyphs[r] = g
	return nil
}

func (d *description) addKerning(p Pair, amount int) error {
	if d.pairs++; d.pairs > d.limits.MaxKerning {
		return textenc.TooMany("kerning pairs", d.limits.MaxKerning)
	}
	d.Kerning[p] = amount
	return nil
}

// numberPages returns the pages' files in order, and turns the glyphs' page
// numbers, which need not start at 0, into indexes of that list.
func (d *description) numberPages() ([]string, error) {
	ids := slices.Sorted(maps.Keys(d.pageFiles))
	files := make([]string, len(ids))
	for i, id := range ids {
		files[i] = d.pageFiles[id]
	}
	for _, r := range slices.Sorted(maps.Keys(d.Glyphs)) {
		g := d.Glyphs[r]
		index, ok := slices.BinarySearch(ids, g.Page)
		if !ok && !g.Rect.Empty() {
			return nil, fmt.Errorf("character %d is on page %d, which the font does not name", r, g.Page)
		}
		g.Page = min(index, len(ids)-1)
		d.Glyphs[r] = g
	}
	return files, nil
}
