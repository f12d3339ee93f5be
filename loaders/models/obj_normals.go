package models

import "slices"

// normalSums holds a sum for each position within each smoothing group.
type normalSums struct {
	// Most positions are in one group, which a slice finds faster than the map that holds the others.
	first  []groupSum
	others map[smoothKey]*vector
}

type groupSum struct {
	group int32
	sum   vector
}

type smoothKey struct{ position, group int32 }

// of makes a sum on first use. After that it only reads, and is safe for concurrent use.
func (s *normalSums) of(c corner) *vector {
	first := &s.first[c.position]
	if first.group == 0 {
		first.group = c.smoothing
	}
	if first.group == c.smoothing {
		return &first.sum
	}
	key := smoothKey{c.position, c.smoothing}
	sum := s.others[key]
	if sum == nil {
		sum = new(vector)
		s.others[key] = sum
	}
	return sum
}

// faceNormal returns a triangle's normal, with a length in proportion to its area.
func (g *objGeometry) faceNormal(part *objPart, triangle []uint32) vector {
	at := func(i int) vector { return toVector(g.r.positions[part.corners[triangle[i]].position]) }
	return at(1).minus(at(0)).cross(at(2).minus(at(0)))
}

// smoothNormals sums the normals of the faces that meet in each smoothing group,
// across primitives, so that a change of material leaves no seam.
func (g *objGeometry) smoothNormals() (sums *normalSums) {
	for _, part := range g.parts {
		if !slices.ContainsFunc(part.corners, func(c corner) bool { return c.smoothing != 0 }) {
			continue
		}
		if sums == nil {
			sums = &normalSums{make([]groupSum, len(g.r.positions)), map[smoothKey]*vector{}}
		}
		for triangle := range slices.Chunk(part.indices, 3) {
			normal := g.faceNormal(part, triangle)
			for _, vertex := range triangle {
				if c := part.corners[vertex]; c.smoothing != 0 {
					sum := sums.of(c)
					*sum = sum.plus(normal)
				}
			}
		}
	}
	return sums
}

func (c corner) hasNormal() bool { return c.normal != None || c.smoothing != 0 }

// normals gives the vertices of a part the file's normals, or those of their smoothing groups.
func (g *objGeometry) normals(part *objPart, smooth *normalSums) [][3]float32 {
	normals := make([][3]float32, len(part.corners))
	for i, c := range part.corners {
		if c.smoothing != 0 {
			normals[i] = smooth.of(c).unit()
		} else if c.normal != None {
			normals[i] = g.r.normals[c.normal]
		}
	}
	return normals
}

// addFlatNormals gives the other vertices those of their faces, which can add vertices to the part.
func (g *objGeometry) addFlatNormals(part *objPart, normals [][3]float32) ([][3]float32, error) {
	for triangle := range slices.Chunk(part.indices, 3) {
		for i, vertex := range triangle {
			c := part.corners[vertex]
			if c.hasNormal() {
				continue
			}
			flat := g.faceNormal(part, triangle).unit()
			if normals[vertex] == [3]float32{} || normals[vertex] == flat {
				normals[vertex] = flat
				continue
			}
			if err := g.r.vertices.Spend(1); err != nil {
				return nil, err
			}
			if err := g.r.bytes.Spend(sizeOfOne[[3]float32]()); err != nil {
				return nil, err
			}
			triangle[i] = uint32(len(normals))
			normals, part.corners = append(normals, flat), append(part.corners, c)
		}
	}
	return normals, nil
}
