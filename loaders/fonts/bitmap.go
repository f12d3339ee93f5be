package fonts

import (
	"image"
	"iter"
	"unsafe"
)

// Bitmap is a font whose glyphs are pictures on pages. Distances are in pixels.
// It never changes once loaded, and is safe for concurrent use.
type Bitmap struct {
	Name         string
	Size         int // that it was drawn at
	Bold, Italic bool
	LineHeight   int
	Base         int         // from the top of a line to its baseline
	Padding      [4]int      // around each glyph: top, right, bottom, left
	Spacing      image.Point // between glyphs on a page
	Outline      int         // thickness
	// Packed fonts keep different glyphs in each colour channel; see Glyph.Channels.
	// Load their pages by Path as *image.NRGBA, since premultiplying mixes the channels.
	Packed bool
	// Contents says what the alpha, red, green and blue channels hold: 0 the
	// glyph, 1 its outline, 2 both, 3 zero, 4 one.
	Contents [4]int

	Pages   []Page
	Glyphs  map[rune]Glyph // -1 is the glyph for missing characters, if there is one
	Kerning map[Pair]int   // added to the first character's Advance
}

// Page is one picture of glyphs.
type Page struct {
	Path  string      // from the source's root
	Image *image.RGBA // with [PagesAs] it has only its Rect, and no pixels
}

// Glyph is one character's picture and metrics.
type Glyph struct {
	Page     int             // index in Bitmap.Pages
	Rect     image.Rectangle // the pixels on the page
	Offset   image.Point     // from the pen, which is at the top of the line, to the picture's corner
	Advance  int             // how far the pen then moves
	Channels uint8           // which hold it: 1 blue, 2 green, 4 red, 8 alpha
}

// Pair is two characters that follow each other.
type Pair struct{ First, Second rune }

const missingGlyph = -1

// Layout yields each glyph of text with the place for its picture's top left
// corner, counted from the top left of the first line. It applies kerning, and
// starts a line at "\n". A character that the font lacks gets the glyph for
// missing characters, or is skipped.
func (b *Bitmap) Layout(text string) iter.Seq2[image.Point, Glyph] {
	return func(yield func(image.Point, Glyph) bool) {
		var pen image.Point
		var previous rune
		for _, r := range text {
			if r == '\n' {
				pen, previous = image.Pt(0, pen.Y+b.LineHeight), 0
				continue
			}
			g, ok := b.Glyphs[r]
			if !ok {
				if g, ok = b.Glyphs[missingGlyph]; !ok {
					continue
				}
			}
			pen.X += b.Kerning[Pair{previous, r}]
			if !yield(pen.Add(g.Offset), g) {
				return
			}
			pen.X += g.Advance
			previous = r
		}
	}
}

// Width returns how far the pen moves over the longest line of text.
func (b *Bitmap) Width(text string) int {
	width := 0
	for at, g := range b.Layout(text) {
		width = max(width, at.X-g.Offset.X+g.Advance)
	}
	return width
}

// size leaves out the pages, which count as assets of their own.
func (b *Bitmap) size() int64 {
	const glyph, pair = int64(unsafe.Sizeof(Glyph{})) + 8, 16
	return int64(unsafe.Sizeof(*b)) + glyph*int64(len(b.Glyphs)) + pair*int64(len(b.Kerning))
}
