package limittest

func init() {
	const byteLimit = "536870912"
	excesses = append(excesses, []excess{
		{"glTF meshopt view", "a.gltf", byteLimit, file(gltfStart, `"bufferViews":[{"extensions":{"EXT_meshopt_compression":{"count":1000000000,"byteStride":16}}}]}`)},
		{"glTF instances", "a.gltf", byteLimit, file(gltfStart, `"meshes":[{}],"accessors":[{"componentType":5126,"type":"VEC3","count":100000}],"nodes":[`,
			repeat(`{"mesh":0,"extensions":{"EXT_mesh_gpu_instancing":{"attributes":{"SCALE":0}}}},`, 10_000), "{}]}")},
		{"glTF annotations", "a.gltf", byteLimit, file(gltfStart, `"`, repeat("a", 1<<20), `":[`, repeat(`{"extras":0},`, 200_000), "{}]}")},
	}...)
}
