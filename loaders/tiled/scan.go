package tiled

import (
	"cmp"
	"image"
	"slices"
)

// scanOrder is an order to visit cells in. The zero value is reading order.
type scanOrder struct {
	leftwards, upwards, diagonal bool
	// columnPasses visits each row twice: first the columns whose parity is firstParity, then the rest.
	columnPasses bool
	firstParity  int
}

func (l *Layer) scan(order scanOrder, yield func(image.Point, Cell) bool) {
	if order.diagonal {
		scanDiagonals(l.Chunks, yield)
		return
	}
	for rest := l.Chunks; len(rest) > 0; {
		var band []Chunk
		band, rest = cutBand(rest, order.upwards)
		bounds := band[0].Bounds
		for i := range bounds.Dy() {
			y := bounds.Min.Y + nth(i, bounds.Dy(), order.upwards)
			if !order.scanRow(band, y, order.firstParity, yield) ||
				order.columnPasses && !order.scanRow(band, y, 1-order.firstParity, yield) {
				return
			}
		}
	}
}

// visit goes through every place in r, where scan goes through a layer's cells.
func (o scanOrder) visit(r image.Rectangle, yield func(x, y int) bool) {
	if o.diagonal {
		for sum := r.Min.X + r.Min.Y; sum <= r.Max.X+r.Max.Y-2; sum++ {
			for x := max(r.Min.X, sum-r.Max.Y+1); x < r.Max.X && sum-x >= r.Min.Y; x++ {
				if !yield(x, sum-x) {
					return
				}
			}
		}
		return
	}
	passes := 1
	if o.columnPasses {
		passes = 2
	}
	for i := range r.Dy() * passes {
		y, parity := r.Min.Y+nth(i/passes, r.Dy(), o.upwards), o.firstParity^i&1
		for j := range r.Dx() {
			x := r.Min.X + nth(j, r.Dx(), o.leftwards)
			if (!o.columnPasses || x&1 == parity) && !yield(x, y) {
				return
			}
		}
	}
}

// cutBand takes the first or the last run of chunks that stand side by side.
func cutBand(chunks []Chunk, last bool) (band, rest []Chunk) {
	top := func(i int) int { return chunks[nth(i, len(chunks), last)].Bounds.Min.Y }
	n := 1
	for n < len(chunks) && top(n) == top(0) {
		n++
	}
	if last {
		return chunks[len(chunks)-n:], chunks[:len(chunks)-n]
	}
	return chunks[:n], chunks[n:]
}

func (o scanOrder) scanRow(band []Chunk, y, parity int, yield func(image.Point, Cell) bool) bool {
	for i := range band {
		chunk := &band[nth(i, len(band), o.leftwards)]
		left, width := chunk.Bounds.Min.X, chunk.Bounds.Dx()
		row := chunk.Cells[chunk.index(left, y):][:width]
		for j := range row {
			j = nth(j, width, o.leftwards)
			if row[j].GID() == 0 || o.columnPasses && (left+j)&1 != parity {
				continue
			}
			if !yield(image.Pt(left+j, y), row[j]) {
				return false
			}
		}
	}
	return true
}

// nth returns the i-th of n indices, counting from either end.
func nth(i, n int, backwards bool) int {
	if backwards {
		return n - 1 - i
	}
	return i
}

// scanDiagonals visits the cells by rising x+y, and then by rising x: the rows
// of an isometric map as the screen shows them.
func scanDiagonals(chunks []Chunk, yield func(image.Point, Cell) bool) {
	first := func(c Chunk) int { return c.Bounds.Min.X + c.Bounds.Min.Y }
	if len(chunks) > 1 {
		chunks = slices.Clone(chunks)
		slices.SortFunc(chunks, func(a, b Chunk) int { return cmp.Compare(first(a), first(b)) })
	}
	var room [64]Chunk
	crossed := room[:0] // by the diagonal, from left to right
	for sum := 0; len(chunks) > 0 || len(crossed) > 0; sum++ {
		if len(crossed) == 0 {
			sum = first(chunks[0])
		}
		known := len(crossed)
		for ; len(chunks) > 0 && first(chunks[0]) <= sum; chunks = chunks[1:] {
			crossed = append(crossed, chunks[0])
		}
		if len(crossed) > known {
			slices.SortFunc(crossed, func(a, b Chunk) int {
				return cmp.Or(cmp.Compare(a.Bounds.Min.X, b.Bounds.Min.X), cmp.Compare(b.Bounds.Min.Y, a.Bounds.Min.Y))
			})
		}
		for i := range crossed {
			if !crossed[i].scanDiagonal(sum, yield) {
				return
			}
		}
		crossed = slices.DeleteFunc(crossed, func(c Chunk) bool { return c.Bounds.Max.X-1+c.Bounds.Max.Y-1 <= sum })
	}
}

func (c *Chunk) scanDiagonal(sum int, yield func(image.Point, Cell) bool) bool {
	for x := max(c.Bounds.Min.X, sum-c.Bounds.Max.Y+1); x < c.Bounds.Max.X && sum-x >= c.Bounds.Min.Y; x++ {
		if cell := c.Cells[c.index(x, sum-x)]; cell.GID() != 0 && !yield(image.Pt(x, sum-x), cell) {
			return false
		}
	}
	return true
}
