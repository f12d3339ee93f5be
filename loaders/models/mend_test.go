package models_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/models"
)

func TestAFlatMatrixKeepsItsRotation(t *testing.T) {
	n := fixture.Load[*models.Model](samples(t), "flatmat.gltf").Nodes[0]
	near(t, "a quarter turn about Z", append(n.Rotation[:], n.Scale[:]...), []float32{0, 0, math.Sqrt2 / 2, math.Sqrt2 / 2, 1, 1, 0})
	for _, rotation := range [][4]float32{{0, 0, 0, 1}, {0, 0.8, 0.6, 0}, {0.2, 0.4, 0.8, 0.4}, {0.5, 0.5, 0.5, 0.5}, {0.5, 0.5, 0.5, -0.5}} {
		for flat := 1; flat < 8; flat++ {
			want := models.Compose([3]float32{}, rotation, [3]float32{float32(^flat & 1), float32(^flat & 2), float32(^flat & 4)})
			n := loadText(t, "a.gltf", gltf(`"nodes":[{"matrix":`+strings.ReplaceAll(fmt.Sprint(want), " ", ",")+`}]`)).Nodes[0]
			got := models.Compose(n.Translation, n.Rotation, n.Scale)
			near(t, fmt.Sprint(rotation, flat), got[:], want[:])
			if rotation[3] == 1 {
				fixture.Equal(t, "no turn", n.Rotation, rotation)
			}
		}
	}
}

func TestSmallDeparturesFromGLTFAreMendedWithAWarning(t *testing.T) {
	type model = *models.Model
	mesh := func(members, accessor, data string) string {
		return gltf(`"accessors":[`+triangleAccessor+`,{"bufferView":1,`+accessor+`}],"meshes":[{"primitives":[{`+members+`}]}]`, triangleBytes, data)
	}
	extra := func(name, accessor, data string) string {
		return mesh(`"attributes":{"POSITION":0,"`+name+`":1}`, accessor, data)
	}
	first := func(m model) models.Primitive { return m.Meshes[0].Primitives[0] }
	const floats = `"componentType":5126,"count":3,"type":`
	numbers := little([]float32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12})
	for _, c := range []struct {
		text, warning string
		get           func(model) any
		want          any
	}{
		{string(read(t, "testdata", "skeleton-1.gltf")), `at="skin 0"`, func(m model) any { return m.Skins[0].Skeleton }, models.None},
		{gltf(`"nodes":[{"mesh":-1,"skin":-1,"camera":-1}]`), "count=3", func(m model) any { return m.Nodes[0].Mesh }, models.None},
		{mesh(`"indices":-1,"material":-1,"attributes":{"POSITION":0,"NORMAL":-1}`, floats+`"VEC3"`, numbers), "-1", func(m model) any { return m.TriangleCount() }, 1},
		{gltf(`"materials":[{"normalTexture":{"index":-1}}]`), "-1", func(m model) any { return m.Materials[0].NormalMap == nil }, true},
		{gltf(`"samplers":[{"minFilter":-1}],"textures":[{"sampler":0}]`), "-1", func(m model) any { return m.Textures[0].MinFilter }, models.Filter(0)},
		{gltf(`"materials":[{"pbrMetallicRoughness":{"baseColorFactor":[1,0,0]}}]`), "baseColorFactor", func(m model) any { return m.Materials[0].BaseColor }, [4]float32{1, 0, 0, 1}},
		{gltf(`"materials":[{"alphaMode":"blend"}]`), "alphaMode", func(m model) any { return m.Materials[0].AlphaMode }, "BLEND"},
		{gltf(`"nodes":[{"matrix":[],"scale":[]}]`), "wrong number", func(m model) any { return m.Nodes[0].World }, models.Matrix{0: 1, 5: 1, 10: 1, 15: 1}},
		{gltf(`"nodes":[{"rotation":[0,2,0,0]}]`), "length 1", func(m model) any { return m.Nodes[0].Rotation }, [4]float32{1: 2}},
		{gltf(`"nodes":[{"children":[1,1]},{}]`), "child twice", func(m model) any { return m.Nodes[0].Children }, []int{1}},
		{gltf(`"scene":1,"scenes":[{}]`), "scene to show", func(m model) any { return m.Scene }, 0},
		{strings.Replace(embeddedTriangle, `"byteLength":36`, `"byteLength":38`, 1), "padding", func(m model) any { return m.TriangleCount() }, 1},
		{extra("JOINTS_0", floats+`"VEC4"`, numbers), "joints", func(m model) any { return first(m).Joints[0][2] }, [4]uint16{9, 10, 11, 12}},
		{extra("TANGENT", floats+`"VEC3"`, numbers), "handedness", func(m model) any { return first(m).Tangents[1] }, [4]float32{4, 5, 6, 1}},
		{extra("_HEAT", `"componentType":5126,"count":5,"type":"VEC2"`, numbers), "_HEAT", func(m model) any { return first(m).Custom["_HEAT"] }, []float32{1, 2, 3, 4, 5, 6}},
		{extra("COLOR_0", `"componentType":5121,"count":3,"type":"VEC3"`, "\xff\x33\x00......"), "normalized", func(m model) any { return first(m).Colors[0][0] }, [4]float32{1, 0.2, 0, 1}},
		{extra("TEXCOORD_1", floats+`"VEC2"`, numbers), "TEXCOORD_1", func(m model) any { return len(first(m).TexCoords) }, 0},
		{mesh(`"attributes":{"NORMAL":1}`, floats+`"VEC3"`, numbers), "no positions", func(m model) any { return m.TriangleCount() }, 0},
		{fiveVertices(4), "complete no", func(m model) any { return m.TriangleCount() }, 1},
		{strings.ReplaceAll(pointerModel, `"count":2`, `"count":0`), "no keys", func(m model) any { return len(m.Animations[0].Channels) }, 0},
		{riggedModel, "property=pointer", func(m model) any { return len(m.Animations[0].Channels) }, 2},
		{texturedTriangle(`"uri":"C:\\art\\a.bin",`, `"uri":"../../art/a.png"`), "beside the model", func(m model) any { return m.Textures[0].Path }, "a.png"},
	} {
		env := with(t, fixture.Files{"a.gltf": c.text, "a.bin": triangleBytes, "a.png": redPNG})
		m := fixture.Load[model](env, "a.gltf")
		checkWhole(t, m)
		fixture.Equal(t, c.warning, []any{c.get(m), env.Logged("WARN", c.warning)}, []any{c.want, true})
	}
}

