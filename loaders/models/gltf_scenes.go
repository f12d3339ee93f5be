package models

import (
	"math"
	"slices"
)

func (r *gltfReader) nodeList(refs []reference) []int {
	var nodes []int
	for i := range refs {
		nodes = append(nodes, r.required("node", &refs[i], len(r.file.Nodes)))
	}
	return nodes
}

func (r *gltfReader) node(g *gltfNode) Node {
	n := Node{
		Name:     g.Name,
		Parent:   None,
		Children: r.children(g.Children),
		Mesh:     r.optional("mesh", g.Mesh, len(r.file.Meshes)),
		Skin:     r.optional("skin", g.Skin, len(r.file.Skins)),
		Camera:   r.optional("camera", g.Camera, len(r.file.Cameras)),
		Light:    r.optional("light", g.Extensions.Punctual.Light, len(r.file.Extensions.Punctual.Lights)),
		Rotation: [4]float32{3: 1},
		Scale:    [3]float32{1, 1, 1},
		Local:    identity,
		Weights:  g.Weights,
		Extras:   g.Extras,
	}
	r.fill("translation", n.Translation[:], g.Translation)
	r.fill("rotation", n.Rotation[:], g.Rotation)
	r.fill("scale", n.Scale[:], g.Scale)
	r.fill("matrix", n.Local[:], g.Matrix)
	// Some exporters write an identity matrix beside the parts that they mean.
	if n.Local == identity {
		if q := n.Rotation; math.Abs(math.Hypot(toVector([3]float32(q[:])).length(), float64(q[3]))-1) > 0.01 {
			r.note("a rotation is not of length 1, so it also distorts; it is kept as written")
		}
		n.Local = Compose(n.Translation, n.Rotation, n.Scale)
	} else {
		n.Translation, n.Rotation, n.Scale = n.Local.decompose()
	}
	return n
}

func (r *gltfReader) children(refs []reference) []int {
	children := r.nodeList(refs)
	if len(children) < 2 {
		return children
	}
	seen := make(map[int]bool, len(children))
	return slices.DeleteFunc(children, func(child int) bool {
		again := seen[child]
		if seen[child] = true; again {
			r.note("a node lists one child twice, which was read as once", "child", child)
		}
		return again
	})
}

// linkNodes sets each node's Parent and World, and checks that the nodes form trees.
func (r *gltfReader) linkNodes(nodes []Node) {
	if r.err != nil {
		return
	}
	for i := range nodes {
		for _, child := range nodes[i].Children {
			if other := nodes[child].Parent; other != None {
				r.fail("node %d is a child twice, of nodes %d and %d", child, other, i)
				return
			}
			nodes[child].Parent = i
		}
	}
	var pending []int
	for i := range nodes {
		if nodes[i].Parent == None {
			nodes[i].World = nodes[i].Local
			pending = append(pending, i)
		}
	}
	reached := make([]bool, len(nodes))
	for ; len(pending) > 0; pending = pending[1:] {
		parent := &nodes[pending[0]]
		reached[pending[0]] = true
		for _, child := range parent.Children {
			nodes[child].World = parent.World.Mul(nodes[child].Local)
			pending = append(pending, child)
		}
	}
	if i := slices.Index(reached, false); i >= 0 {
		r.fail("the parents of node %d form a ring", i)
	}
}

func (r *gltfReader) scenes() (scenes []Scene, shown int) {
	for i, g := range r.file.Scenes {
		r.within("scene", i, func() { scenes = append(scenes, Scene{g.Name, r.nodeList(g.Nodes), g.Extras}) })
	}
	if len(scenes) == 0 {
		return nil, None
	}
	if or(r.file.Scene, 0) >= reference(len(scenes)) {
		r.note("the scene to show does not exist, so the first is shown", "scene", int64(*r.file.Scene))
		return scenes, 0
	}
	return scenes, max(0, r.optional("scene", r.file.Scene, len(scenes)))
}

func (r *gltfReader) skin(g *gltfSkin) Skin {
	s := Skin{Name: g.Name, Joints: r.nodeList(g.Joints), Skeleton: r.optional("node", g.Skeleton, len(r.file.Nodes))}
	if !r.given("accessor", g.InverseBindMatrices) {
		s.InverseBind = slices.Repeat([]Matrix{identity}, len(s.Joints))
		return s
	}
	matrices := grouped[Matrix](r.numbers(g.InverseBindMatrices, "MAT4"))
	if len(matrices) < len(s.Joints) {
		r.fail("it has %d inverse bind matrices for %d joints", len(matrices), len(s.Joints))
		return s
	}
	s.InverseBind = matrices[:len(s.Joints)]
	return s
}

func camera(g *gltfCamera) Camera {
	orthographic, lens := g.Type == "orthographic", g.Perspective
	if orthographic {
		lens = g.Orthographic
	}
	return Camera{g.Name, orthographic, lens.YFov, lens.AspectRatio, lens.XMag, lens.YMag, lens.ZNear, lens.ZFar}
}

func (r *gltfReader) light(g *gltfLight) Light {
	l := Light{Name: g.Name, Type: g.Type, Color: [3]float32{1, 1, 1}, Intensity: or(g.Intensity, 1), Range: g.Range}
	r.fill("color", l.Color[:], g.Color)
	if g.Type == "spot" {
		l.InnerCone, l.OuterCone = g.Spot.InnerConeAngle, or(g.Spot.OuterConeAngle, math.Pi/4)
	}
	return l
}
