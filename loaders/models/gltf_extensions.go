package models

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/larder-go/larder/loaders/internal/jsonscan"
)

const (
	animationPointer = "KHR_animation_pointer"
	draco            = "KHR_draco_mesh_compression"
	instancing       = "EXT_mesh_gpu_instancing"
	webP             = "EXT_texture_webp"
)

// ownExtensions are those that the loader applies, and those that only describe the file.
var ownExtensions = []string{
	instancing, "EXT_meshopt_compression", webP, "KHR_lights_punctual", "KHR_materials_emissive_strength",
	"KHR_materials_unlit", "KHR_mesh_quantization", "KHR_meshopt_compression", "KHR_texture_transform",
	"KHR_xmp", "KHR_xmp_json_ld",
}

// errDraco is final even for a caller that handles Draco, since a model has no place for compressed geometry.
var errDraco = unsupported("its vertices are compressed with %s; export it without, or with meshopt", draco)

// accepts reports whether the caller handles an extension.
func (p Params) accepts(extension string) bool {
	for name := range strings.FieldsFuncSeq(p.Extensions, func(c rune) bool { return c == ',' || c <= ' ' }) {
		if name == extension {
			return true
		}
	}
	return false
}

func (r *gltfReader) isHandled(extension string) bool {
	return slices.Contains(ownExtensions, extension) || r.params.accepts(extension)
}

func (r *gltfReader) checkRequiredExtensions() error {
	lacking := slices.DeleteFunc(r.file.ExtensionsRequired, r.isHandled)
	if len(lacking) == 0 {
		return nil
	}
	advice := ", or name it in models.Params.Extensions if your renderer handles it"
	if slices.Contains(lacking, draco) {
		advice = ""
	}
	return unsupported("the file requires the glTF extension %.400s; export it without%s", strings.Join(lacking, " and "), advice)
}

const (
	// annotationDepth is more than any object of glTF or of a known extension lies below the top.
	// Each level reads its part of the text again.
	annotationDepth = 12
	// annotationCost is the bytes that an entry takes in a map, beside its text.
	annotationCost = 128
)

// An annotator finds extras and extensions in the text itself, so that it misses none in objects that the loader does not know.
type annotator struct {
	r         *gltfReader
	found     map[string]Annotation
	unapplied map[string]bool
}

// annotations also warns of the extensions that nobody handles.
func (r *gltfReader) annotations() map[string]Annotation {
	a := annotator{r, map[string]Annotation{}, map[string]bool{}}
	a.visit(r.text, nil, 0)
	if len(a.unapplied) > 0 {
		names := strings.Join(slices.Sorted(maps.Keys(a.unapplied)), ", ")
		r.note("glTF extensions were not applied; name those that your renderer handles in models.Params.Extensions", "extensions", fmt.Sprintf("%.2000s", names))
	}
	if len(a.found) == 0 {
		return nil
	}
	return a.found
}

var pointerEscapes = strings.NewReplacer("~", "~0", "/", "~1")

func (a annotator) visit(value, pointer []byte, depth int) {
	if depth > annotationDepth || !bytes.Contains(value, []byte(`"ext`)) || !a.r.ok(a.r.c.Context().Err()) {
		return
	}
	below := func(steps ...string) []byte {
		next := pointer
		for _, step := range steps {
			next = append(append(next, '/'), pointerEscapes.Replace(step)...)
		}
		pointer = next[:len(pointer)] // keeps the room that it grew by
		return next
	}
	for i, element := range jsonscan.Elements(value) {
		a.visit(element, below(strconv.Itoa(i)), depth+1)
	}
	var own Annotation
	for name, member := range jsonscan.Members(value) {
		switch name {
		case "extras":
			own.Extras = a.keep(member)
		case "extensions":
			own.Extensions = map[string]json.RawMessage{}
			for extension, data := range jsonscan.Members(member) {
				if own.Extensions[extension] = a.keep(data); !a.r.isHandled(extension) {
					a.unapplied[extension] = true
				}
				a.visit(data, below(name, extension), depth+2)
			}
		default:
			a.visit(member, below(name), depth+1)
		}
	}
	if (own.Extras != nil || len(own.Extensions) > 0) && a.r.ok(a.r.bytes.Spend(annotationCost+int64(len(pointer)))) {
		a.found[string(pointer)] = own
	}
}

// keep copies a value, so that the model does not hold the whole file.
func (a annotator) keep(value []byte) json.RawMessage {
	if !a.r.ok(a.r.bytes.Spend(annotationCost + int64(len(value)))) {
		return nil
	}
	return bytes.Clone(value)
}