func TestAnOldGLTFIsNamedWhereverItsVersionStands(t *testing.T) {
	long := `"scenes":{"main":{"name":"` + strings.Repeat("a", 9000) + `"}},"scene":"main",`
	for text, version := range map[string]string{
		string(read(t, "testdata", "v08.gltf")):                  "glTF 0.8;",
		`{` + long + `"asset":{"generator":"","version":1}}`:     "glTF 1;",
		`{"asset":{},` + long + `"meshes":{},"version":"0.7"}`:   "glTF 0.7;",
		`{` + long + `"accessors":{}}`:                           "glTF 1.0 or older;",
		`{"accessors":[{"count":-5}],"asset":{"version":"3.0"}}`: "glTF 3.0;",
	} {
		_ = fixture.Refused[*models.Model](with(t, fixture.Files{"a.gltf": text}), "a.gltf", version, "export it as glTF 2.0")
	}
	fixture.Equal(t, "2.0 as a number", len(loadText(t, "a.gltf", `{"nodes":[{}],"asset":{"version":2.0}}`).Nodes), 1)
}

func TestAPathThatLeavesTheSourceIsNamedWithThatCause(t *testing.T) {
	const cause = "leaves the source's root"
	env := with(t, fixture.Files{
		"buffer.gltf":  texturedTriangle(`"uri":"../art/s.bin",`, `"uri":"`+dataURI(redPNG)+`"`),
		"picture.gltf": texturedTriangle(`"uri":"`+dataURI(triangleBytes)+`",`, `"uri":"../art/s.png"`),
		"a.obj":        "mtllib ../art/b.mtl\n" + texturedOBJ, "a.mtl": "newmtl wood\nmap_Kd ../art/wood.png",
	})
	_ = fixture.Refused[*models.Model](env, "buffer.gltf", "../art/s.bin", cause)
	_ = fixture.Refused[*models.Model](env, "picture.gltf", "../art/s.png", cause)
	fixture.Load[*models.Model](env, "picture.gltf", assets.With(models.Params{SkipImages: true}))
	fixture.Load[*models.Model](env, "a.obj")
	for _, name := range []string{"../art/s.png", "../art/b.mtl", "../art/wood.png"} {
		fixture.Equal(t, "warned of "+name, env.Logged("WARN", name, cause), true)
	}
}

