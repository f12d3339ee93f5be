package tiled

import (
	"cmp"
	"image"
	"iter"
	"math"
	"slices"
	"strings"
	"time"
)

// Sprite is part of a picture and where to draw it.
type Sprite struct {
	Image  *Image
	Source image.Rectangle
	// Transform takes a point x, y, measured from Source's top left corner, to
	// the map's pixels: T[0]*x + T[1]*y + T[2], T[3]*x + T[4]*y + T[5]. It holds
	// the flips, turns, scaling and offsets, but no parallax.
	Transform [6]float64
	// Object is the tile object that is drawn, or nil for a cell or an image layer.
	Object *Object
}

// Sprites yields what a layer shows, in the order to draw it: a tile layer's
// cells, an object layer's visible tile objects, or an image layer's picture
// (once, even if it repeats). elapsed picks the frame of animated tiles.
// The layer's visibility, opacity, tint and parallax are left to the caller.
func (m *Map) Sprites(l *Layer, elapsed time.Duration) iter.Seq[Sprite] {
	return func(yield func(Sprite) bool) {
		switch {
		case l.Kind == TileLayer:
			l.scan(m.scanOrder(), func(at image.Point, c Cell) bool {
				s, ok := m.cellSprite(l, c, at.X, at.Y, elapsed)
				return !ok || yield(s)
			})
		case l.Kind == ObjectLayer:
			for _, o := range l.objectsToDraw() {
				if s, ok := m.ObjectSprite(l, o, elapsed); ok && o.Visible && !yield(s) {
					return
				}
			}
		case l.Image != nil:
			yield(Sprite{Image: l.Image, Source: image.Rect(0, 0, l.Image.Width, l.Image.Height), Transform: identity.move(l.Offset.X, l.Offset.Y)})
		}
	}
}

// SpritesIn is [Map.Sprites] for a rectangle of a tile layer's cells, such as those
// in view. It takes time in proportion to the rectangle, and does not allocate.
func (m *Map) SpritesIn(l *Layer, cells image.Rectangle, elapsed time.Duration) iter.Seq[Sprite] {
	return func(yield func(Sprite) bool) {
		m.scanOrder().visit(cells, func(x, y int) bool {
			c := l.At(x, y)
			if c.GID() == 0 {
				return true
			}
			s, ok := m.cellSprite(l, c, x, y, elapsed)
			return !ok || yield(s)
		})
	}
}

// Sprite returns what column x of row y of a tile layer shows, if anything,
// for a renderer that visits only the cells in view.
func (m *Map) Sprite(l *Layer, x, y int, elapsed time.Duration) (Sprite, bool) {
	return m.cellSprite(l, l.At(x, y), x, y, elapsed)
}

func (m *Map) cellSprite(l *Layer, c Cell, x, y int, elapsed time.Duration) (Sprite, bool) {
	tile, size, ok := m.frame(c, elapsed)
	if !ok {
		return Sprite{}, false
	}
	if tile.Tileset.FitGrid {
		size = Point{float64(m.TileWidth), float64(m.TileHeight)}
	}
	// A tile stands on the bottom left corner of its cell.
	at := m.CellOrigin(x, y)
	t := placeTile(tile, c, size, m.Orientation == Hexagonal).move(at.X+l.Offset.X, at.Y+float64(m.cellSize().Y)+l.Offset.Y)
	return Sprite{Image: tile.Image, Source: tile.Source, Transform: t}, true
}

// ObjectSprite returns what an object of the layer shows, if it is a tile object.
func (m *Map) ObjectSprite(l *Layer, o *Object, elapsed time.Duration) (Sprite, bool) {
	tile, _, ok := m.frame(o.Cell, elapsed)
	if !ok {
		return Sprite{}, false
	}
	anchor, at := m.anchor(tile.Tileset.ObjectAlignment), m.project(o.X, o.Y)
	t := placeTile(tile, o.Cell, Point{o.Width, o.Height}, false).
		move(-anchor.X*o.Width, (1-anchor.Y)*o.Height).
		turn(o.Rotation).
		move(at.X+l.Offset.X, at.Y+l.Offset.Y)
	return Sprite{Image: tile.Image, Source: tile.Source, Transform: t, Object: o}, true
}

// frame returns what a cell shows, and its own tile's size, to which Tiled scales every frame.
func (m *Map) frame(c Cell, elapsed time.Duration) (tile Tile, size Point, ok bool) {
	tile, ok = m.Tile(c)
	box := tile.Source
	if len(tile.Animation) > 0 {
		if tile = tile.At(elapsed); box.Empty() {
			box = tile.Source
		}
	}
	return tile, Point{float64(box.Dx()), float64(box.Dy())}, ok && tile.Image != nil && !tile.Source.Empty()
}

