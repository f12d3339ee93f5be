package models_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/models"
)

func samples(t *testing.T) *fixture.Env {
	env, _ := fixture.Dir(t, "testdata", models.Module())
	return env
}

func handling(extensions string) assets.LoadOption {
	return assets.With(models.Params{Extensions: extensions})
}

// leftEdges returns, in order, where each triangle that a plain renderer draws begins along X.
func leftEdges(m *models.Model) (edges []float32) {
	for _, n := range m.Nodes {
		if n.Mesh == models.None {
			continue
		}
		for _, p := range m.Meshes[n.Mesh].Primitives {
			for v := range slices.Chunk(p.Indices, 3) {
				x := func(corner int) float32 { return n.World.Apply(p.Positions[v[corner]])[0] }
				edges = append(edges, float32(math.Round(float64(min(x(0), x(1), x(2)))*100)/100))
			}
		}
	}
	slices.Sort(edges)
	return edges
}

func TestInstancedAndCompressedTrianglesAreAllDrawn(t *testing.T) {
	env := samples(t)
	for _, name := range []string{"gt_instance.gltf", "opt.glb"} {
		m := fixture.Load[*models.Model](env, name)
		checkWhole(t, m)
		fixture.Equal(t, name, leftEdges(m), []float32{0, 10, 20, 30, 40, 50})
	}
	fixture.Equal(t, "warned", env.Logged("WARN"), false)
}

var instancedModel = gltf(`"extensionsRequired":["EXT_mesh_gpu_instancing"],`+triangleMesh+`,
	"accessors":[`+triangleAccessor+`,{"bufferView":1,"componentType":5120,"normalized":true,"count":2,"type":"VEC4"},
		{"bufferView":0,"byteOffset":12,"componentType":5126,"count":2,"type":"VEC3"},{"bufferView":2,"componentType":5126,"count":2,"type":"SCALAR"}],
	"nodes":[{"name":"tree","mesh":0,"translation":[5,0,0],"children":[1],"extensions":{"EXT_mesh_gpu_instancing":{"attributes":{"ROTATION":1,"SCALE":2,"_ID":3}}}},{}],
	"animations":[{"samplers":[{"input":3,"output":3}],"channels":[{"sampler":0,"target":{"node":0,"path":"weights"}}]}]`,
	triangleBytes, little([]int8{0, 0, 127, 0, 0, 0, 0, 127}), little([]float32{7, 8}))

func TestInstancesBecomeChildrenUnlessTheRendererHandlesThem(t *testing.T) {
	env := with(t, fixture.Files{"a.gltf": instancedModel})
	want := models.Instances{
		Local:  []models.Matrix{{0: -1, 15: 1}, {5: 2, 10: -1, 15: 1}},
		Custom: map[string][]float32{"_ID": {7, 8}},
	}
	kept := fixture.Load[*models.Model](env, "a.gltf", handling("EXT_mesh_gpu_instancing"))
	fixture.Equal(t, "kept", []any{len(kept.Nodes), kept.Nodes[0].Mesh, *kept.Nodes[0].Instances}, []any{2, 0, want})

	m := fixture.Load[*models.Model](env, "a.gltf")
	want.Nodes = []int{2, 3}
	fixture.Equal(t, "parent", []any{m.Nodes[0].Mesh, m.Nodes[0].Children, *m.Nodes[0].Instances}, []any{models.None, []int{1, 2, 3}, want})
	child := m.Nodes[2]
	fixture.Equal(t, "child", []any{child.Name, child.Parent, child.Mesh, child.World.Apply([3]float32{1, 1, 1})}, []any{"tree", 0, 0, [3]float32{4, 0, 0}})
	var animated []int
	for _, c := range m.Animations[0].Channels {
		animated = append(animated, c.Node)
	}
	fixture.Equal(t, "nodes whose morph weights move", animated, []int{0, 2, 3})
}

func TestExtrasAreReachableWhereverTheyStand(t *testing.T) {
	m := fixture.Load[*models.Model](samples(t), "extras.gltf")
	keep := func(what string) models.Annotation {
		return models.Annotation{Extras: []byte(`{"keep": "` + what + `"}`)}
	}
	root := keep("root")
	root.Extensions = map[string]json.RawMessage{"KHR_lights_punctual": []byte(`{"lights": [{"type": "point", "extras": {"keep": "light"}}]}`)}
	fixture.Equal(t, "annotations", m.Annotations, map[string]models.Annotation{
		"": root, "/animations/0": keep("loop"), "/cameras/0": keep("camera"), "/meshes/0/primitives/0": keep("primitive"),
		"/extensions/KHR_lights_punctual/lights/0": keep("light"),
	})

	m = loadText(t, "a.gltf", `{"samplers":[{},{"extras":[{"extras":1,"extensions":{"a":1}}]}],"skins":[{"extras":"bones"}],
		"materials":[{"extensions":{"ACME_a/b":{"map":{"extras":2}}}}],"asset":{"version":"2.0","extras":true}}`)
	fixture.Equal(t, "annotations", m.Annotations, map[string]models.Annotation{
		"/asset":                                {Extras: []byte("true")},
		"/samplers/1":                           {Extras: []byte(`[{"extras":1,"extensions":{"a":1}}]`)},
		"/skins/0":                              {Extras: []byte(`"bones"`)},
		"/materials/0":                          {Extensions: map[string]json.RawMessage{"ACME_a/b": []byte(`{"map":{"extras":2}}`)}},
		"/materials/0/extensions/ACME_a~1b/map": {Extras: []byte("2")},
	})
}

