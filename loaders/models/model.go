package models

import "encoding/json"

// None is the index that refers to nothing.
const None = -1

// Model is the content of one file. Its parts refer to each other by index,
// and each such index is in range or is [None], except a vertex's joints
// and [TextureMap.TexCoord], whose range depends on where they are used.
type Model struct {
	Meshes    []Mesh
	Materials []Material
	// Textures lists every texture once, in a glTF file's order.
	Textures []*Texture
	Nodes    []Node
	Scenes   []Scene
	// Scene is the scene to show: the one that the file picks, or else the first, or None.
	Scene      int
	Skins      []Skin
	Animations []Animation
	Cameras    []Camera
	Lights     []Light
	// Annotations holds the extras and extensions of every object in a glTF file that has any, by the
	// object's JSON pointer: "" for the file itself, "/asset", "/cameras/0", "/meshes/2/primitives/0".
	Annotations map[string]Annotation

	bytes int64
}

// Annotation is what one object of a glTF file carries beside the members that glTF gives it, as JSON.
type Annotation struct {
	Extras     json.RawMessage
	Extensions map[string]json.RawMessage
}

// TriangleCount returns the number of triangles over all meshes. A mesh counts
// once, however many nodes show it.
func (m *Model) TriangleCount() int {
	n := 0
	for _, mesh := range m.Meshes {
		for i := range mesh.Primitives {
			if p := &mesh.Primitives[i]; p.Topology == Triangles {
				n += len(p.Indices) / 3
			}
		}
	}
	return n
}

// Material returns the material at an index, or glTF's default one for [None].
func (m *Model) Material(index int) Material {
	if index == None {
		return defaultMaterial
	}
	return m.Materials[index]
}

// Scene is a set of trees of nodes.
type Scene struct {
	Name string
	// Nodes are the roots.
	Nodes  []int
	Extras json.RawMessage
}

// Node is a place in a scene's tree.
type Node struct {
	Name     string
	Parent   int
	Children []int
	// Mesh, Skin, Camera and Light are what the node carries, or None.
	Mesh, Skin, Camera, Light int
	// Translation, Rotation (a quaternion: x, y, z, w) and Scale place the node in its parent.
	Translation [3]float32
	Rotation    [4]float32
	Scale       [3]float32
	// Local is the same placement as a matrix, and World is Local with all the parents' applied.
	Local, World Matrix
	// Weights, if set, replace the mesh's morph weights.
	Weights []float32
	// Extras is the custom data that the artist attached, as JSON.
	Extras json.RawMessage
	// Instances is nil unless the file shows the node's mesh many times, with EXT_mesh_gpu_instancing.
	Instances *Instances
}

// Instances are the places where one node shows its mesh.
//
// Each becomes a child of that node, which takes over the mesh, so a renderer needs to know nothing of them.
// For one that names EXT_mesh_gpu_instancing in [Params], the node keeps its mesh and gets no such children.
type Instances struct {
	// Local places each instance in the node.
	Local []Matrix
	// Nodes has the child of each instance, or is nil. They follow the file's own in [Model.Nodes].
	Nodes []int
	// Custom holds the other attributes, such as "_ID", with each instance's numbers side by side.
	Custom map[string][]float32
}

// Skin binds a mesh's vertices to nodes.
type Skin struct {
	Name string
	// Joints are nodes. A primitive's Joints index this list.
	Joints []int
	// InverseBind has a matrix for each joint.
	InverseBind []Matrix
	// Skeleton is the joints' common root, or None.
	Skeleton int
}

// Animation is a set of channels that play together.
type Animation struct {
	Name string
	// Duration is the time of the last key, in seconds.
	Duration float32
	Channels []Channel
}

// Channel animates one property of one node.
//
// For a caller that names KHR_animation_pointer in [Params] there are also channels whose
// Node is None and whose Property is a JSON pointer, such as "/materials/0/emissiveFactor".
type Channel struct {
	Node int
	// Property is "translation", "rotation", "scale" or "weights".
	Property string
	// Interpolation is "LINEAR", "STEP" or "CUBICSPLINE".
	Interpolation string
	// Times are the keys' times in seconds.
	Times []float32
	// Values has Width numbers for each key. With CUBICSPLINE it has three
	// times as many: the tangent in, the value and the tangent out.
	Values []float32
	Width  int
}

// Camera looks down its node's negative Z axis.
type Camera struct {
	Name         string
	Orthographic bool
	// YFov, in radians, and AspectRatio are a perspective camera's. An AspectRatio of 0 means the viewport's.
	YFov, AspectRatio float32
	// XMag and YMag are half of an orthographic camera's width and height.
	XMag, YMag float32
	// Near and Far are the distances of the clipping planes. A Far of 0 means none.
	Near, Far float32
}

// Light shines from its node, down the negative Z axis if it has a direction.
type Light struct {
	Name string
	// Type is "directional", "point" or "spot".
	Type  string
	Color [3]float32
	// Intensity is in lux for a directional light, and in candela for the others. A Range of 0 means no end.
	Intensity, Range float32
	// InnerCone and OuterCone are a spot light's angles from its axis, in radians.
	InnerCone, OuterCone float32
}
