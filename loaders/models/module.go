package models

import (
	"cmp"
	"errors"
	"math"
	"unsafe"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/loaders/images"
)

// Params changes how a model loads. Pass it with assets.With.
type Params struct {
	// SkipImages leaves [Texture.Pixels] nil wherever [Texture.Path] is set,
	// for a renderer that loads each path as a texture of its own.
	SkipImages bool
	// Extensions names the glTF extensions that the caller's renderer handles, separated by commas or
	// spaces. A file may require these, and they get no warning. Their data is in [Model.Annotations].
	Extensions string
}

// Limits bounds one model. Past a limit the load fails with [assets.ErrTooLarge].
// A field that is not positive means its default.
type Limits struct {
	// MaxVertices bounds the vertices of all meshes together. The default is 16,777,216.
	MaxVertices int
	// MaxBytes bounds the decoded vertices, indices, animation keys, instances and annotations
	// together, and apart from them what meshopt's buffer views expand to. The default is 512 MiB.
	MaxBytes int64
	// MaxPixels bounds the embedded pictures together. The default is 536,870,912, or 32 textures of 4096×4096.
	MaxPixels int
	// MaxValues bounds the values in glTF's JSON. An OBJ primitive, material or
	// map counts as 16 of them, and any picture or material library as 256. The default is 2,097,152.
	// The entries of glTF's lists (nodes, materials, accessors, primitives and so on)
	// may together number an eighth of it.
	MaxValues int
	// MaxDepth bounds the nesting of glTF's JSON. The default is 128, and the most is 10,000.
	MaxDepth int
	// MaxPolygonSteps bounds the work of cutting OBJ's concave polygons into triangles.
	// One takes some tens of steps for each corner, or far more if it is tangled. No shape
	// may have more corners than a 256th of this. The default is 67,108,864.
	MaxPolygonSteps int
}

// What things other than JSON values count against Limits.MaxValues.
const (
	entryCost = 8
	partCost  = 16
	fileCost  = 256
)

// Module returns the loaders of *[Model], with the default limits. It includes the images module.
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith is [Module] with other limits.
func ModuleWith(limits Limits) assets.Module {
	loader := func(read func(*load, []byte) (*Model, error), extensions ...string) assets.Loader[*Model] {
		return assets.Loader[*Model]{
			Extensions: extensions,
			Load:       func(c *assets.LoadContext) (*Model, error) { return newLoad(c, limits).run(read) },
			Size:       func(m *Model) int64 { return m.bytes },
		}
	}
	return assets.Module{
		Name:     "models",
		Includes: []assets.Module{images.Module()},
		OnLoad: func(m *assets.Manager) error {
			return errors.Join(assets.Register(m, loader(readGLTF, ".gltf", ".glb")), assets.Register(m, loader(readOBJ, ".obj")))
		},
	}
}

// load is one run of a loader, and what it has used of its limits.
type load struct {
	c        *assets.LoadContext
	params   Params
	maxDepth int
	notes    notes

	vertices, bytes, pixels, values, polygonSteps quota.Quota
}

func newLoad(c *assets.LoadContext, l Limits) *load {
	return &load{
		c:            c,
		params:       assets.Params[Params](c),
		maxDepth:     cmp.Or(max(l.MaxDepth, 0), 128),
		vertices:     quota.New("models.Limits.MaxVertices", cmp.Or(max(l.MaxVertices, 0), 1<<24)),
		bytes:        quota.New("models.Limits.MaxBytes", min(cmp.Or(max(l.MaxBytes, 0), 512<<20), math.MaxInt)), // lengths must fit an int
		pixels:       quota.New("models.Limits.MaxPixels", cmp.Or(max(l.MaxPixels, 0), 1<<29)),
		values:       quota.New("models.Limits.MaxValues", cmp.Or(max(l.MaxValues, 0), 1<<21)),
		polygonSteps: quota.New("models.Limits.MaxPolygonSteps", cmp.Or(max(l.MaxPolygonSteps, 0), 1<<26)),
	}
}

func (l *load) run(read func(*load, []byte) (*Model, error)) (*Model, error) {
	data, err := l.c.Bytes() // a borrowed buffer would be held while this waits for other assets
	if err != nil {
		return nil, err
	}
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	m, err := read(l, data)
	if err != nil {
		return nil, err
	}
	l.notes.flush(l.c.Warn)
	// Textures in files of their own are assets, and count there.
	m.bytes = l.bytes.Used() + 4*l.pixels.Used() + int64(unsafe.Sizeof(*m)) + sizeOf(m.Meshes) + sizeOf(m.Materials) + sizeOf(m.Nodes)
	for _, mesh := range m.Meshes {
		m.bytes += sizeOf(mesh.Primitives)
	}
	for i := range m.Nodes {
		if set := m.Nodes[i].Instances; set != nil { // these nodes were spent as bytes too
			m.bytes -= int64(len(set.Nodes)) * sizeOfOne[Node]()
		}
	}
	return m, nil
}

func sizeOf[T any](s []T) int64 { return int64(len(s)) * sizeOfOne[T]() }

func sizeOfOne[T any]() int64 {
	var one T
	return int64(unsafe.Sizeof(one))
}
