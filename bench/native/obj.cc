//go:build native

#include <tiny_obj_loader.h>

extern "C" long long load_obj(const char *path) {
	tinyobj::attrib_t attributes;
	std::vector<tinyobj::shape_t> shapes;
	std::vector<tinyobj::material_t> materials;
	std::string warnings, errors;
	const bool triangulate = true, make_up_colors = false;
	if (!tinyobj::LoadObj(&attributes, &shapes, &materials, &warnings, &errors, path, nullptr, triangulate, make_up_colors)) return -1;
	long long triangles = 0;
	for (const auto &shape : shapes) triangles += shape.mesh.indices.size() / 3;
	return triangles;
}
