package models

import (
	"maps"
	"math"
	"slices"
)

// placeInstances applies EXT_mesh_gpu_instancing, and returns the nodes with any that it adds.
func (r *gltfReader) placeInstances(nodes []Node) []Node {
	asChildren := !r.params.accepts(instancing)
	added := 0
	for i := range nodes {
		if refs := r.file.Nodes[i].Extensions.Instancing.Attributes; len(refs) > 0 && nodes[i].Mesh != None {
			r.within("node", i, func() { added += r.affordInstances(refs, asChildren) })
		}
	}
	if r.err != nil {
		return nil
	}
	if asChildren {
		nodes = slices.Grow(nodes, added)
	}
	for i := range r.file.Nodes {
		if refs := r.file.Nodes[i].Extensions.Instancing.Attributes; len(refs) > 0 && nodes[i].Mesh != None {
			r.within("node", i, func() { nodes = r.instances(nodes, i, refs, asChildren) })
		}
	}
	return nodes
}

// instanceCount returns the fewest values that any of the attributes has.
func (r *gltfReader) instanceCount(refs map[string]reference) int {
	count := whole(math.MaxInt32)
	for _, name := range slices.Sorted(maps.Keys(refs)) {
		if i := r.required("accessor", new(refs[name]), len(r.file.Accessors)); i != None {
			count = min(count, r.file.Accessors[i].Count)
		}
	}
	return int(count)
}

// affordInstances spends what a node's instances will take, and returns their number.
func (r *gltfReader) affordInstances(refs map[string]reference, asChildren bool) int {
	count, size := r.instanceCount(refs), sizeOfOne[Matrix]()
	if asChildren {
		size += sizeOfOne[Node]() + 2*sizeOfOne[int]()
	}
	if !r.ok(r.bytes.Spend(int64(count) * size)) {
		return 0
	}
	return count
}

func (r *gltfReader) instances(nodes []Node, parent int, refs map[string]reference, asChildren bool) []Node {
	a := attributes{r, refs, r.instanceCount(refs), "instances"}
	translations, rotations, scales := attribute(a, "TRANSLATION", r.vectors), attribute(a, "ROTATION", r.quads), attribute(a, "SCALE", r.vectors)
	set := &Instances{Local: make([]Matrix, a.count), Custom: a.custom()}
	if r.err != nil {
		return nodes
	}
	owner := nodes[parent]
	for i := range set.Local {
		n := Node{
			Name: owner.Name, Parent: None, Mesh: owner.Mesh, Skin: owner.Skin, Camera: None, Light: None, Weights: owner.Weights,
			Translation: at(translations, i, [3]float32{}), Rotation: at(rotations, i, [4]float32{3: 1}), Scale: at(scales, i, [3]float32{1, 1, 1}),
		}
		n.Local = Compose(n.Translation, n.Rotation, n.Scale)
		if set.Local[i] = n.Local; asChildren {
			set.Nodes, nodes = append(set.Nodes, len(nodes)), append(nodes, n)
		}
	}
	n := &nodes[parent]
	if n.Instances = set; asChildren {
		n.Mesh, n.Skin, n.Children = None, None, append(n.Children, set.Nodes...)
	}
	return nodes
}

// at returns an element of a list, or the default if there is no list.
func at[T any](list []T, i int, otherwise T) T {
	if list == nil {
		return otherwise
	}
	return list[i]
}
