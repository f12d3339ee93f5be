package models

import (
	"slices"
	"strings"
)

// batchSize is in chunks, and bounds the faces that are read but not yet sorted into parts.
const batchSize = 8

// A faceList is a chunk's plain faces, read ahead, and the statements between them, which depend on order.
type faceList struct {
	chunk     *objChunk
	stretches []objStretch
	faces     []plainFace
	corners   []corner
	cutter    polygonCutter
	// namesLibrary is set if a statement may wait for another asset, as only the loader's own goroutine can.
	namesLibrary bool
}

// An objStretch is some statements as text, and the plain faces after them.
type objStretch struct {
	start, end, line int
	seen             objCounts // before the text
	faces, corners   int
}

type plainFace struct {
	line    int
	corners uint8
	convex  bool
}

// readShapes reads all statements but those of vertices. One batch of lists is added to the model while the next is read.
func (r *objReader) readShapes(chunks []objChunk) error {
	chunks = slices.DeleteFunc(chunks, func(c objChunk) bool { return c.has.faces+c.has.others == 0 })
	var ready, spare []*faceList
	addReady := func() error {
		for _, l := range ready {
			if err := r.addList(l); err != nil {
				return err
			}
		}
		return nil
	}
	for batch := range slices.Chunk(chunks, batchSize) {
		for len(spare) < len(batch) {
			spare = append(spare, new(faceList))
		}
		err := r.c.Parallel(1+len(batch), func(i int) error {
			if i == 0 {
				return addReady()
			}
			spare[i-1].read(&batch[i-1], &r.total, r.positions)
			return nil
		})
		if err != nil {
			return err
		}
		ready, spare = spare[:len(batch)], ready
		if slices.ContainsFunc(ready, func(l *faceList) bool { return l.namesLibrary }) {
			if err := addReady(); err != nil {
				return err
			}
			ready = nil
		}
	}
	return addReady()
}

func (l *faceList) read(c *objChunk, total *objCounts, positions [][3]float32) {
	l.chunk, l.namesLibrary = c, false
	l.stretches = append(l.stretches[:0], objStretch{line: c.line, seen: c.before})
	l.faces, l.corners = slices.Grow(l.faces[:0], c.has.faces), slices.Grow(l.corners[:0], 3*c.has.faces)
	seen, line, jumps, stretch := c.before, c.line, c.vertexRuns, &l.stretches[0]
	for at := 0; at < len(c.text); {
		if len(jumps) > 0 && jumps[0].start == at {
			at, line, seen, jumps = jumps[0].end, line+jumps[0].lines, seen.plus(jumps[0].has), jumps[1:]
			continue
		}
		text := c.onward[at:]
		if plainKind(text) == faceStatement {
			before := len(l.corners)
			corners, size := plainCorners(l.corners, text, &seen, total)
			if own := corners[before:]; size > 0 {
				l.faces = append(l.faces, plainFace{line, uint8(len(own)), len(own) == 3 || l.cutter.isConvex(own, positions)})
				l.corners, at, line = corners, at+size, line+1
				stretch.faces, stretch.corners = stretch.faces+1, stretch.corners+len(own)
				continue
			}
			l.corners = corners[:before]
		}
		size, lines := measureStatement(text)
		kind := kindOf(text[:size])
		if kind == faceStatement || kind == otherStatement {
			if stretch.end != at {
				l.stretches = append(l.stretches, objStretch{start: at, line: line, seen: seen})
				stretch = &l.stretches[len(l.stretches)-1]
			}
			stretch.end, l.namesLibrary = at+size, l.namesLibrary || strings.Contains(text[:size], "mtllib")
		} else {
			seen.count(kind)
		}
		at, line = at+size, line+lines
	}
}

func (r *objReader) addList(l *faceList) error {
	faces, corners := l.faces, l.corners
	for i, s := range l.stretches {
		r.seen = s.seen
		if err := eachStatement(r.c.Context(), l.chunk.text[s.start:s.end], s.line, r.shapeStatement); err != nil {
			return err
		}
		if s.faces == 0 {
			continue
		}
		p, err := r.geometry.part(Triangles)
		if err != nil {
			return atLine(faces[0].line, err)
		}
		coming := s.faces
		if i == len(l.stretches)-1 {
			coming += l.chunk.facesAfter
		}
		r.geometry.expect(p, coming, float64(s.corners)/float64(s.faces))
		for _, f := range faces[:s.faces] {
			if err := r.geometry.addTo(p, corners[:f.corners], f.convex); err != nil {
				return atLine(f.line, err)
			}
			corners = corners[f.corners:]
		}
		faces = faces[s.faces:]
	}
	return nil
}
