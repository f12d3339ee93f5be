package growthtest

import (
	"fmt"
	"strings"

	"github.com/larder-go/larder/loaders/models"
)

func init() {
	model := as[*models.Model](models.Module())
	const gltf = `{"asset":{"version":"2.0"},`
	cases = append(cases,
		growthCase{"glb/meshopt", 100, compressedCloud, "a.glb", model},
		patterned("gltf/instances", 2000, "a.gltf", model, gltf+`"meshes":[{}],"accessors":[{"componentType":5126,"count":^,"type":"VEC3"}],`+
			`"nodes":[{"mesh":0,"extensions":{"EXT_mesh_gpu_instancing":{"attributes":{"SCALE":0}}}}]}`),
		patterned("gltf/annotations", 1000, "a.gltf", model, gltf+`"nodes":[«{"extras":$,"extensions":{"ACME_$":{}}},»]}`),
	)
}

// compressedCloud has blocks of 256 points, in which each of a point's 12 bytes has 16 groups of whole deltas.
func compressedCloud(blocks int) files {
	plane := "\xff\xff\xff\xff" + string(noiseBytes(256, 0x0f))
	stream := "\xa0" + strings.Repeat(plane, 12*blocks) + string(make([]byte, 32))
	text := fmt.Sprintf(`{"asset":{"version":"2.0"},"buffers":[{"byteLength":%d}],"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}],`+
		`"bufferViews":[{"extensions":{"EXT_meshopt_compression":{"buffer":0,"byteLength":%[1]d,"byteStride":12,"count":%d,"mode":"ATTRIBUTES","filter":"EXPONENTIAL"}}}],`+
		`"accessors":[{"bufferView":0,"componentType":5126,"count":%[2]d,"type":"VEC3"}]}`, len(stream), 256*blocks)
	return files{"a.glb": "glTF\x02\x00\x00\x00\x00\x00\x00\x00" + chunked("", "JSON", text) + chunked("", "BIN\x00", stream)}
}
