package images

import (
	"image"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// Mipmaps is a picture at every size that a GPU samples from.
type Mipmaps struct {
	// Levels begin with the whole picture and end with one pixel. Each is half as
	// wide and high as the one before, rounded down but at least 1. A pixel is the
	// mean of the stored values that it covers, with no conversion to linear light.
	Levels []*image.RGBA
}

func (s stills) loadMipmaps(c *assets.LoadContext) (*Mipmaps, error) {
	level, _, err := s.load(c, pixels.Premultiplied)
	if err != nil {
		return nil, err
	}
	levels := []*image.RGBA{level}
	for size := level.Rect.Size(); size != image.Pt(1, 1); size = level.Rect.Size() {
		level = pixels.Shrink(level, max(1, size.X/2), max(1, size.Y/2), pixels.Premultiplied)
		levels = append(levels, level)
	}
	return &Mipmaps{Levels: levels}, nil
}
