package models

import (
	"encoding/json"
	"slices"
)

// The modes of a primitive.
const (
	modePoints whole = iota
	modeLines
	modeLineLoop
	modeLineStrip
	modeTriangles
	modeTriangleStrip
	modeTriangleFan
)

func (r *gltfReader) mesh(g *gltfMesh) Mesh {
	var extras struct{ TargetNames []string }
	if json.Unmarshal(g.Extras, &extras) != nil {
		extras.TargetNames = nil // extras may hold anything; the names are only a custom
	}
	return Mesh{Name: g.Name, Primitives: each(r, "primitive", g.Primitives, r.primitive), Weights: g.Weights, TargetNames: extras.TargetNames, Extras: g.Extras}
}

func (r *gltfReader) primitive(g *gltfPrimitive) Primitive {
	mode := or(g.Mode, modeTriangles)
	p := Primitive{Topology: Triangles, Material: r.optional("material", g.Material, len(r.file.Materials))}
	switch {
	case mode == modePoints:
		p.Topology = Points
	case mode <= modeLineStrip:
		p.Topology = Lines
	case mode > modeTriangleFan:
		r.fail("its mode is %d, which is not from 0 to 6", mode)
	}
	position, ok := g.Attributes["POSITION"]
	if !ok || r.optional("accessor", &position, len(r.file.Accessors)) == None {
		r.note("a primitive has no positions, so it draws nothing")
		return p
	}
	if g.Extensions[draco] != nil && r.file.Accessors[position].BufferView == nil {
		r.ok(errDraco)
	}
	p.Positions = r.vectors(&position)
	if _, ok := r.bounds[position]; !ok {
		r.bounds[position] = boundsOf(p.Positions)
	}
	p.Bounds = r.bounds[position]
	list := listKey{accessor: None, mode: mode}
	if r.given("accessor", g.Indices) {
		list.accessor = *g.Indices
	}
	p.Indices = r.indices(list, len(p.Positions))
	r.attributes(g.Attributes, len(p.Positions)).fill(&p)
	p.Targets = each(r, "morph target", g.Targets, func(refs *map[string]reference) MorphTarget {
		return r.attributes(*refs, len(p.Positions)).target(&p)
	})
	return p
}

// listKey is an accessor of indices, or None and a number of vertices, drawn in a mode.
type listKey struct {
	accessor reference
	mode     whole
	vertices int
}

type indexList struct {
	indices []uint32
	needs   int64 // vertices
}

func (r *gltfReader) indices(key listKey, vertices int) []uint32 {
	if key.accessor == None {
		key.vertices = vertices
	}
	list, ok := r.lists[key]
	if !ok {
		if key.accessor != None {
			list.indices = decode[uint32](r, &key.accessor, 0, "SCALAR")
		} else if r.ok(r.bytes.Spend(4 * int64(vertices))) {
			list.indices = make([]uint32, vertices)
			for i := range list.indices {
				list.indices[i] = uint32(i)
			}
		}
		if len(list.indices) > 0 {
			list.needs = int64(slices.Max(list.indices)) + 1
		}
		stored := len(list.indices)
		if list.indices = r.asList(list.indices, key.mode); len(list.indices) < stored {
			r.note("indices that complete no line or triangle were left out")
		}
		r.lists[key] = list
	}
	if list.needs > int64(vertices) {
		r.fail("index %d is past its %d vertices", list.needs-1, vertices)
	}
	return list.indices
}

// asList unrolls strips, loops and fans. Like a GPU, it drops indices that complete nothing.
func (r *gltfReader) asList(v []uint32, mode whole) []uint32 {
	n := len(v)
	var out []uint32
	reserve := func(shapes, corners int) int {
		// The list takes the place of v, which is already counted.
		if shapes <= 0 || !r.ok(r.bytes.Spend(4*(int64(shapes)*int64(corners)-int64(n)))) {
			return 0
		}
		out = make([]uint32, 0, shapes*corners)
		return shapes
	}
	switch mode {
	case modePoints:
		return v
	case modeLines:
		return v[:n-n%2]
	case modeTriangles:
		return v[:n-n%3]
	case modeLineStrip, modeLineLoop:
		lines := n - 1
		if mode == modeLineLoop && n > 1 {
			lines = n
		}
		for i := range reserve(lines, 2) {
			out = append(out, v[i], v[(i+1)%n])
		}
	case modeTriangleStrip:
		for i := range reserve(n-2, 3) {
			out = append(out, v[i], v[i+1+i%2], v[i+2-i%2])
		}
	case modeTriangleFan:
		for i := range reserve(n-2, 3) {
			out = append(out, v[i+1], v[i+2], v[0])
		}
	}
	return out
}
