package models

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// attributes reads the attributes of a primitive, a morph target or a node's instances.
type attributes struct {
	r      *gltfReader
	unread map[string]reference
	count  int
	of     string // what there are count of
}

// attributes takes over refs.
func (r *gltfReader) attributes(refs map[string]reference, vertices int) attributes {
	return attributes{r, refs, vertices, "vertices"}
}

// take returns the accessor of an attribute that has a value for each vertex, or nil.
func (a attributes) take(name string) *reference {
	ref, ok := a.unread[name]
	delete(a.unread, name)
	if !ok || a.r.optional("accessor", &ref, len(a.r.file.Accessors)) == None {
		return nil
	}
	switch count := a.r.file.Accessors[ref].Count; {
	case count < whole(a.count):
		a.r.fail("%.40s has %d values for %d %s", name, count, a.count, a.of)
		return nil
	case count > whole(a.count):
		a.r.note("an attribute has more values than are needed, and the rest were left out", "attribute", name)
	}
	return &ref
}

// attribute reads one attribute, or returns nil if there is none.
func attribute[V any](a attributes, name string, read func(*reference) []V) []V {
	ref := a.take(name)
	if ref == nil {
		return nil
	}
	values := read(ref)
	if count := int(a.r.file.Accessors[*ref].Count); count > a.count && a.r.err == nil {
		values = values[:len(values)/count*a.count]
	}
	return values
}

// sets reads the attributes prefix0, prefix1 and so on. A morph target may skip some of its base's first n.
func sets[V any](a attributes, prefix string, n int, read func(*reference) []V) [][]V {
	var out [][]V
	if n > 0 && !a.r.ok(a.r.values.Spend(int64(n))) {
		return nil
	}
	for i := 0; ; i++ {
		if set := attribute(a, prefix+strconv.Itoa(i), read); set != nil {
			out = append(append(out, make([][]V, i-len(out))...), set)
		} else if i >= n {
			return out
		}
	}
}

// custom reads the attributes that are the game's or an extension's, and warns of any others that are left.
func (a attributes) custom() (custom map[string][]float32) {
	if len(a.unread) == 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(a.unread)) {
		if !strings.HasPrefix(name, "_") && !strings.Contains(name, ":") {
			a.r.note("an attribute was left out, as glTF has none of that name, or the set before it is missing", "attribute", name)
			continue
		}
		if custom == nil {
			custom = map[string][]float32{}
		}
		custom[name] = attribute(a, name, func(ref *reference) []float32 { return a.r.numbers(ref) })
	}
	return custom
}

// fill gives a primitive all but its positions.
func (a attributes) fill(p *Primitive) {
	r := a.r
	delete(a.unread, "POSITION")
	p.Normals = attribute(a, "NORMAL", r.vectors)
	p.Tangents = attribute(a, "TANGENT", r.tangents)
	p.TexCoords = sets(a, "TEXCOORD_", 0, r.texCoords)
	p.Colors = sets(a, "COLOR_", 0, func(ref *reference) [][4]float32 { return r.colors(ref, 1) })
	p.Joints = sets(a, "JOINTS_", 0, r.jointIndices)
	p.Weights = sets(a, "WEIGHTS_", 0, r.quads)
	p.Custom = a.custom()
}

func (a attributes) target(base *Primitive) MorphTarget {
	r := a.r
	return MorphTarget{
		Positions: attribute(a, "POSITION", r.vectors),
		Normals:   attribute(a, "NORMAL", r.vectors),
		Tangents:  attribute(a, "TANGENT", r.vectors),
		TexCoords: sets(a, "TEXCOORD_", len(base.TexCoords), r.texCoords),
		Colors:    sets(a, "COLOR_", len(base.Colors), func(ref *reference) [][4]float32 { return r.colors(ref, 0) }),
		Custom:    a.custom(),
	}
}

func (r *gltfReader) vectors(ref *reference) [][3]float32 {
	return grouped[[3]float32](r.numbers(ref, "VEC3"))
}

func (r *gltfReader) texCoords(ref *reference) [][2]float32 {
	return grouped[[2]float32](r.numbers(ref, "VEC2"))
}

func (r *gltfReader) quads(ref *reference) [][4]float32 { return grouped[[4]float32](r.fractions(ref)) }

func (r *gltfReader) tangents(ref *reference) [][4]float32 {
	if r.file.Accessors[*ref].Type == "VEC3" {
		r.note("tangents have no handedness, and were given 1")
	}
	return grouped[[4]float32](r.numbersAs(reading{minWidth: 4, padding: 1}, ref, "VEC3", "VEC4"))
}

func (r *gltfReader) jointIndices(ref *reference) [][4]uint16 {
	if joints, ok := r.joints[*ref]; ok {
		return joints
	}
	var joints []uint16
	if kind := r.file.Accessors[*ref].ComponentType; kind == typeUint8 || kind == typeUint16 {
		joints = decode[uint16](r, ref, 0, "VEC4")
	} else {
		joints = r.narrowJoints(r.numbers(ref, "VEC4"))
	}
	r.joints[*ref] = grouped[[4]uint16](joints)
	return r.joints[*ref]
}

// narrowJoints takes joints that early exporters stored as floats or wide integers.
func (r *gltfReader) narrowJoints(wide []float32) []uint16 {
	if !r.ok(r.bytes.Spend(2 * int64(len(wide)))) {
		return nil
	}
	r.note("joints are not stored as unsigned bytes or shorts, and were converted")
	joints := make([]uint16, len(wide))
	for i, v := range wide {
		if v < 0 || v > math.MaxUint16 || float64(v) != math.Trunc(float64(v)) {
			r.fail("%v is not the index of a joint", v)
			return nil
		}
		joints[i] = uint16(v)
	}
	return joints
}
