package models

import (
	"context"
	"slices"

	"github.com/larder-go/larder/internal/quota"
)

// objVertices is the values that faces refer to.
type objVertices struct {
	positions, normals [][3]float32
	texCoords          [][2]float32
	colors             [][4]float32 // nil, or one for each position
	numbers            numberReader
}

var white = [4]float32{1, 1, 1, 1}

// readVertices has each chunk fill its own stretch of the lists.
func (r *objReader) readVertices(chunks []objChunk, whole objChunk) error {
	total := whole.has
	if err := r.vertices.Check(int64(total.positions)); err != nil {
		return err
	}
	size := 12*(int64(total.positions)+int64(total.normals)) + 8*int64(total.texCoords)
	if err := r.bytes.Check(size + 12*int64(total.faces)); err != nil {
		return err
	}
	if r.bytes.Check(size+16*int64(total.positions)) != nil {
		chunks = []objChunk{whole} // colours could pass the limit, and only reading in order tells at which line
	}
	r.positions, r.texCoords, r.normals = make([][3]float32, total.positions), make([][2]float32, total.texCoords), make([][3]float32, total.normals)
	colors, zeroed := make([][][4]float32, len(chunks)), make([]int, len(chunks))
	err := r.c.Parallel(len(chunks), func(i int) error {
		at := chunks[i].before
		own := objVertices{positions: r.positions[at.positions:][:0], texCoords: r.texCoords[at.texCoords:][:0], normals: r.normals[at.normals:][:0]}
		err := own.read(r.c.Context(), &chunks[i], &r.bytes)
		colors[i], zeroed[i] = own.colors, own.numbers.zeroed
		return err
	})
	if err != nil {
		return err
	}
	for i, c := range chunks {
		if r.numbers.zeroed += zeroed[i]; colors[i] != nil {
			if r.colors == nil {
				r.colors = slices.Repeat([][4]float32{white}, total.positions)
			}
			copy(r.colors[c.before.positions:], colors[i])
		}
	}
	return nil
}

func (o *objVertices) read(ctx context.Context, c *objChunk, bytes *quota.Quota) error {
	at, line, jumps := 0, c.line, c.faceRuns
	for count, left := 0, c.has.vertices(); left > 0; count++ {
		if count%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if len(jumps) > 0 && jumps[0].start == at {
			at, line, jumps = jumps[0].end, line+jumps[0].lines, jumps[1:]
		}
		var v [7]float32
		var n, size int
		text := c.onward[at:]
		kind, lines := plainKind(text), 1
		if kind != otherStatement && kind != faceStatement {
			n, size = plainNumbers(text, len("vt"), &v)
		}
		var err error
		if n < kind.numbersNeeded() {
			size, lines = measureStatement(text)
			kind, v = kindOf(text[:size]), [7]float32{}
			n, err = o.readInAnyForm(kind, text[:size], &v)
		}
		if n > 0 && err == nil {
			left--
			if o.add(kind, &v, n); o.colors != nil {
				err = bytes.Check(sizeOf(o.positions) + sizeOf(o.texCoords) + sizeOf(o.normals) + sizeOf(o.colors))
			}
		}
		if err != nil {
			return atLine(line, err)
		}
		at, line = at+size, line+lines
	}
	return nil
}

func (k statementKind) numbersNeeded() int {
	if k == texCoordStatement {
		return 1
	}
	return 3
}

// readInAnyForm reads no number if the statement is not a vertex's.
func (o *objVertices) readInAnyForm(kind statementKind, text string, v *[7]float32) (n int, err error) {
	room := [...]int{positionStatement: 7, texCoordStatement: 2, normalStatement: 3, faceStatement: 0}[kind]
	if room == 0 {
		return 0, nil
	}
	statement, _, _ := cutStatement(text)
	keyword, rest := cutField(statement)
	return o.numbers.read(keyword, rest, kind.numbersNeeded(), v[:room])
}

// add takes n numbers. A position's are x y z, then a weight that only curves use, or r g b and perhaps alpha.
func (o *objVertices) add(kind statementKind, v *[7]float32, n int) {
	switch kind {
	case texCoordStatement:
		o.texCoords = append(o.texCoords, [2]float32{v[0], 1 - v[1]})
	case normalStatement:
		o.normals = append(o.normals, [3]float32{v[0], v[1], v[2]})
	default:
		o.positions = append(o.positions, [3]float32{v[0], v[1], v[2]})
		for (n >= 6 || o.colors != nil) && len(o.colors) < len(o.positions) {
			o.colors = append(o.colors, white)
		}
		if n >= 6 {
			copy(o.colors[len(o.colors)-1][:], v[3:n])
		}
	}
}
