package ebitenassets

import (
	"bytes"
	"sync"

	"github.com/hajimehoshi/ebiten/v2/text/v2"
	"golang.org/x/image/font/basicfont"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/fonts"
)

// A Font is a request for a TrueType or OpenType font.
type Font struct {
	assets.Handle[*text.GoTextFaceSource]
}

// LoadFont requests a .ttf or .otf file, or the first face of a .ttc or .otc collection.
func LoadFont(c *Content, path string, opts ...assets.LoadOption) Font {
	return Font{load[*text.GoTextFaceSource](c, fontModule(), path, opts)}
}

// Face returns the font at a size in pixels, for [text.Draw] and [text.Measure],
// or a small built-in face while there is none; never nil. Ask for it in every frame.
func (f Font) Face(size float64) text.Face {
	if source, ok := f.Get(); ok {
		return &text.GoTextFace{Source: source, Size: size}
	}
	return builtInFace()
}

var builtInFace = sync.OnceValue(func() text.Face { return text.NewGoXFace(basicfont.Face7x13) })

func fontModule() assets.Module {
	return module("font", assets.Loader[*text.GoTextFaceSource]{Load: loadFont}, fonts.Module())
}

func loadFont(c *assets.LoadContext) (*text.GoTextFaceSource, error) {
	font, err := assets.Decode[*fonts.Font](c) // for its limits, and its account of a broken file
	if err != nil {
		return nil, err
	}
	sources, err := text.NewGoTextFaceSourcesFromCollection(bytes.NewReader(font.Data))
	if err != nil {
		return nil, err
	}
	return sources[0], nil
}
