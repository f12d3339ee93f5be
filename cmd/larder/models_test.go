package main

import "testing"

func TestAFlagAcceptsARequiredGLTFExtension(t *testing.T) {
	const extension = "KHR_materials_transmission"
	dir := folder(t, files{"glass.gltf": `{"asset": {"version": "2.0"}, "extensionsRequired": ["` + extension + `"]}`})
	wantWords(t, larder(t, exitFailure, "check", dir).stdout, extension)
	larder(t, exitOK, "check", dir, "--gltf-extensions", "KHR_materials_ior,"+extension)
}

func TestCheckNamesAModelsPathThatLeavesTheSource(t *testing.T) {
	dir := folder(t, files{"a.gltf": `{"asset": {"version": "2.0"}, "images": [{"uri": "../art/t.png"}], "textures": [{"source": 0}]}`})
	wantWords(t, larder(t, exitFailure, "check", dir).stdout, "../art/t.png", "leaves the source's root", "1 error,")
}
