package fonts

import (
	"cmp"
	"errors"
	"fmt"
	"image"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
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
	// glyphs, pairs and pages count entries, so that repeating one also meets the limit.
	glyphs, pairs, pages int
	// badGlyphs cannot be drawn. What is mended can still be used.
	badGlyphs, mended faults
}

// faults counts the faults of one kind that do not fail a font, and keeps the first.
type faults struct {
	count int
	first error
}

func (f *faults) add(err error) {
	f.count++
	f.first = cmp.Or(f.first, err)
}

func (f faults) report(warn func(msg string, args ...any), msg string) {
	if f.count > 0 {
		warn(msg, "count", f.count, "first", f.first)
	}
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
	if err := d.loadPages(c); err != nil {
		return nil, err
	}
	if err := d.checkGlyphs(); err != nil {
		return nil, err
	}
	d.badGlyphs.report(c.Warn, "some glyphs are faulty and are not drawn")
	d.mended.report(c.Warn, "some entries of the font are faulty and are mended or left out")
	font := d.Bitmap
	return &font, nil
}

// checkGlyphs fails a font of which most glyphs are faulty, as when its page is the wrong picture.
func (d *description) checkGlyphs() error {
	if 2*d.badGlyphs.count > d.glyphs {
		return d.badGlyphs.first
	}
	return nil
}

func (l Limits) parseBitmap(data []byte, warn func(msg string, args ...any)) (*description, error) {
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	read := formOf(data)
	if read == nil {
		return nil, errors.New("not a BMFont file in text, XML, JSON or binary form")
	}
	d := &description{limits: l, warn: warn, pageFiles: map[int]string{}}
	d.Glyphs, d.Kerning = map[rune]Glyph{}, map[Pair]int{}
	if err := read(d, data); err != nil {
		return nil, err
	}
	switch {
	case !d.hasCommon:
		return nil, errors.New(`the font has no "common" entry`)
	case len(d.Glyphs) == 0:
		return nil, cmp.Or(d.badGlyphs.first, errors.New("the font has no characters"))
	}
	d.Size = max(d.Size, -d.Size) // negative means "match the character height"
	d.toUnicode()
	return d, nil
}

func (d *description) addPage(id int, file string) error {
	if other, taken := d.pageFiles[id]; taken && other != file {
		return fmt.Errorf("page %d is given twice", id)
	}
	if d.pages++; d.pages > d.limits.MaxPages {
		return textenc.TooMany("pages", d.limits.MaxPages)
	}
	d.pageFiles[id] = file
	return nil
}

const allChannels = 15

// addGlyph only counts a glyph that comes with a fault.
func (d *description) addGlyph(r rune, g Glyph, fault error) error {
	if d.glyphs++; d.glyphs > d.limits.MaxGlyphs {
		return textenc.TooMany("glyphs", d.limits.MaxGlyphs)
	}
	if fault != nil {
		d.badGlyphs.add(fault)
		return nil
	}
	if g.Rect.Dx() < 0 || g.Rect.Dy() < 0 { // as a space is after negative padding
		d.mended.add(fmt.Errorf("character %d has a negative size", r))
		g.Rect = image.Rectangle{}
	}
	g.Channels = cmp.Or(g.Channels&allChannels, allChannels) // exporters that use all often write 0
	d.Glyphs[r] = g
	return nil
}

func (d *description) addKerning(p Pair, amount int, fault error) error {
	if d.pairs++; d.pairs > d.limits.MaxKerning {
		return textenc.TooMany("kerning pairs", d.limits.MaxKerning)
	}
	if fault != nil {
		d.mended.add(fault)
	} else {
		d.Kerning[p] = amount
	}
	return nil
}
