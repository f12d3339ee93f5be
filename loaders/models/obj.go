package models

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// objReader reads all vertices first, since a face may come before its own. It reads chunks
// of the text at the same time, and then does in order what depends on order.
type objReader struct {
	*load
	objVertices

	// The state of reading shapes.
	seen, total   objCounts
	object, group string
	material      string
	smoothing     int32
	known         bool // whether any statement but a vertex was OBJ's
	freeForm      bool
	corners       []corner
	geometry      objGeometry
	library       mtlLibrary
}

func readOBJ(l *load, data []byte) (*Model, error) {
	r := &objReader{load: l}
	r.geometry, r.library = newOBJGeometry(r), newMTLLibrary(l)
	whole, chunks, err := r.divide(data)
	if err != nil {
		return nil, err
	}
	if err := r.readVertices(chunks, whole); err != nil {
		return nil, err
	}
	r.total, r.geometry.latestUses = whole.has, make([]vertexUse, len(r.positions))
	if err := r.readShapes(chunks); err != nil {
		return nil, err
	}
	if !r.known && whole.has.vertices() == 0 {
		return nil, errors.New("the file holds no OBJ statement")
	}
	if r.numbers.zeroed > 0 {
		l.c.Warn("numbers that are not finite were read as 0", "count", r.numbers.zeroed)
	}
	if r.freeForm {
		l.c.Warn("free-form curves and surfaces were left out; export the model as polygons")
	}
	m, err := r.geometry.model()
	if err != nil {
		return nil, err
	}
	if m.Materials, m.Textures, err = r.library.finish(r.geometry.materials); err != nil {
		return nil, err
	}
	r.noteDoubts(m)
	return m, nil
}

func (r *objReader) shapeStatement(keyword, rest string) (err error) {
	switch keyword {
	case "f", "fo":
		err = r.shape(Triangles, rest)
	case "l":
		err = r.shape(Lines, rest)
	case "p":
		err = r.shape(Points, rest)
	case "o":
		r.object, r.group = nameIn(rest), ""
	case "g":
		r.group = nameIn(rest)
	case "usemtl":
		r.material = nameIn(rest)
	case "s":
		r.smoothing = smoothingGroup(rest)
	case "mtllib":
		err = r.library.include(nameIn(rest))
	case "curv", "curv2", "surf":
		r.freeForm = true
	default: // exporters add statements of their own
		r.noteUnknown(keyword)
		return nil
	}
	r.known = true
	return err
}

func smoothingGroup(rest string) int32 {
	field, _ := cutValue(rest)
	if field == "on" {
		return 1
	}
	group, _ := strconv.ParseInt(field, 10, 64) // "off" is 0
	// 3ds Max writes a mask of 32 bits.
	return int32(group)
}

// corner is a vertex as OBJ names it. Its indices count from 0, or are None.
type corner struct {
	position, texCoord, normal int32
	// smoothing is the group that the normal is to be made from, where the file gives none.
	smoothing int32
}

// cornerCost bounds the corners of one shape by Limits.MaxPolygonSteps, for the memory that cutting it takes.
const cornerCost = 256

func (r *objReader) shape(topology Topology, rest string) error {
	r.corners = r.corners[:0]
	for field, rest := cutValue(rest); field != ""; field, rest = cutValue(rest) {
		c, err := readCorner(field, &r.seen, &r.total)
		if err != nil {
			return err
		}
		if r.corners = append(r.corners, c); len(r.corners)%4096 == 0 {
			if err := r.polygonSteps.Check(cornerCost * int64(len(r.corners))); err != nil {
				return err
			}
		}
	}
	if topology == Lines && len(r.corners) == 1 {
		r.notes.add("a line has one corner, and draws nothing")
	}
	if topology == Triangles && len(r.corners) < 3 {
		return fmt.Errorf("a face needs 3 corners, but this has %d", len(r.corners))
	}
	return r.geometry.add(topology, r.corners)
}

// readCorner reads v, v/vt, v//vn or v/vt/vn.
func readCorner(field string, seen, total *objCounts) (c corner, err error) {
	position, rest, _ := strings.Cut(field, "/")
	texCoord, normal, _ := strings.Cut(rest, "/")
	if c.position, err = objIndex("vertex", position, seen.positions, total.positions); err != nil {
		return c, err
	}
	if c.position == None {
		return c, fmt.Errorf("the corner %.40q names no vertex: OBJ counts them from 1", field)
	}
	if c.texCoord, err = objIndex("texture coordinate", texCoord, seen.texCoords, total.texCoords); err != nil {
		return c, err
	}
	c.normal, err = objIndex("normal", normal, seen.normals, total.normals)
	return c, err
}

// objIndex resolves an index, which counts back from the latest one seen if it is negative.
func objIndex(kind, field string, seen, total int) (int32, error) {
	if field == "" {
		return None, nil
	}
	n, err := strconv.Atoi(field)
	switch {
	case err != nil:
		return None, fmt.Errorf("%.40q is not the index of a %s", field, kind)
	case n == 0 || total == 0 && kind != "vertex": // exporters write an index for what they left out
		return None, nil
	case n > total:
		return None, fmt.Errorf("there is no %s %d; the file has %d", kind, n, total)
	case n < -seen:
		return None, fmt.Errorf("there is no %s %d; only %d come before this line", kind, n, seen)
	case n < 0:
		return int32(seen + n), nil
	}
	return int32(n - 1), nil
}
