package tiled

import (
	"cmp"
	"image"
	"image/color"
	"iter"
	"slices"
)

// Layer is a layer of any kind. The fields of the other kinds are zero.
type Layer struct {
	Kind        LayerKind
	ID          int
	Name, Class string
	// Appearance is how to draw the layer, with its groups' settings applied.
	Appearance
	// Own is what the layer itself sets.
	Own Appearance
	// BlendMode is "normal" or another of Tiled's modes, such as "multiply".
	BlendMode  string
	Properties Properties

	// Chunks hold a tile layer's cells. A finite map's layer has one. An infinite
	// map's has one for each 16×16 square in use, by row and then by column.
	// Their bounds are in the map's cells, with any x and y of the layer added.
	Chunks []Chunk

	// Objects are an object layer's, in the file's order. They are drawn in
	// that order if DrawOrder is "index", and by rising Y if it is "topdown".
	Objects   []*Object
	DrawOrder string

	// Image is an image layer's picture, or nil if it has none.
	Image            *Image
	RepeatX, RepeatY bool

	// Layers are a group's members, from back to front.
	Layers []*Layer
}

// LayerKind says what a [Layer] holds.
type LayerKind string

// The kinds of layer.
const (
	TileLayer   LayerKind = "tiles"
	ObjectLayer LayerKind = "objects"
	ImageLayer  LayerKind = "image"
	GroupLayer  LayerKind = "group"
)

// Appearance is the settings that a group passes on to its members.
type Appearance struct {
	Visible bool
	Opacity float64
	// Offset is in pixels.
	Offset Point
	// Parallax is how fast the layer moves with the camera: 1 is normal, 0 is fixed.
	Parallax Point
	// Tint multiplies the layer's colours. Opaque white changes nothing.
	Tint color.NRGBA
}

// Chunk is a rectangle of cells, stored row by row.
type Chunk struct {
	Bounds image.Rectangle
	Cells  []Cell
}

// chunkSide is the width and height of an infinite map's chunks.
const chunkSide = 16

func chunkOrigin(x, y int) image.Point {
	return image.Pt(x&^(chunkSide-1), y&^(chunkSide-1))
}

func compareChunk(c Chunk, origin image.Point) int {
	return cmp.Or(cmp.Compare(c.Bounds.Min.Y, origin.Y), cmp.Compare(c.Bounds.Min.X, origin.X))
}

func (c *Chunk) index(x, y int) int {
	return (y-c.Bounds.Min.Y)*c.Bounds.Dx() + x - c.Bounds.Min.X
}

// Bounds returns the rectangle, in cells, that holds all of a tile layer's chunks.
func (l *Layer) Bounds() image.Rectangle {
	var r image.Rectangle
	for _, c := range l.Chunks {
		r = r.Union(c.Bounds)
	}
	return r
}

// At returns the cell in column x of row y. Cells outside the layer are empty.
func (l *Layer) At(x, y int) Cell {
	i := 0
	if len(l.Chunks) > 1 {
		i, _ = slices.BinarySearchFunc(l.Chunks, chunkOrigin(x, y), compareChunk)
	}
	if i == len(l.Chunks) || !image.Pt(x, y).In(l.Chunks[i].Bounds) {
		return 0
	}
	return l.Chunks[i].Cells[l.Chunks[i].index(x, y)]
}

// Cells yields the cells that are not empty, with their places, row by row from the top left.
func (l *Layer) Cells() iter.Seq2[image.Point, Cell] {
	return func(yield func(image.Point, Cell) bool) { l.scan(scanOrder{}, yield) }
}
