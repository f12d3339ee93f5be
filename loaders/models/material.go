package models

import (
	"encoding/json"
	"image"
)

// Material is a surface in glTF's metallic-roughness terms. A map that it lacks is nil.
type Material struct {
	Name string
	// BaseColor is red, green, blue and alpha, not premultiplied. From MTL it is Kd and d.
	BaseColor    [4]float32
	BaseColorMap *TextureMap
	// Metallic and Roughness multiply MetallicRoughnessMap's blue and green.
	// From MTL they are Pm and Pr, or else 0 and an estimate from Ns.
	Metallic, Roughness  float32
	MetallicRoughnessMap *TextureMap
	NormalMap            *TextureMap
	OcclusionMap         *TextureMap
	// Emissive can pass 1.
	Emissive    [3]float32
	EmissiveMap *TextureMap
	// AlphaMode is "OPAQUE", "BLEND", or "MASK", which hides what is below AlphaCutoff.
	AlphaMode          string
	AlphaCutoff        float32
	DoubleSided, Unlit bool
	// MTL holds the rest of a material that a material library defines. It is nil otherwise.
	MTL *MTL
	// Extensions holds a glTF material's extensions as JSON. They refer to [Model.Textures] by index.
	Extensions map[string]json.RawMessage
	Extras     json.RawMessage
}

var defaultMaterial = Material{BaseColor: [4]float32{1, 1, 1, 1}, Metallic: 1, Roughness: 1, AlphaMode: "OPAQUE", AlphaCutoff: 0.5}

// MTL is what a Wavefront material says that glTF has no word for.
type MTL struct {
	// Ambient, Specular and Transmission are Ka, Ks and Tf.
	Ambient, Specular, Transmission [3]float32
	// Shininess and RefractiveIndex are Ns and Ni.
	Shininess, RefractiveIndex float32
	// Illumination is the number of the lighting model, illum.
	Illumination int
	// Maps holds every map by its statement in lower case: "map_kd", "map_ks", "map_d",
	// "bump" (also for map_bump), "disp" and so on. A face of a cube map is "refl cube_top".
	Maps map[string]*TextureMap
	// Other holds the statements that are not read, such as "pc" and "aniso", by their keyword in lower case.
	Other map[string]string
}

// TextureMap is one use of a texture by a material.
type TextureMap struct {
	*Texture
	// TexCoord is the set of texture coordinates to use.
	TexCoord int
	// Strength scales a normal, bump or occlusion map. It is 1 for the others.
	Strength float32
	// Scale, then Rotation (in radians, counter-clockwise), then Offset apply to the coordinates.
	Scale, Offset [2]float32
	Rotation      float32
}

// Texture is a picture and how to sample it.
type Texture struct {
	Name string
	// Path is the picture's file from the source's root, ready for assets.Load.
	// It is "" for a picture stored in the model.
	Path string
	// Pixels is nil if the picture is missing, or if Path is set and [Params] has SkipImages.
	// So it is for the picture of an extension that [Params] names, such as KHR_texture_basisu.
	Pixels *image.NRGBA
	// Encoded is the file of such an extension's picture, if that is stored in the model.
	Encoded              string
	WrapU, WrapV         Wrap
	MagFilter, MinFilter Filter
}

// Wrap says what lies past a texture's edge. The values are OpenGL's.
type Wrap int

// The ways to wrap.
const (
	Repeat         Wrap = 10497
	ClampToEdge    Wrap = 33071
	MirroredRepeat Wrap = 33648
)

// Filter says how to sample between pixels. The values are OpenGL's; 0 leaves it to the renderer.
type Filter int

// The filters.
const (
	Nearest              Filter = 9728
	Linear               Filter = 9729
	NearestMipmapNearest Filter = 9984
	LinearMipmapNearest  Filter = 9985
	NearestMipmapLinear  Filter = 9986
	LinearMipmapLinear   Filter = 9987
)