func TestAnExtensionIsAppliedAcceptedOrNamed(t *testing.T) {
	const transmission = "KHR_materials_transmission"
	env := samples(t)
	if err := fixture.Refused[*models.Model](env, "transm_req.gltf", transmission, "Params.Extensions"); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("%v is not ErrUnsupported", err)
	}
	m := fixture.Load[*models.Model](env, "transm_req.gltf", handling("KHR_materials_ior, "+transmission))
	fixture.Equal(t, "accepted", []any{string(m.Materials[0].Extensions[transmission]), env.Logged("WARN")}, []any{`{"transmissionFactor": 1}`, false})

	env = with(t, fixture.Files{"a.gltf": gltf(`"nodes":[{"extensions":{"KHR_node_visibility":{},"MSFT_lod":{},"KHR_xmp_json_ld":{},"ACME_known":{}}}]`)})
	fixture.Load[*models.Model](env, "a.gltf", handling("ACME_known"))
	fixture.Equal(t, "named", env.Logged("WARN", `extensions="KHR_node_visibility, MSFT_lod"`), true)
}

func TestDracoIsRefusedRatherThanReadAsZeros(t *testing.T) {
	const draco = "KHR_draco_mesh_compression"
	env := with(t, fixture.Files{"a.gltf": strings.Replace(fiveVertices(4), `"mode"`, `"extensions":{"`+draco+`":{}},"mode"`, 1)})
	_, err := fixture.Try[*models.Model](env, "a.gltf", handling(draco))
	fixture.Mentions(t, err, "mesh 0", draco)
}

func TestAnAcceptedExtensionsPictureIsHandedOverEncoded(t *testing.T) {
	env := with(t, fixture.Files{"a.gltf": gltf(`"images":[{"uri":"` + dataURI("KTX") + `"},{"uri":"wall.ktx2"},{"uri":"` + dataURI(redPNG) + `"}],
		"textures":[{"source":2,"extensions":{"KHR_texture_basisu":{"source":0}}},{"extensions":{"KHR_texture_basisu":{"source":1}}}]`)})
	textures := fixture.Load[*models.Model](env, "a.gltf", handling("KHR_texture_basisu")).Textures
	fixture.Equal(t, "accepted", []any{textures[0].Encoded, textures[0].Pixels == nil, textures[1].Path, env.Logged("WARN")}, []any{"KTX", true, "wall.ktx2", false})
	textures = fixture.Load[*models.Model](env, "a.gltf").Textures
	fixture.Equal(t, "fallback", []any{textures[0].Pixels.NRGBAAt(0, 0), env.Logged("WARN", "no picture", "texture 1")}, []any{red, true})
}

var pointerModel = gltf(`"nodes":[{}],"accessors":[{"componentType":5126,"count":2,"type":"SCALAR"},{"componentType":5126,"count":2,"type":"VEC3"}],
	"animations":[{"samplers":[{"input":0,"output":1}],"channels":[
		{"sampler":0,"target":{"path":"pointer","extensions":{"KHR_animation_pointer":{"pointer":"/nodes/0/scale"}}}},
		{"sampler":0,"target":{"path":"pointer","extensions":{"KHR_animation_pointer":{"pointer":"/materials/0/emissiveFactor"}}}}]}]`)

func TestAnimationPointersReachACallerThatHandlesThem(t *testing.T) {
	env := with(t, fixture.Files{"a.gltf": pointerModel})
	scale := models.Channel{Property: "scale", Interpolation: "LINEAR", Times: make([]float32, 2), Values: make([]float32, 6), Width: 3}
	glow := scale
	glow.Node, glow.Property = models.None, "/materials/0/emissiveFactor"
	fixture.Equal(t, "handled", fixture.Load[*models.Model](env, "a.gltf", handling("KHR_animation_pointer")).Animations[0].Channels, []models.Channel{scale, glow})
	fixture.Equal(t, "not handled", fixture.Load[*models.Model](env, "a.gltf").Animations[0].Channels, []models.Channel{scale})
	fixture.Equal(t, "warned", env.Logged("WARN", "KHR_animation_pointer"), true)
}

func TestInstancesAndCompressedViewsMeetTheLimitBeforeTheyAreMade(t *testing.T) {
	for _, members := range []string{
		`"bufferViews":[{"extensions":{"EXT_meshopt_compression":{"count":1e9,"byteStride":4}}}]`,
		`"meshes":[{}],"accessors":[{"componentType":5126,"count":1e7,"type":"VEC3"}],"nodes":[{"mesh":0,"extensions":{"EXT_mesh_gpu_instancing":{"attributes":{"SCALE":0}}}}]`,
	} {
		if err := fixture.Refused[*models.Model](with(t, fixture.Files{"a.gltf": gltf(members)}), "a.gltf", "MaxBytes"); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%v is not ErrTooLarge", err)
		}
	}
}
