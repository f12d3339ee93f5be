package models

import (
	"fmt"
	"strings"
)

// gltfReader builds a model from a file. It keeps the first error, after which
// its methods return empty values, so that they read like the format.
type gltfReader struct {
	*load
	file      gltfFile
	text, bin []byte
	err       error
	trail     []spot // from the list at the top down to the entry in hand

	// Whatever is referred to twice is decoded once, so that work stays in step with the file.
	buffers map[int][]byte
	views   map[int][]byte
	files   map[string][]byte
	floats  map[floatsKey][]float32
	joints  map[reference][][4]uint16
	lists   map[listKey]indexList
	bounds  map[reference]Box
}

func readGLTF(l *load, data []byte) (*Model, error) {
	r := &gltfReader{
		load:    l,
		buffers: map[int][]byte{},
		views:   map[int][]byte{},
		files:   map[string][]byte{},
		floats:  map[floatsKey][]float32{},
		joints:  map[reference][][4]uint16{},
		lists:   map[listKey]indexList{},
		bounds:  map[reference]Box{},
	}
	if err := r.parse(data); err != nil {
		return nil, err
	}
	r.checkDeclaredSizes()
	pictures := r.startImages()
	m := &Model{Annotations: r.annotations()}
	m.Meshes = each(r, "mesh", r.file.Meshes, r.mesh)
	m.Nodes = each(r, "node", r.file.Nodes, r.node)
	m.Nodes = r.placeInstances(m.Nodes)
	r.linkNodes(m.Nodes)
	m.Scenes, m.Scene = r.scenes()
	m.Skins = each(r, "skin", r.file.Skins, r.skin)
	m.Animations = each(r, "animation", r.file.Animations, func(g *gltfAnimation) Animation { return r.animation(g, m.Nodes) })
	m.Cameras = each(r, "camera", r.file.Cameras, camera)
	m.Lights = each(r, "light", r.file.Extensions.Punctual.Lights, r.light)
	m.Textures = each(r, "texture", r.file.Textures, func(t *gltfTexture) *Texture { return r.texture(t, pictures[t]) })
	m.Materials = each(r, "material", r.file.Materials, func(g *gltfMaterial) Material { return r.material(g, m.Textures) })
	return m, r.err
}

// checkDeclaredSizes refuses a model that is past a limit before anything is read or decoded.
func (r *gltfReader) checkDeclaredSizes() {
	counted := map[reference]bool{}
	for _, mesh := range r.file.Meshes {
		for _, p := range mesh.Primitives {
			if i, ok := p.Attributes["POSITION"]; ok && i != None && i < reference(len(r.file.Accessors)) && !counted[i] {
				counted[i] = true
				r.ok(r.vertices.Spend(int64(r.file.Accessors[i].Count)))
			}
		}
	}
	trial := r.bytes
	for _, a := range r.file.Accessors {
		r.ok(trial.Spend(4 * int64(a.Count) * int64(accessorWidths[a.Type])))
	}
	trial = r.bytes // the model does not keep what these expand to
	for _, v := range r.file.BufferViews {
		if m := v.meshopt(); m != nil {
			r.ok(trial.Spend(m.size()))
		}
	}
}

// ok records err, if it is the first. It reports whether all is still well.
func (r *gltfReader) ok(err error) bool {
	if r.err == nil {
		r.err = err
	}
	return r.err == nil
}

func (r *gltfReader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

// within runs step, and adds to its error where in the file that was.
func (r *gltfReader) within(kind string, index int, step func()) {
	if !r.ok(r.c.Context().Err()) {
		return
	}
	r.trail = append(r.trail, spot{kind, index})
	step()
	if r.trail = r.trail[:len(r.trail)-1]; r.err != nil {
		r.err = fmt.Errorf("%s %d: %w", kind, index, r.err)
	}
}

// each converts one of the file's lists.
func each[In, Out any](r *gltfReader, kind string, in []In, convert func(*In) Out) []Out {
	if len(in) == 0 || r.err != nil {
		return nil
	}
	out := make([]Out, len(in))
	for i := range in {
		r.within(kind, i, func() { out[i] = convert(&in[i]) })
	}
	return out
}

// spot is one entry of a list.
type spot struct {
	kind  string
	index int
}

// note records a warning, and where in the file it first applied.
func (r *gltfReader) note(msg string, args ...any) {
	if len(r.trail) > 0 && !r.notes.has(msg) {
		var steps []string
		for _, s := range r.trail {
			steps = append(steps, fmt.Sprint(s.kind, " ", s.index))
		}
		args = append(args, "at", strings.Join(steps, ": "))
	}
	r.notes.add(msg, args...)
}

// given reports whether an optional reference is there.
func (r *gltfReader) given(kind string, ref *reference) bool {
	if ref != nil && *ref == None {
		r.note("an index of -1 was read as none", "of", kind)
	}
	return ref != nil && *ref != None
}

// optional checks a reference into a list of n. It returns None if there is none, or after a failure.
func (r *gltfReader) optional(kind string, ref *reference, n int) int {
	if !r.given(kind, ref) {
		return None
	}
	if *ref >= reference(n) {
		r.fail("there is no %s %d; the file has %d", kind, *ref, n)
	}
	if r.err != nil {
		return None
	}
	return int(*ref)
}

func (r *gltfReader) required(kind string, ref *reference, n int) int {
	if or(ref, None) == None {
		r.fail("it names no %s", kind)
	}
	return r.optional(kind, ref, n)
}

// fill puts a member's numbers over its default. A list of the wrong length gives what it has.
func (r *gltfReader) fill(member string, defaults, numbers []float32) {
	if copy(defaults, numbers); numbers != nil && len(numbers) != len(defaults) {
		r.note("a list has the wrong number of values; those that it lacks take their defaults", "member", member, "values", len(numbers))
	}
}
