// Package fonts loads outline fonts (TrueType, OpenType and collections of
// them) as [*Font], and AngelCode BMFont files in text, XML, JSON or binary form
// as [*Bitmap].
//
//	err := m.Install(fonts.Module())
//	title := assets.Load[*fonts.Font](m, "fonts/title.ttf")
//	score := assets.Load[*fonts.Bitmap](m, "fonts/score.fnt")
//
// A bitmap font's pages are assets of their own, shared with other requests for
// the same *image.RGBA. Saving one makes a new version of the font. A faulty
// glyph is left out or cut to its page, with a warning, unless most are faulty.
package fonts

import (
	"cmp"
	"errors"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/images"
)

// Limits bounds one font. Past a limit the load fails with [assets.ErrTooLarge].
// A field that is not positive means its default.
type Limits struct {
	MaxFaces   int // in a collection; default 256
	MaxGlyphs  int // of a bitmap font; default 262,144
	MaxKerning int // pairs of a bitmap font; default 1,048,576
	MaxPages   int // of a bitmap font; default 256
	MaxDepth   int // of XML or JSON nesting; default 1,000, at most 10,000
}

func (l Limits) withDefaults() Limits {
	l.MaxFaces = cmp.Or(max(l.MaxFaces, 0), 256)
	l.MaxGlyphs = cmp.Or(max(l.MaxGlyphs, 0), 1<<18)
	l.MaxKerning = cmp.Or(max(l.MaxKerning, 0), 1<<20)
	l.MaxPages = cmp.Or(max(l.MaxPages, 0), 256)
	l.MaxDepth = textenc.DepthLimit(l.MaxDepth)
	return l
}

// Module loads [*Font] from .ttf, .otf, .ttc and .otc files, and [*Bitmap] from
// .fnt files and, when asked for by type, from any other name. [assets.Manager.Detect]
// knows one that is named .xml or .json. It includes [images.Module].
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith is [Module] with other limits.
func ModuleWith(limits Limits) assets.Module {
	limits = limits.withDefaults()
	return assets.Module{
		Name:     "fonts",
		Includes: []assets.Module{images.Module()},
		OnLoad: func(m *assets.Manager) error {
			outline := assets.Loader[*Font]{Extensions: []string{".ttf", ".otf", ".ttc", ".otc"}, Load: limits.loadFont, Size: (*Font).size}
			anyName := assets.Loader[*Bitmap]{Load: limits.loadBitmap, Size: (*Bitmap).size}
			fnt := anyName
			fnt.Extensions = []string{".fnt"}
			anyName.SharedExtensions, anyName.Recognize = []string{".json", ".xml"}, isBitmap
			return errors.Join(assets.Register(m, outline), assets.Register(m, fnt), assets.Register(m, anyName))
		},
	}
}
