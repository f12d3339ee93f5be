package models

import (
	"cmp"
	"slices"
)

// objGeometry sorts shapes into meshes and primitives, and gives each distinct corner one vertex.
type objGeometry struct {
	r         *objReader
	meshes    []Mesh
	parts     []*objPart
	materials []string // in order of first use

	meshIndex     map[[2]string]int
	materialIndex map[string]int
	partIndex     map[partKey]*objPart
	current       *objPart

	// A position's vertices form a chain from its latest, which is quicker to follow than a map is
	// to ask. The map has those that would make a chain too long.
	latestUses []vertexUse
	otherUses  map[vertexKey]uint32
	cutter     polygonCutter
	vertices   []uint32 // of the shape in hand
}

type partKey struct {
	object, group, material string
	topology                Topology
}

// objPart is a primitive in the making.
type objPart struct {
	key            partKey
	number         int32 // counts from 1
	mesh, material int
	corners        []corner
	earlierUses    []vertexUse // for each corner, the next in its chain
	indices        []uint32
}

type vertexKey struct {
	corner
	part int32
}

type vertexUse struct {
	part   int32 // 0 ends a chain
	vertex uint32
}

func newOBJGeometry(r *objReader) objGeometry {
	return objGeometry{
		r:             r,
		meshIndex:     map[[2]string]int{},
		materialIndex: map[string]int{"": None},
		partIndex:     map[partKey]*objPart{},
		otherUses:     map[vertexKey]uint32{},
		cutter:        polygonCutter{steps: &r.polygonSteps},
	}
}

// part returns the one that the reader's shapes of a topology now belong to.
func (g *objGeometry) part(topology Topology) (*objPart, error) {
	key := partKey{g.r.object, g.r.group, g.r.material, topology}
	if g.current != nil && g.current.key == key {
		return g.current, nil
	}
	if g.current = g.partIndex[key]; g.current != nil {
		return g.current, nil
	}
	name := [2]string{key.object, key.group}
	if _, ok := g.meshIndex[name]; !ok {
		g.meshIndex[name] = len(g.meshes)
		g.meshes = append(g.meshes, Mesh{Name: cmp.Or(key.group, key.object)})
	}
	if _, ok := g.materialIndex[key.material]; !ok {
		g.materialIndex[key.material] = len(g.materials)
		g.materials = append(g.materials, key.material)
	}
	g.current = &objPart{key: key, number: int32(len(g.parts) + 1), mesh: g.meshIndex[name], material: g.materialIndex[key.material]}
	if len(g.parts) > 0 {
		g.current.takeRoomFrom(g.parts[len(g.parts)-1])
	}
	g.parts, g.partIndex[key] = append(g.parts, g.current), g.current
	return g.current, g.r.values.Spend(partCost)
}

// takeRoomFrom leaves the part before, which is most likely complete, just what it needs. So small parts need not each grow anew.
func (p *objPart) takeRoomFrom(before *objPart) {
	const small = 1 << 16
	if cap(before.corners) <= small {
		p.corners, before.corners = before.corners[:0], slices.Clone(before.corners)
		p.earlierUses, before.earlierUses = before.earlierUses[:0], slices.Clone(before.earlierUses)
	}
}

func (g *objGeometry) vertex(p *objPart, c corner) (uint32, error) {
	const longestChain = 12
	latest, length := &g.latestUses[c.position], 0
	for use := *latest; use.part != 0; length++ {
		if use.part == p.number && p.corners[use.vertex] == c {
			return use.vertex, nil
		}
		use = g.parts[use.part-1].earlierUses[use.vertex]
	}
	vertex, earlier := uint32(len(p.corners)), *latest
	if length < longestChain {
		*latest = vertexUse{p.number, vertex}
	} else if other, ok := g.otherUses[vertexKey{c, p.number}]; ok {
		return other, nil
	} else {
		g.otherUses[vertexKey{c, p.number}] = vertex
	}
	if len(p.corners) == cap(p.corners) {
		p.corners, p.earlierUses = withRoom(p.corners, 1), withRoom(p.earlierUses, 1)
	}
	p.corners = append(p.corners, c)
	p.earlierUses = append(p.earlierUses, earlier)
	return vertex, g.r.vertices.Spend(1)
}

// expect makes room in a part for faces that are sure to come, with about so many corners each.
func (g *objGeometry) expect(p *objPart, faces int, corners float64) {
	total := &g.r.total
	corners = min(corners, 4) // a few large polygons are no guide to the rest
	faces = min(faces, mostSpareRoom/6)
	if n := int(float64(faces) * 3 * (corners - 2)); cap(p.indices)-len(p.indices) < n/2 {
		p.indices = withRoom(p.indices, n)
	}
	perFace := min(1.05*float64(max(total.positions, total.texCoords, total.normals))/float64(total.faces), corners)
	if n := int(float64(faces) * perFace); cap(p.corners)-len(p.corners) < n/2 {
		p.corners, p.earlierUses = withRoom(p.corners, n), withRoom(p.earlierUses, n)
	}
}

// mostSpareRoom keeps a file that is going to pass a limit from taking far more memory than that allows.
const mostSpareRoom = 1 << 24

// withRoom doubles a slice that cannot take n more. The smaller steps of append would copy a long one five times over.
func withRoom[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(make([]T, 0, len(s)+max(min(len(s), mostSpareRoom), len(s)/4, n)), s...)
}

