package models_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/models"
)

func TestABadGLTFIsRefusedWithItsCause(t *testing.T) {
	triangle := func(old, changed string) string {
		return strings.Replace(gltf(`"accessors":[`+triangleAccessor+`,{"bufferView":1,"componentType":5121,"count":1,"type":"SCALAR"}],`+triangleMesh, triangleBytes, "\x03"), old, changed, 1)
	}
	for want, text := range map[string]string{
		"line 2, column 11": gltf(`"nodes":[1}`),
		"no asset.version":  `{}`,
		"glTF 1.0":          `{"nodes":{"a":{}},"scene":"a","asset":{"version":"1.0"}}`,
		"cut short":         binaryTriangle[:len(binaryTriangle)-10],
		"mesh 0: primitive 0: accessor 0: it ends":     triangle(`"count":3`, `"count":4`),
		"line 2, column 59: -3 is not":                 triangle(`"count":3`, `"count":-3`),
		"index 3 is past its 3 vertices":               triangle(`"attributes"`, `"indices":1,"attributes"`),
		"NORMAL has 1 values for 3 vertices":           triangle(`"POSITION":0`, `"POSITION":0,"NORMAL":1`),
		`its type is "SCALAR"`:                         triangle(`"POSITION":0`, `"POSITION":1`),
		"there is no material 2":                       triangle(`"attributes"`, `"material":2,"attributes"`),
		"its data is cut short: it has 36 bytes of 99": triangle(`"byteLength":36`, `"byteLength":99`),
		"sparse index 3 is past":                       triangle(`"count":3`, `"count":3,"sparse":{"count":1,"indices":{"bufferView":1,"componentType":5121},"values":{"bufferView":0}}`),
		"outside the source":                           texturedTriangle("", `"uri":"file:///art/a.png"`),
		"form a ring":                                  gltf(`"nodes":[{"children":[1]},{"children":[0]}]`),
		"child twice":                                  gltf(`"nodes":[{"children":[2]},{"children":[2]},{}]`),
		"6 numbers for 2 keys of scale":                strings.Replace(riggedModel, `"output":1`, `"output":1,"interpolation":"CUBICSPLINE"`, 1),
	} {
		_ = fixture.Refused[*models.Model](with(t, fixture.Files{"a.gltf": text}), "a.gltf", "a.gltf", want)
	}
}

func TestARequiredExtensionThatIsLackingIsNamed(t *testing.T) {
	const names = `["KHR_draco_mesh_compression","KHR_texture_transform","KHR_texture_basisu"]`
	r := with(t, fixture.Files{"required.gltf": gltf(`"extensionsRequired":` + names), "used.gltf": gltf(`"extensionsUsed":` + names)})
	if err := fixture.Refused[*models.Model](r, "required.gltf", "KHR_draco_mesh_compression and KHR_texture_basisu"); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("%v is not ErrUnsupported", err)
	}
	fixture.Load[*models.Model](r, "used.gltf")
}

func TestABadOBJIsRefusedWithItsLine(t *testing.T) {
	for want, text := range map[string]string{
		"line 4: there is no vertex 4; the file has 3":    threeVertices + "f 1 2 4",
		"line 6: there is no vertex -4":                   threeVertices + "f 1 \\\n2 3\nf -1 -2 -4",
		"counts them from 1":                              threeVertices + "f 0 1 2",
		"line 5: there is no normal 2":                    threeVertices + "vn 0 0 1\nf 1//2 2 3",
		"a face needs 3 corners":                          threeVertices + "f 1 2",
		"line 1: v has 2 of the 3 numbers":                "v 1 2",
		`v has "one", which is not a number`:              "v one 2 3",
		"no OBJ statement":                                "Dear diary",
		`material library bad.mtl: line 2: kd has "blue"`: "mtllib bad.mtl",
		"broken.png": texturedOBJ,
	} {
		r := with(t, fixture.Files{"a.obj": text, "bad.mtl": "newmtl a\nKd blue", "a.mtl": "newmtl wood\nmap_Kd broken.png", "broken.png": redPNG[:20]})
		_ = fixture.Refused[*models.Model](r, "a.obj", "a.obj", want)
	}
}