// placeTile fits a flipped tile to a box whose bottom left corner is the origin.
func placeTile(tile Tile, c Cell, box Point, hexagonal bool) affine {
	w, h := float64(tile.Source.Dx()), float64(tile.Source.Dy())
	sx, sy := box.X/w, box.Y/h
	if tile.Tileset.KeepAspect {
		sx, sy = min(sx, sy), min(sx, sy)
	}
	t := identity.move(-w/2, -h/2).scale(sx, sy)
	if c.Has(FlipDiagonal) && !hexagonal {
		t = affine{t[3], t[4], t[5], t[0], t[1], t[2]}
		box = Point{box.Y, box.X}
	}
	if c.Has(FlipHorizontal) {
		t = t.scale(-1, 1)
	}
	if c.Has(FlipVertical) {
		t = t.scale(1, -1)
	}
	if hexagonal && c.Has(FlipDiagonal) {
		t = t.turn(60)
	}
	if hexagonal && c.Has(RotateHex120) {
		t = t.turn(120)
	}
	offset := tile.Tileset.Offset
	return t.move(box.X/2+float64(offset.X)*sx, -box.Y/2+float64(offset.Y)*sy)
}

// CellOrigin returns the top left corner, in pixels, of the TileWidth by
// TileHeight box around the cell in column x of row y.
func (m *Map) CellOrigin(x, y int) Point {
	column, row, w, h := float64(x), float64(y), float64(m.TileWidth), float64(m.TileHeight)
	switch m.Orientation {
	case Isometric:
		return Point{(column - row + float64(m.Height) - 1) * w / 2, (column + row) * h / 2}
	case Oblique:
		return Point{column*w + row*float64(m.Skew.X), row*h + column*float64(m.Skew.Y)}
	case Staggered, Hexagonal:
		w, h, side := m.cellSize().X, m.cellSize().Y, 0
		if m.Orientation == Hexagonal {
			side = m.HexSideLength
		}
		if m.StaggerX {
			return Point{column * float64((w-side)/2+side), (row + m.stagger(x)) * float64(h)}
		}
		return Point{(column + m.stagger(y)) * float64(w), row * float64((h-side)/2+side)}
	}
	return Point{column * w, row * h}
}

// cellSize is rounded down to be even where cells are staggered, as in Tiled, so that half a step is whole.
func (m *Map) cellSize() image.Point {
	if m.Orientation == Staggered || m.Orientation == Hexagonal {
		return image.Pt(m.TileWidth&^1, m.TileHeight&^1)
	}
	return image.Pt(m.TileWidth, m.TileHeight)
}

// stagger returns how far a row or column is shifted, in cells.
func (m *Map) stagger(index int) float64 {
	if (index&1 == 0) == m.StaggerEven {
		return 0.5
	}
	return 0
}

// project takes an object's place to the map's pixels.
func (m *Map) project(x, y float64) Point {
	w, h := float64(m.TileWidth), float64(m.TileHeight)
	switch m.Orientation {
	case Isometric:
		return Point{((x-y)/h + float64(m.Height)) * w / 2, (x + y) / 2}
	case Oblique:
		return Point{x + y/h*float64(m.Skew.X), y + x/w*float64(m.Skew.Y)}
	}
	return Point{x, y}
}

// anchor returns the point that an alignment names, in a box from 0, 0 to 1, 1.
func (m *Map) anchor(alignment string) Point {
	if alignment == "unspecified" {
		alignment = "bottomleft"
		if m.Orientation == Isometric {
			alignment = "bottom"
		}
	}
	along := func(low, high string) float64 {
		switch {
		case strings.Contains(alignment, low):
			return 0
		case strings.Contains(alignment, high):
			return 1
		}
		return 0.5
	}
	return Point{along("left", "right"), along("top", "bottom")}
}

func (m *Map) scanOrder() scanOrder {
	switch {
	case m.Orientation == Orthogonal || m.Orientation == Oblique:
		return scanOrder{leftwards: strings.HasPrefix(m.RenderOrder, "left"), upwards: strings.HasSuffix(m.RenderOrder, "up")}
	case m.Orientation == Isometric:
		return scanOrder{diagonal: true}
	case !m.StaggerX:
		return scanOrder{}
	case m.StaggerEven: // the columns that are not shifted down lie behind
		return scanOrder{columnPasses: true, firstParity: 1}
	}
	return scanOrder{columnPasses: true}
}

func (l *Layer) objectsToDraw() []*Object {
	byY := func(a, b *Object) int { return cmp.Compare(a.Y, b.Y) }
	if l.DrawOrder == "index" || slices.IsSortedFunc(l.Objects, byY) {
		return l.Objects
	}
	return slices.SortedStableFunc(slices.Values(l.Objects), byY)
}

// affine is a [Sprite]'s transform. Each method adds a step after the others.
type affine [6]float64

var identity = affine{1, 0, 0, 0, 1, 0}

func (t affine) move(x, y float64) affine {
	return affine{t[0], t[1], t[2] + x, t[3], t[4], t[5] + y}
}

func (t affine) scale(x, y float64) affine {
	return affine{t[0] * x, t[1] * x, t[2] * x, t[3] * y, t[4] * y, t[5] * y}
}

func (t affine) turn(degrees float64) affine {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return affine{
		cos*t[0] - sin*t[3], cos*t[1] - sin*t[4], cos*t[2] - sin*t[5],
		sin*t[0] + cos*t[3], sin*t[1] + cos*t[4], sin*t[2] + cos*t[5],
	}
}
