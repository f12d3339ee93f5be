package ebitenassets

import (
	"image"
	"sync"

	"github.com/hajimehoshi/ebiten/v2"
	"golang.org/x/image/font/basicfont"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/fonts"
)

// A BitmapFont is a request for [Glyphs]. While it has none, a small built-in font stands in.
type BitmapFont struct{ assets.Handle[*Glyphs] }

// LoadBitmapFont requests an AngelCode BMFont file, in any of its forms.
func LoadBitmapFont(c *Content, path string, opts ...assets.LoadOption) BitmapFont {
	return BitmapFont{load[*Glyphs](c, glyphsModule(), path, opts)}
}

// Draw is [Glyphs.Draw].
func (f BitmapFont) Draw(dst *ebiten.Image, text string, opts *ebiten.DrawImageOptions) {
	f.Or(builtInGlyphs()).Draw(dst, text, opts)
}

// Width returns the width of the longest line of text, as Draw would draw it.
func (f BitmapFont) Width(text string) int { return f.Or(builtInGlyphs()).Font.Width(text) }

// Glyphs is a bitmap font whose pages are textures. It never changes once loaded.
type Glyphs struct {
	// Font has the metrics. Its pages have no pixels.
	Font *fonts.Bitmap
	// Textures has one for each of the font's pages.
	Textures []*ebiten.Image

	cuts map[fonts.Glyph]*ebiten.Image // since SubImage allocates
}

// Draw draws text with the top left of its first line at the origin of opts, which may be nil.
// Its ColorScale colours the text.
func (g *Glyphs) Draw(dst *ebiten.Image, text string, opts *ebiten.DrawImageOptions) {
	for at, glyph := range g.Font.Layout(text) {
		if cut := g.cuts[glyph]; cut != nil {
			var place ebiten.GeoM
			place.Translate(float64(at.X), float64(at.Y))
			drawAt(dst, cut, place, opts)
		}
	}
}

func newGlyphs(font *fonts.Bitmap, textures []*ebiten.Image) *Glyphs {
	g := &Glyphs{font, textures, make(map[fonts.Glyph]*ebiten.Image, len(font.Glyphs))}
	for _, glyph := range font.Glyphs {
		if !glyph.Rect.Empty() {
			g.cuts[glyph] = textures[glyph.Page].SubImage(glyph.Rect).(*ebiten.Image)
		}
	}
	return g
}

func glyphsModule() assets.Module {
	return module("glyphs", assets.Loader[*Glyphs]{Load: loadGlyphs}, imageModule(), fonts.Module())
}

func loadGlyphs(c *assets.LoadContext) (*Glyphs, error) {
	font, err := assets.Decode[*fonts.Bitmap](c, fonts.PagesAs[*ebiten.Image]())
	if err != nil {
		return nil, err
	}
	if font.Packed {
		c.Warn("the font keeps different glyphs in each colour channel, and needs a shader of your own to be drawn right")
	}
	textures := make([]*ebiten.Image, len(font.Pages))
	for i, page := range font.Pages {
		if textures[i], err = assets.Require[*ebiten.Image](c, "/"+page.Path).Wait(); err != nil {
			return nil, err
		}
	}
	return newGlyphs(font, textures), nil
}

// builtInGlyphs has ASCII, and one glyph for all else. Ebitengine's debug font would link net/http.
var builtInGlyphs = sync.OnceValue(func() *Glyphs {
	face := basicfont.Face7x13
	font := &fonts.Bitmap{LineHeight: face.Height, Base: face.Ascent, Glyphs: map[rune]fonts.Glyph{}}
	for _, run := range face.Ranges {
		for r := run.Low; r < run.High; r++ {
			top := (run.Offset + int(r-run.Low)) * face.Height
			font.Glyphs[r] = fonts.Glyph{Rect: image.Rect(0, top, face.Width, top+face.Height), Advance: face.Advance}
		}
	}
	font.Glyphs[-1] = font.Glyphs['\ufffd']
	return newGlyphs(font, []*ebiten.Image{ebiten.NewImageFromImage(face.Mask)})
})