// add takes a polygon, a polyline or some points.
func (g *objGeometry) add(topology Topology, corners []corner) error {
	if len(corners) == 0 {
		return nil
	}
	p, err := g.part(topology)
	if err != nil {
		return err
	}
	return g.addTo(p, corners, topology == Triangles && len(corners) == 3)
}

// addTo is spared cutting a polygon that is known to be convex.
func (g *objGeometry) addTo(p *objPart, corners []corner, convex bool) error {
	topology := p.key.topology
	var smoothing int32
	if topology == Triangles {
		smoothing = g.r.smoothing
	}
	if len(g.vertices) < len(corners) {
		g.vertices = make([]uint32, 2*len(corners))
	}
	v, before := g.vertices[:len(corners)], len(p.indices)
	for i, c := range corners {
		if c.normal == None {
			c.smoothing = smoothing
		}
		vertex, err := g.vertex(p, c)
		if err != nil {
			return err
		}
		v[i] = vertex
	}
	switch {
	case convex:
		if n := 3 * (len(v) - 2); cap(p.indices)-before < n {
			p.indices = withRoom(p.indices, n)
		}
		for i := 2; i < len(v); i++ {
			p.indices = append(p.indices, v[0], v[i-1], v[i])
		}
	case topology == Lines:
		for i := 1; i < len(v); i++ {
			p.indices = append(p.indices, v[i-1], v[i])
		}
	case topology == Points:
		p.indices = append(p.indices, v...)
	default:
		emit := func(a, b, c int) { p.indices = append(p.indices, v[a], v[b], v[c]) }
		if err := g.cutter.cut(corners, g.r.positions, emit); err != nil {
			return err
		}
	}
	return g.r.bytes.Spend(sizeOf(p.indices[before:]))
}

func (g *objGeometry) model() (*Model, error) {
	if len(g.parts) == 0 && len(g.r.positions) > 0 { // a point cloud, as scanners write
		for i := range g.r.positions {
			c := corner{position: int32(i), texCoord: None, normal: None}
			if len(g.r.normals) == len(g.r.positions) {
				c.normal = c.position
			}
			if err := g.add(Points, []corner{c}); err != nil {
				return nil, err
			}
		}
	}
	g.latestUses, g.otherUses = nil, nil
	smooth := g.smoothNormals()
	primitives := make([]Primitive, len(g.parts))
	var fills []func()
	for i, part := range g.parts {
		own, err := g.plan(&primitives[i], part, smooth)
		if err != nil {
			return nil, err
		}
		fills = append(fills, own...)
	}
	if err := g.r.c.Parallel(len(fills), func(i int) error { fills[i](); return nil }); err != nil {
		return nil, err
	}
	for i, part := range g.parts {
		g.meshes[part.mesh].Primitives = append(g.meshes[part.mesh].Primitives, primitives[i])
	}
	m := &Model{Meshes: g.meshes, Scenes: make([]Scene, 1)}
	for i, mesh := range m.Meshes {
		m.Scenes[0].Nodes = append(m.Scenes[0].Nodes, i)
		m.Nodes = append(m.Nodes, Node{
			Name: mesh.Name, Parent: None, Mesh: i, Skin: None, Camera: None, Light: None,
			Rotation: [4]float32{3: 1}, Scale: [3]float32{1, 1, 1}, Local: identity, World: identity,
		})
	}
	return m, nil
}

// plan spends what a part's primitive takes, and returns the functions that fill it in, which can run at the same time.
func (g *objGeometry) plan(p *Primitive, part *objPart, smooth *normalSums) (fills []func(), err error) {
	r := g.r
	p.Topology, p.Material, part.earlierUses = part.key.topology, part.material, nil
	fill := func(bytesEach int64, f func()) {
		if err == nil {
			fills, err = append(fills, f), r.bytes.Spend(bytesEach*int64(len(part.corners)))
		}
	}
	uses := func(test func(corner) bool) bool { return slices.ContainsFunc(part.corners, test) }
	if uses(corner.hasNormal) {
		fill(sizeOfOne[[3]float32](), func() { p.Normals = g.normals(part, smooth) })
		if err == nil && p.Topology == Triangles && uses(func(c corner) bool { return !c.hasNormal() }) {
			fills = nil // the other attributes have to wait for the vertices that this adds
			p.Normals, err = g.addFlatNormals(part, g.normals(part, smooth))
		}
	}
	fill(0, func() {
		if p.Indices = part.indices; cap(p.Indices) > len(p.Indices)+len(p.Indices)/4 {
			p.Indices = slices.Clone(p.Indices) // the model would hold the spare room for good
		}
	})
	fill(sizeOfOne[[3]float32](), func() {
		p.Positions = gather(part.corners, r.positions, func(c corner) int32 { return c.position })
		p.Bounds = boundsOf(p.Positions)
	})
	if uses(func(c corner) bool { return c.texCoord != None }) {
		fill(sizeOfOne[[2]float32](), func() {
			p.TexCoords = append(p.TexCoords, gather(part.corners, r.texCoords, func(c corner) int32 { return c.texCoord }))
		})
	}
	if r.colors != nil {
		fill(sizeOfOne[[4]float32](), func() {
			p.Colors = append(p.Colors, gather(part.corners, r.colors, func(c corner) int32 { return c.position }))
		})
	}
	return fills, err
}

// gather picks each corner's value, or zero where it has none.
func gather[T any](corners []corner, values []T, index func(corner) int32) []T {
	out := make([]T, len(corners))
	for i, c := range corners {
		if j := index(c); j != None {
			out[i] = values[j]
		}
	}
	return out
}