func TestAnImpostorIsNamedInEveryPlace(t *testing.T) {
	for want, text := range fixture.Impostors {
		r := with(t, fixture.Files{"a.glb": text, "b.obj": text, "m/a.gltf": externalTriangle, "m/100%.bin": text, wallPath: redPNG, "a.obj": texturedOBJ, "a.mtl": text})
		for _, name := range []string{"a.glb", "b.obj", "m/a.gltf"} {
			_ = fixture.Refused[*models.Model](r, name, want)
		}
		if want == "empty" { // exporters write one for a model without materials
			fixture.Load[*models.Model](r, "a.obj")
			fixture.Equal(t, "warned", r.Logged("a.mtl", want), true)
		} else {
			_ = fixture.Refused[*models.Model](r, "a.obj", "a.mtl", want)
		}
	}
}

func TestInputPastALimitIsRefusedByName(t *testing.T) {
	for _, c := range []struct {
		limits           models.Limits
		name, text, want string
	}{
		{models.Limits{}, "a.gltf", gltf(`"accessors":[{"componentType":5126,"count":1e30,"type":"VEC3"}],` + triangleMesh), "MaxVertices is 16777216"},
		{models.Limits{}, "a.gltf", gltf(`"accessors":[{"componentType":5126,"count":1e9,"type":"MAT4"}]`), "MaxBytes is 536870912"},
		{models.Limits{}, "a.gltf", gltf(`"extras":` + strings.Repeat("[", 200)), "nesting limit is 128"},
		{models.Limits{MaxBytes: 90}, "a.gltf", fiveVertices(5), "MaxBytes is 90"},
		{models.Limits{MaxPixels: 3}, "a.glb", binaryTriangle, "MaxPixels is 3"},
		{models.Limits{MaxValues: 20}, "a.gltf", riggedModel, "MaxValues is 20"},
		{models.Limits{MaxVertices: 3}, "a.obj", squareOBJ, "MaxVertices is 3"},
		{models.Limits{MaxVertices: 5}, "a.obj", threeVertices + "f 1 2 3\ng other\nf 1 2 3", "MaxVertices is 5"},
		{models.Limits{MaxBytes: 100}, "a.obj", squareOBJ, "MaxBytes is 100"},
		{models.Limits{MaxValues: 300}, "a.obj", "mtllib a.mtl b.mtl", "MaxValues is 300"},
		{models.Limits{MaxPolygonSteps: 1 << 20}, "a.obj", threeVertices + "l" + strings.Repeat(" 1 2", 5000), "MaxPolygonSteps"},
		{models.Limits{MaxPolygonSteps: 100}, "a.obj", polygonOBJ(star(rand.New(rand.NewPCG(1, 2)), 50)), "MaxPolygonSteps is 100"},
	} {
		r := fixture.New(t, fixture.Files{c.name: c.text}, models.ModuleWith(c.limits))
		if err := fixture.Refused[*models.Model](r, c.name, c.want); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%v is not ErrTooLarge", err)
		}
	}
}

func TestEmbeddedPicturesOfAnyFormatAreCountedBeforeAnyIsDecoded(t *testing.T) {
	picture := `{"uri":"data:image/gif;base64,` + fixture.WideGIF + `"}`
	text := gltf(`"images":[` + picture + "," + picture + `],"textures":[{"source":0},{"source":1}]`)
	fuzzcheck.Frugal(t, 0)
	r := fixture.New(t, fixture.Files{"a.gltf": text}, models.ModuleWith(models.Limits{MaxPixels: 1 << 24}))
	_ = fixture.Refused[*models.Model](r, "a.gltf", "models.Limits.MaxPixels")
}

func TestALimitThatIsNotPositiveIsItsDefaultAndTheLargestRefusesNothing(t *testing.T) {
	for _, limits := range fixture.GenerousLimits[models.Limits]() {
		files := fixture.Files{"a.gltf": riggedModel, "a.glb": binaryTriangle, "a.obj": polygonOBJ(star(rand.New(rand.NewPCG(1, 2)), 50))}
		r := fixture.New(t, files, models.ModuleWith(limits))
		for name := range files {
			fixture.Load[*models.Model](r, name)
		}
	}
	huge := fixture.Files{"a.gltf": gltf(`"accessors":[{"componentType":5126,"count":1e9,"type":"MAT4"}]`)}
	_ = fixture.Refused[*models.Model](fixture.New(t, huge, models.ModuleWith(models.Limits{MaxBytes: -1})), "a.gltf", "MaxBytes is 536870912")
}

