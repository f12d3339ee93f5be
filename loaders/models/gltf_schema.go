package models

import "encoding/json"

// gltfFile and the types below mirror the JSON. Members match without regard to letter case.
type gltfFile struct {
	ExtensionsRequired []string
	Extensions         struct {
		Punctual struct{ Lights []gltfLight } `json:"KHR_lights_punctual"`
	}
	Buffers []struct {
		URI        string
		ByteLength whole
	}
	BufferViews []gltfBufferView
	Accessors   []gltfAccessor
	Meshes      []gltfMesh
	Materials   []gltfMaterial
	Textures    []gltfTexture
	Images      []gltfImage
	Samplers    []struct{ MagFilter, MinFilter, WrapS, WrapT *reference }
	Nodes       []gltfNode
	Scene       *reference
	Scenes      []struct {
		Name   string
		Nodes  []reference
		Extras json.RawMessage
	}
	Skins      []gltfSkin
	Animations []gltfAnimation
	Cameras    []gltfCamera
}

type gltfBufferView struct {
	gltfRange
	Extensions struct {
		EXT *gltfMeshopt `json:"EXT_meshopt_compression"`
		KHR *gltfMeshopt `json:"KHR_meshopt_compression"`
	}
}

type gltfRange struct {
	Buffer                             *reference
	ByteOffset, ByteLength, ByteStride whole
}

type gltfMeshopt struct {
	gltfRange
	Count        whole
	Mode, Filter string
}

type gltfAccessor struct {
	gltfSpan
	ComponentType, Count whole
	Type                 string
	Normalized           bool
	Sparse               *struct {
		Count   whole
		Values  gltfSpan
		Indices struct {
			gltfSpan
			ComponentType whole
		}
	}
}

type gltfSpan struct {
	BufferView *reference
	ByteOffset whole
}

type gltfMesh struct {
	Name       string
	Primitives []gltfPrimitive
	Weights    []float32
	Extras     json.RawMessage
}

type gltfPrimitive struct {
	Attributes        map[string]reference
	Indices, Material *reference
	Mode              *whole
	Targets           []map[string]reference
	Extensions        map[string]json.RawMessage
}

type gltfMaterial struct {
	Name                 string
	PBRMetallicRoughness struct {
		BaseColorFactor                            []float32
		MetallicFactor, RoughnessFactor            *float32
		BaseColorTexture, MetallicRoughnessTexture *gltfTextureInfo
	}
	NormalTexture, OcclusionTexture, EmissiveTexture *gltfTextureInfo

	EmissiveFactor []float32
	AlphaMode      string
	AlphaCutoff    *float32
	DoubleSided    bool
	Extensions     map[string]json.RawMessage
	Extras         json.RawMessage
}

type gltfTextureInfo struct {
	Index           *reference
	TexCoord        *reference
	Scale, Strength *float32
	Extensions      struct {
		Transform struct {
			Offset, Scale []float32
			Rotation      float32
			TexCoord      *reference
		} `json:"KHR_texture_transform"`
	}
}

type gltfTexture struct {
	Name            string
	Sampler, Source *reference
	Extensions      map[string]json.RawMessage
}

type gltfImage struct {
	Name, URI  string
	BufferView *reference
}

type gltfNode struct {
	Name                                 string
	Children                             []reference
	Mesh, Skin, Camera                   *reference
	Matrix, Translation, Rotation, Scale []float32
	Weights                              []float32
	Extras                               json.RawMessage
	Extensions                           struct {
		Punctual   struct{ Light *reference }                `json:"KHR_lights_punctual"`
		Instancing struct{ Attributes map[string]reference } `json:"EXT_mesh_gpu_instancing"`
	}
}

type gltfSkin struct {
	Name                          string
	Joints                        []reference
	InverseBindMatrices, Skeleton *reference
}

type gltfAnimation struct {
	Name     string
	Channels []struct {
		Sampler *reference
		Target  gltfTarget
	}
	Samplers []gltfSampler
}

type gltfTarget struct {
	Node       *reference
	Path       string
	Extensions struct {
		Pointer struct{ Pointer string } `json:"KHR_animation_pointer"`
	}
}

type gltfSampler struct {
	Input, Output *reference
	Interpolation string
}

type gltfCamera struct {
	Name, Type                string
	Perspective, Orthographic struct{ YFov, AspectRatio, XMag, YMag, ZNear, ZFar float32 }
}

type gltfLight struct {
	Name, Type string
	Color      []float32
	Intensity  *float32
	Range      float32
	Spot       struct {
		InnerConeAngle float32
		OuterConeAngle *float32
	}
}
