package tiled

import (
	"image"
	"image/color"
	"time"
)

// Tileset is a sheet cut into a grid of tiles, or a collection of separate pictures.
type Tileset struct {
	Name, Class string
	// Path is the tileset's file from the source's root, or "" for one stored in a map.
	Path string
	// Image is the sheet, or nil for a collection.
	Image *Image
	// TileWidth and TileHeight are in pixels. In a collection they are the largest tile's.
	TileWidth, TileHeight int
	Spacing, Margin       int
	// TileCount is the number of tiles. A collection's IDs can have gaps, and so pass it.
	TileCount, Columns int
	// Offset shifts every tile when it is drawn.
	Offset image.Point
	// ObjectAlignment is the point of a tile object that its X and Y place:
	// "unspecified", "topleft", "top", "center", "bottomright" and so on.
	ObjectAlignment string
	// FitGrid says that tile layers scale the tiles to the map's cells, and
	// KeepAspect that scaling keeps a tile's proportions.
	FitGrid, KeepAspect bool
	// Tiles holds, by ID, the tiles that the file says something about, which
	// in a collection is all of them. [Tileset.Tile] finds the others too.
	Tiles      map[int]*Tile
	WangSets   []WangSet
	Properties Properties
}

// Tile is one tile of a tileset.
type Tile struct {
	Tileset *Tileset
	// ID counts from 0 within the tileset.
	ID    int
	Class string
	// Source is the tile's part of Image. Image is nil for a collection's tile that has no picture.
	Image  *Image
	Source image.Rectangle
	// Probability is the tile's weight when one is picked at random.
	Probability float64
	Animation   []Frame
	// Objects are the tile's collision shapes, placed from its top left corner.
	Objects    []*Object
	Properties Properties
}

// Frame is one step of a tile's animation.
type Frame struct {
	TileID   int
	Duration time.Duration
}

// Image is a picture that a tileset, a tile or an image layer uses.
type Image struct {
	// Path is the picture's file from the source's root, ready for assets.Load.
	// It is "" for a picture stored in the map or tileset itself. With SkipImages it
	// may also be outside the source: "../art/grass.png" or "C:/art/grass.png".
	Path string
	// Pixels has premultiplied alpha. It is nil if Path is set and [Params] has SkipImages.
	Pixels        *image.RGBA
	Width, Height int
	// Transparent, unless zero, is a colour that stands for no colour. It is
	// already cleared from Pixels; a renderer that loads Path has to clear it.
	Transparent color.NRGBA
}

// WangSet says which terrain lies on the edges and corners of tiles.
// The forms that Tiled wrote before version 1.5 are not read.
type WangSet struct {
	Name, Class string
	// Type is "corner", "edge" or "mixed".
	Type   string
	Colors []WangColor
	// Tiles gives, by tile ID, the terrain at eight points, clockwise from the
	// top edge: 0 for none, otherwise one more than an index of Colors.
	Tiles      map[int][8]uint8
	Properties Properties
}

// WangColor is one terrain of a [WangSet].
type WangColor struct {
	Name, Class string
	Color       color.NRGBA
	Probability float64
	Properties  Properties
}

// Tile returns the tile with an ID, and reports whether there is one.
func (s *Tileset) Tile(id int) (Tile, bool) {
	if t := s.Tiles[id]; t != nil {
		return *t, true
	}
	if s.Image == nil || id < 0 || id >= s.TileCount {
		return Tile{}, false
	}
	return s.sheetTile(id), true
}

func (s *Tileset) sheetTile(id int) Tile {
	columns := max(s.Columns, 1)
	x := s.Margin + id%columns*(s.TileWidth+s.Spacing)
	y := s.Margin + id/columns*(s.TileHeight+s.Spacing)
	return Tile{Tileset: s, ID: id, Image: s.Image, Source: image.Rect(x, y, x+s.TileWidth, y+s.TileHeight), Probability: 1}
}

// At returns the tile that t's looping animation shows after some time, or t if it has none.
func (t Tile) At(elapsed time.Duration) Tile {
	var total time.Duration
	for _, f := range t.Animation {
		total += f.Duration
	}
	if total <= 0 {
		return t
	}
	if elapsed %= total; elapsed < 0 {
		elapsed += total
	}
	for _, f := range t.Animation {
		if elapsed -= f.Duration; elapsed < 0 {
			if frame, ok := t.Tileset.Tile(f.TileID); ok {
				return frame
			}
			break
		}
	}
	return t
}
