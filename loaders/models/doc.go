// Package models loads 3D models: glTF 2.0 (.gltf, .glb) and Wavefront OBJ (.obj) with its MTL materials.
//
//	err := m.Install(models.Module())
//	fox, err := assets.Load[*models.Model](m, "models/fox.glb").Wait(ctx)
//	for _, node := range fox.Nodes {
//		if node.Mesh == models.None {
//			continue
//		}
//		for _, p := range fox.Meshes[node.Mesh].Primitives {
//			draw(node.World, p.Positions, p.Indices, fox.Material(p.Material))
//		}
//	}
//
// Both formats give the same [Model], in glTF's conventions: front faces wind
// counter-clockwise, and texture coordinates start at a picture's top left.
// Strips, fans, loops and polygons become lists, and packed numbers become float32.
//
// Textures in files of their own are assets: models share them, and saving a
// texture, a buffer or a material library rebuilds the models that use it.
//
// # glTF
//
// These extensions are applied: EXT_meshopt_compression, KHR_meshopt_compression,
// EXT_mesh_gpu_instancing (see [Instances]), EXT_texture_webp, KHR_lights_punctual,
// KHR_materials_emissive_strength, KHR_materials_unlit, KHR_mesh_quantization and
// KHR_texture_transform. Any other is named in a warning, and a file that requires one
// fails with an error that names it and matches [errors.ErrUnsupported], unless [Params]
// says that your renderer handles it. Vertices that are stored only with Draco always fail.
//
// The extras and extensions of every object are in [Model.Annotations]. Small departures
// from the specification, such as an index of -1 for none, are mended with a warning.
//
// # OBJ
//
// Each object or group becomes a mesh and a node, with a primitive for each material.
// A material library or texture that is missing is logged as a warning, and the model is
// rebuilt when it appears. One named by a path of the artist's machine is looked for
// beside the file that names it. Numbers that are not finite read as 0, with a warning.
// Free-form curves and surfaces are left out, with a warning. Where exporters disagree on
// what a value means, and as written it draws black or not at all, it is kept, with a warning.
//
// Loaded values are shared. They are safe for concurrent use, and must not be changed.
package models