const mappedOBJ = "mtllib a.mtl\nusemtl wood\nvt 0 0\n" + threeVertices + "f 1/1 2/1 3/1\n"

func TestAMaterialThatWouldBeBlackOrInvisibleIsNamed(t *testing.T) {
	for statements, warning := range map[string]string{
		"illum 4\nKd 0 0 0\nmap_Kd t.png":    "map_Kd black",
		"Ke 0 0 0\nmap_Ke t.png":             "hides its map_Ke",
		"d 0":                                "d 0",
		"Tr 1":                               "Tr 1",
		"Kd spectral oak.rfl":                "kd spectral",
		"map_Kd -mm 0.5 2 t.png":             "map_kd -mm",
		"Kd 1 0 0\nnewmtl wood\nKd 0 1 0":    "defined twice",
		"Kd 1 0 0\nnewmtl wood\nKd 1 0 0":    "",
		"Kd 0 0 0\nd 1\nTr 1\nnewmtl b\nd 0": "",
		"map_Kd -mm 0 1 -imfchan l t.png\n":  "",
	} {
		env := with(t, fixture.Files{"a.obj": mappedOBJ, "a.mtl": "newmtl wood\n" + statements, "t.png": redPNG})
		fixture.Load[*models.Model](env, "a.obj")
		fixture.Equal(t, statements, env.Logged("WARN", "material=wood", warning), warning != "")
	}
}

func TestAnEmissiveMapShowsAndUnknownStatementsAreKept(t *testing.T) {
	env := with(t, fixture.Files{"a.obj": mappedOBJ, "a.mtl": "newmtl wood\nmap_Ke t.png\nPc 0.5", "t.png": redPNG})
	wood := fixture.Load[*models.Model](env, "a.obj").Materials[0]
	fixture.Equal(t, "material", []any{wood.Emissive, wood.MTL.Other}, []any{[3]float32{1, 1, 1}, map[string]string{"pc": "0.5"}})
}

func TestGeometryThatWouldBeBlackOrInvisibleGetsAWarning(t *testing.T) {
	for text, warning := range map[string]string{
		"v 0 0 0 0 0 0":   "is black",
		"v 0 0 0 1 1 1 0": "invisible",
		"v 0 0 0 255 9 0": "255",
		threeVertices + "vn 0 0 0\nf 1//1 2//1 3//1": "normals are all zero",
		threeVertices + "call other.obj":             "first=call",
		threeVertices + "l 1":                        "one corner",
		texturedOBJ:                                  "no texture coordinates",
		mappedOBJ + "lod 3":                          "",
	} {
		env := with(t, fixture.Files{"a.obj": text, "a.mtl": "newmtl wood\nmap_Kd t.png", "t.png": redPNG})
		fixture.Load[*models.Model](env, "a.obj")
		fixture.Equal(t, text, env.Logged("WARN", warning), warning != "")
	}
}

func TestNamesInAnotherCodePageGetAWarning(t *testing.T) {
	const cyrillic = "\xc4\xe5\xf0\xe5\xe2\xee"
	env := with(t, fixture.Files{
		"a.gltf": gltf(`"nodes":[{"name":"` + cyrillic + `"}]`), "b.obj": "o " + cyrillic, "a.obj": texturedOBJ, "a.mtl": "newmtl " + cyrillic,
	})
	for _, name := range []string{"a.gltf", "b.obj", "a.obj"} {
		fixture.Load[*models.Model](env, name)
		fixture.Equal(t, name, env.Logged("WARN", "1252", "path="+name), true)
	}
}

func TestAnyNumberMayBeMinusOneOrZeroAndTheModelIsWholeOrRefused(t *testing.T) {
	env, loaded := with(t, nil), 0
	for seed, text := range []string{embeddedTriangle, packedModel, riggedModel, instancedModel, pointerModel} {
		for _, at := range regexp.MustCompile(`[:[](\d+)[,\]}]`).FindAllStringSubmatchIndex(text, -1) {
			for _, number := range []string{"-1", "0"} {
				name := fmt.Sprint(seed, " ", at[2], " ", number, ".gltf")
				env.Save(name, text[:at[2]]+number+text[at[3]:])
				if m, err := fixture.Try[*models.Model](env, name); err == nil {
					checkWhole(t, m)
					loaded++
				}
			}
		}
	}
	if loaded == 0 {
		t.Error("none loaded")
	}
}