func TestALongGLTFListIsRefusedBeforeItIsRead(t *testing.T) {
	shapes := []string{
		`"meshes":[{"primitives":[@]}]`, `"meshes":[{"PRIMITIVES":[@]}]`, `"meshes":[{"pr\u0069mitives":[@]}]`,
		`"meshes":[{"primitives":[{"targets":[@]}]}]`, `"animations":[{"channels":[@]}]`, `"animations":[{"samplers":[@]}]`,
		`"extensions":{"KHR_lights_punctual":{"lights":[@]}}`, `"materials":[@],"materials":[]`,
	}
	for list := range strings.FieldsSeq("accessors animations buffers bufferViews cameras extensionsRequired images materials meshes nodes samplers scenes skins textures") {
		shapes = append(shapes, `"`+list+`":[@]`)
	}
	refused := func(limits models.Limits, members, want string) {
		r := fixture.New(t, fixture.Files{"a.gltf": gltf(members)}, models.ModuleWith(limits))
		if err := fixture.Refused[*models.Model](r, "a.gltf", "entries", want); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%.40s: %v is not ErrTooLarge", members, err)
		}
	}
	for _, shape := range shapes {
		for _, entry := range []string{"0", "null", "{}"} {
			refused(models.Limits{MaxValues: 800}, strings.Replace(shape, "@", strings.Repeat(entry+",", 100)+entry, 1), "MaxValues is 800")
		}
	}
	refused(models.Limits{}, `"materials":[`+strings.Repeat("0,", 2_000_000)+"0]", "MaxValues is 2097152")
}

func TestNumbersAndTextAreNotGLTFEntries(t *testing.T) {
	nodes := `"nodes":[` + strings.Repeat(`{},`, 99) + `{"name":"\",,,","translation":[1,2,3],"extras":[1,2,3]}]`
	r := fixture.New(t, fixture.Files{"a.gltf": gltf(nodes)}, models.ModuleWith(models.Limits{MaxValues: 800}))
	fixture.Equal(t, "nodes", len(fixture.Load[*models.Model](r, "a.gltf").Nodes), 100)
}

func FuzzGLTF(f *testing.F) {
	fuzz(f, "a.gltf", "a.gltf", embeddedTriangle, packedModel, riggedModel, instancedModel, pointerModel, fiveVertices(5))
}

func FuzzGLB(f *testing.F) {
	fuzz(f, "a.glb", "a.glb", binaryTriangle, glb(fiveVertices(2), ""), string(read(f, "testdata", "opt.glb")))
}

func FuzzOBJ(f *testing.F) {
	fuzz(f, "a.obj", "a.obj", squareOBJ, texturedOBJ+"s 1\nf -1 -2 \\\n-3\nl 1 2\np 1\nv 1 1 1 0 0 0", polygonOBJ(star(rand.New(rand.NewPCG(1, 2)), 9)))
}

func FuzzMTL(f *testing.F) {
	fuzz(f, "a.mtl", "a.obj", strings.Replace(woodMTL, "café ", "", 1), "newmtl wood\nrefl -type cube_top C:\\a\\b.png\nPr 1\nTf xyz 1")
}

// fuzz varies one file and loads a model, which must fail cleanly or be whole.
func fuzz(f *testing.F, file, model string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		fuzzcheck.Frugal(t, len(content))
		files := fixture.Files{"a.obj": texturedOBJ, "a.mtl": woodMTL, "b.png": redPNG}
		files[file] = content
		r := fixture.New(t, files, models.ModuleWith(models.Limits{MaxBytes: 1 << 20, MaxPixels: 1 << 16}))
		if m, err := fixture.Try[*models.Model](r, model); err == nil {
			checkWhole(t, m)
		}
	})
}
