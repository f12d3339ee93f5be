package models

import (
	"encoding/json"
	"math"
)

// Mesh is geometry that nodes can show.
type Mesh struct {
	Name       string
	Primitives []Primitive
	// Weights are the default weights of the morph targets, and TargetNames their names, where the file has them.
	Weights     []float32
	TargetNames []string
	Extras      json.RawMessage
}

// Primitive is the geometry of one draw call. Each attribute is nil or has a
// value for every vertex. Primitives may share their slices.
type Primitive struct {
	Topology Topology
	// Indices list the vertices of each point, line or triangle in turn. All are in range.
	Indices  []uint32
	Material int
	// Bounds holds all of Positions.
	Bounds    Box
	Positions [][3]float32
	// Normals is nil for a primitive that is to be shaded flat.
	Normals  [][3]float32
	Tangents [][4]float32
	// TexCoords, Colors, Joints and Weights have a slice for each set; most models have one set or none.
	// Joints index the Joints of the [Skin] of the node that shows the mesh. They are
	// as the file gives them, so check them against that list before using them.
	TexCoords [][][2]float32
	Colors    [][][4]float32
	Joints    [][][4]uint16
	Weights   [][][4]float32
	// Custom holds the attributes whose names begin with "_" or with an extension's name and ":",
	// with each vertex's numbers side by side.
	Custom  map[string][]float32
	Targets []MorphTarget
}

// Topology says what a primitive's indices draw.
type Topology string

// The topologies.
const (
	Points    Topology = "points"
	Lines     Topology = "lines"
	Triangles Topology = "triangles"
)

// MorphTarget holds offsets to add to a primitive's attributes, times a weight. Any may be nil.
type MorphTarget struct {
	Positions, Normals, Tangents [][3]float32
	TexCoords                    [][][2]float32
	Colors                       [][][4]float32
	Custom                       map[string][]float32
}

// Box is a box whose sides are parallel to the axes.
type Box struct{ Min, Max [3]float32 }

func boundsOf(positions [][3]float32) Box {
	var box Box
	for axis := range 3 {
		low, high := float32(math.Inf(1)), float32(math.Inf(-1))
		for i := range positions {
			// Comparisons pass over NaN, where min and max would spread it.
			v := positions[i][axis]
			if v < low {
				low = v
			}
			if v > high {
				high = v
			}
		}
		if low <= high {
			box.Min[axis], box.Max[axis] = low, high
		}
	}
	return box
}
