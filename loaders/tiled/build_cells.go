package tiled

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// isDense reports whether a layer's data is one block of the layer's size.
func isDense(data *element, m *Map) bool {
	return data != nil && data.child("chunk") == nil && (!m.Infinite || len(bytes.TrimSpace(data.text)) > 0)
}

func (b *builder) chunks(layer *element, m *Map) []Chunk {
	data := layer.child("data")
	csv, compression := b.choice(data, "encoding", "csv", "base64") == "csv", data.string("compression", "")
	place := image.Pt(b.int(layer, "x"), b.int(layer, "y")) // in cells; only old versions of Tiled can set it
	read := func(e *element, at, size image.Point) Chunk {
		cells, err := b.decodeCells(csv, compression, e.text, size.X*size.Y)
		if err != nil {
			b.fail(e, "layer %q: %w", layer.string("name", ""), err)
		}
		return Chunk{image.Rectangle{at, at.Add(size)}.Add(place), cells}
	}
	var stored []Chunk
	dense := isDense(data, m)
	if dense {
		stored = append(stored, read(data, image.Point{}, b.layerSize(layer, m)))
	}
	for e := range data.all("chunk") {
		if b.err == nil {
			stored = append(stored, read(e, image.Pt(b.int(e, "x"), b.int(e, "y")), image.Pt(b.count(e, "width", 0), b.count(e, "height", 0))))
		}
	}
	stored = slices.DeleteFunc(stored, func(c Chunk) bool { return len(c.Cells) == 0 })
	if b.err != nil || dense && !m.Infinite {
		return stored
	}
	return b.regrid(layer, stored)
}

// regrid moves cells to chunks of one size on one grid, whatever the file's
// were, so that a cell's chunk can be found by its place.
func (b *builder) regrid(layer *element, stored []Chunk) []Chunk {
	var grid []Chunk
	index := map[image.Point]int{}
	for _, from := range stored {
		current := -1
		for at, cell := range (&Layer{Chunks: []Chunk{from}}).Cells() {
			if origin := chunkOrigin(at.X, at.Y); current < 0 || grid[current].Bounds.Min != origin {
				var ok bool
				if current, ok = index[origin]; !ok {
					if !b.ok(layer, b.chunkCells.Spend(chunkSide*chunkSide)) {
						return nil
					}
					current, index[origin] = len(grid), len(grid)
					grid = append(grid, Chunk{image.Rect(0, 0, chunkSide, chunkSide).Add(origin), make([]Cell, chunkSide*chunkSide)})
				}
			}
			grid[current].Cells[grid[current].index(at.X, at.Y)] = cell
		}
	}
	slices.SortFunc(grid, func(a, b Chunk) int { return compareChunk(a, b.Bounds.Min) })
	return grid
}

// decodeCells reads exactly n cells from text, which is CSV or else base64.
func (b *builder) decodeCells(csv bool, compression string, text []byte, n int) (cells []Cell, err error) {
	if csv {
		cells, err = decodeCSV(text, n)
	} else {
		cells, err = b.decodeBinary(compression, text, n)
	}
	if err == nil && len(cells) < n {
		err = fmt.Errorf("the data has %d cells, but the width and height call for %d", len(cells), n)
	}
	return cells, err
}

func tooManyCells(n int) error {
	return fmt.Errorf("the data has more than the %d cells that the width and height call for", n)
}

func decodeCSV(text []byte, n int) ([]Cell, error) {
	cells := make([]Cell, 0, min(n, len(text)/2+1))
	for field := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == '"' || r <= ' ' }) {
		cell, ok := parseCell(string(field))
		if !ok {
			return nil, fmt.Errorf("cell %d is %.40q, which is not a tile number", len(cells)+1, field)
		}
		if len(cells) == n {
			return nil, tooManyCells(n)
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// parseCell takes what scripts write too: a flipped tile as a negative number, and "3.0".
func parseCell(s string) (Cell, bool) {
	n, err := strconv.ParseInt(strings.TrimSuffix(s, ".0"), 10, 64)
	return Cell(n), err == nil && math.MinInt32 <= n && n <= math.MaxUint32
}

func decodeBase64(text []byte) ([]byte, error) {
	text = bytes.TrimSpace(text)
	if bytes.ContainsAny(text, " \t") {
		text = slices.DeleteFunc(bytes.Clone(text), func(c byte) bool { return c <= ' ' })
	}
	data, err := base64.RawStdEncoding.AppendDecode(nil, bytes.TrimRight(text, "=\n"))
	if err != nil {
		return nil, fmt.Errorf("the data is not base64: %w", err)
	}
	return data, nil
}

func (b *builder) decodeBinary(compression string, text []byte, n int) ([]Cell, error) {
	packed, err := decodeBase64(text)
	if err != nil {
		return nil, err
	}
	r, err := b.inflater.open(compression, packed, n)
	if err != nil {
		return nil, fmt.Errorf("%s data: %w", compression, err)
	}
	// The declared size is not trusted with an allocation: the cells grow as they arrive.
	var cells []Cell
	block := make([]byte, 4*min(n+1, 8192))
	for err == nil {
		var got int
		got, err = fill(r, block)
		if len(cells)+(got+3)/4 > n {
			return nil, tooManyCells(n)
		}
		if need := len(cells) + got/4; need > cap(cells) {
			cells = append(make([]Cell, 0, min(n, 4*need)), cells...)
		}
		for i := 0; i+4 <= got; i += 4 {
			cells = append(cells, Cell(binary.LittleEndian.Uint32(block[i:])))
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s data: %w", compression, err)
	}
	return cells, nil
}

// fill is io.ReadFull, except that a clean end stays apart from a stream that is cut short.
func fill(r io.Reader, block []byte) (n int, err error) {
	for n < len(block) && err == nil {
		var got int
		got, err = r.Read(block[n:])
		n += got
	}
	return n, err
}
