package models

import (
	"fmt"
	"reflect"
	"slices"
)

// Exporters disagree on much of OBJ. What a file says is kept, with a warning where that is likely not what was meant.

// inertStatements change nothing that is drawn, or belong to free-form shapes, which have their own warning.
var inertStatements = []string{
	"vp", "cstype", "deg", "bmat", "step", "parm", "trim", "hole", "scrv", "sp", "end", "con", "mg", "ctech", "stech",
	"bevel", "c_interp", "d_interp", "lod", "shadow_obj", "trace_obj",
}

func (r *objReader) noteUnknown(keyword string) {
	const msg = "statements that are not read were left out"
	switch {
	case slices.Contains(inertStatements, keyword):
	case r.notes.has(msg):
		r.notes.add(msg)
	default:
		r.notes.add(msg, "first", fmt.Sprintf("%.40s", keyword))
	}
}

func (r *objReader) noteDoubts(m *Model) {
	if len(r.colors) > 0 {
		var most [4]float32
		for _, c := range r.colors {
			for i := range most {
				most[i] = max(most[i], c[i])
			}
		}
		switch brightest := max(most[0], most[1], most[2]); {
		case most[3] == 0:
			r.notes.add("every vertex colour has an alpha of 0, so the model is invisible where they are used")
		case brightest == 0:
			r.notes.add("every vertex colour is black, so the model is black where they are used")
		case brightest > 16:
			r.notes.add("vertex colours seem to run to 255, where 1 is white; they are kept as written")
		}
	}
	for _, mesh := range m.Meshes {
		for i := range mesh.Primitives {
			p := &mesh.Primitives[i]
			if p.Topology != Triangles {
				continue
			}
			if p.Normals != nil && !slices.ContainsFunc(p.Normals, func(n [3]float32) bool { return n != [3]float32{} }) {
				r.notes.add("a mesh's normals are all zero, so it is black when lit", "mesh", mesh.Name)
			}
			if material := m.Material(p.Material); p.TexCoords == nil && material.BaseColorMap != nil {
				r.notes.add("a mesh has a texture but no texture coordinates", "mesh", mesh.Name, "material", material.Name)
			}
		}
	}
}

func (m *mtlMaterial) warnOfDoubts(warn func(msg string, args ...any)) {
	has := func(statement string) bool {
		return slices.ContainsFunc(m.maps, func(use mtlMap) bool { return use.statement == statement })
	}
	doubt := func(holds bool, msg string, args ...any) {
		if holds {
			warn(msg, append([]any{"material", m.Name}, args...)...)
		}
	}
	var black [3]float32
	invisible := m.BaseColor[3] <= 0
	doubt(has("map_kd") && [3]float32(m.BaseColor[:]) == black, "a material has Kd 0 0 0, which turns its map_Kd black; write Kd 1 1 1 to show the map")
	doubt(has("map_ke") && m.hasKe && m.Emissive == black, "a material has Ke 0 0 0, which hides its map_Ke; write Ke 1 1 1 to show the map")
	doubt(invisible && m.hasDissolve, "a material has d 0, which makes it invisible; opaque is d 1")
	doubt(invisible && !m.hasDissolve, "a material has Tr 1, which makes it invisible; opaque is Tr 0, or d 1")
	doubt(m.unread != "", "a material uses a form that is not applied", "form", m.unread)
	if r := m.rival; r != nil {
		doubt(!reflect.DeepEqual(m.Material, r.Material) || !slices.Equal(m.maps, r.maps), "a material is defined twice, in different ways; the first is used")
	}
}
