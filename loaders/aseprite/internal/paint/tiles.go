package paint

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/larder-go/larder/loaders/aseprite/internal/ase"
)

// tiles are the stored pixels of a tileset, or why there are none.
type tiles struct {
	stored []byte
	err    error
}

func (p *Painter) tilesOf(set *ase.Tileset) ([]byte, error) {
	if set == nil {
		return nil, errors.New("its tileset is missing")
	}
	t, ok := p.tilesets[set]
	if !ok {
		if set.Data == nil {
			t.err = errors.New("its tiles are in another file")
		} else {
			t.stored, t.err = p.expand(nil, set.Data, area(set.TileSize)*set.Count*int64(p.sprite.PixelSize))
		}
		if t.err != nil {
			t.err = fmt.Errorf("tileset %q: %w", set.Name, t.err)
		}
		p.tilesets[set] = t
	}
	return t.stored, t.err
}

func (p *Painter) tilemap(c *ase.Cel, layer *ase.Layer) (source, error) {
	set, format := tilesetOf(p.sprite, c), c.Tiles
	if format.CellSize < 1 || format.CellSize > 4 {
		return nil, fmt.Errorf("a map has %d bytes a tile", format.CellSize)
	}
	stored, err := p.tilesOf(set)
	if err != nil {
		return nil, err
	}
	cells, err := p.content(c, format.CellSize)
	tile := set.TileSize
	return func(at image.Point, n int) []byte {
		row := p.row[:4*n]
		clear(row)
		for rest := row; len(rest) > 0; {
			var cell [4]byte
			copy(cell[:format.CellSize], cells[(at.Y/tile.Y*c.Size.X+at.X/tile.X)*format.CellSize:])
			within := image.Pt(at.X%tile.X, at.Y%tile.Y)
			span := min(tile.X-within.X, len(rest)/4)
			flags := binary.LittleEndian.Uint32(cell[:])
			if id := int64(flags & format.ID); id < set.Count && (id > 0 || !set.ZeroIsEmpty) {
				p.tileRow(rest[:4*span], stored[id*area(tile)*int64(p.sprite.PixelSize):], tile, within, flipsOf(flags, format), layer)
			}
			rest, at.X = rest[4*span:], at.X+span
		}
		return row
	}, err
}

type flips struct{ x, y, diagonal bool }

func flipsOf(cell uint32, f *ase.TileFormat) flips {
	return flips{cell&f.FlipX != 0, cell&f.FlipY != 0, cell&f.FlipDiagonal != 0}
}

// tileRow fills dst from one tile. A tile is flipped along its diagonal before it is
// mirrored; of one that is not square, that leaves only the square in its corner.
func (p *Painter) tileRow(dst, stored []byte, tile, at image.Point, flip flips, layer *ase.Layer) {
	if flip.y {
		at.Y = tile.Y - 1 - at.Y
	}
	step := 4
	if !flip.x && !flip.diagonal {
		step = len(dst)
	}
	for ; len(dst) > 0; dst, at.X = dst[step:], at.X+1 {
		from := at
		if flip.x {
			from.X = tile.X - 1 - from.X
		}
		if flip.diagonal {
			from.X, from.Y = from.Y, from.X
		}
		if from.X < tile.X && from.Y < tile.Y {
			copy(dst, p.widen(dst[:step], stored[(from.Y*tile.X+from.X)*p.sprite.PixelSize:], layer))
		}
	}
}
