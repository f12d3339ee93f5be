// Package ase reads the structure of an Aseprite file, and leaves its pixels compressed.
package ase

import (
	"image"
	"time"

	"github.com/larder-go/larder/loaders/aseprite/internal/blend"
	"github.com/larder-go/larder/loaders/atlas"
)

// Sprite is a whole file. Its cels and tilesets refer to the bytes that it was read from.
type Sprite struct {
	Size image.Point
	// PixelSize is the bytes in a pixel: 4 for RGBA, 2 for grey and alpha, 1 for an index.
	PixelSize int
	// Transparent is the index that shows nothing, except in the background layer.
	Transparent byte
	// ComposeGroups says that a group is drawn by itself first, and has a mode and an opacity.
	ComposeGroups bool
	Layers        []Layer // from the bottom up, with a group before its members
	Frames        []Frame
	Tags          []Tag
	Slices        []Slice
	Tilesets      map[uint32]*Tileset
	UserData
}

// UserData is what an artist or a script attached to a part of the sprite.
type UserData struct {
	Text string
	atlas.Extras
}

// Top is the Parent of a layer that is in no group.
const Top = -1

// Layer is a layer of pixels or of tiles, or a group.
type Layer struct {
	Name                                    string
	Parent                                  int // index in Sprite.Layers, or Top
	Place                                   int // among the layers of its parent
	IsGroup, Visible, Background, Reference bool
	Mode                                    blend.Mode
	Opacity                                 int
	Tileset                                 uint32
	UserData

	members int
}

// Frame is one step of the timeline.
type Frame struct {
	Duration time.Duration
	Palette  *Palette // shared with the frame before, unless it changed
	Cels     []Cel    // at most one for a layer, in the layers' order
}

// Palette holds pixels as little-endian numbers.
type Palette [256]uint32

// Cel places content in a layer.
type Cel struct {
	Layer, Opacity, Z int
	At                image.Point
	*Content          // shared by linked cels
}

// Content is a picture, or a map of tiles.
type Content struct {
	ID         int         // unique in the sprite
	Size       image.Point // in pixels, or in tiles
	Data       []byte
	Compressed bool
	Tiles      *TileFormat // nil for a picture
	UserData
}

// TileFormat says how the cells of a map are stored.
type TileFormat struct {
	CellSize                       int // in bytes
	ID, FlipX, FlipY, FlipDiagonal uint32
}

// Tileset is a column of tiles.
type Tileset struct {
	Name        string
	TileSize    image.Point
	Count       int64
	ZeroIsEmpty bool
	Data        []byte // compressed; nil if the tiles are in another file
}

// Tag names the frames From to To, both included.
type Tag struct {
	Name              string
	From, To, Repeat  int
	Reverse, PingPong bool
	UserData
}

// Slice is a named region.
type Slice struct {
	Name string
	Keys []atlas.SliceKey
	UserData
}
