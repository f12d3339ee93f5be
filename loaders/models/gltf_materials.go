package models

import (
	"cmp"
	"encoding/json"
	"strings"
)

func (r *gltfReader) material(g *gltfMaterial, textures []*Texture) Material {
	pbr, d := &g.PBRMetallicRoughness, &defaultMaterial
	m := Material{
		Name:                 g.Name,
		BaseColor:            d.BaseColor,
		BaseColorMap:         r.textureMap(pbr.BaseColorTexture, textures),
		Metallic:             or(pbr.MetallicFactor, d.Metallic),
		Roughness:            or(pbr.RoughnessFactor, d.Roughness),
		MetallicRoughnessMap: r.textureMap(pbr.MetallicRoughnessTexture, textures),
		NormalMap:            r.textureMap(g.NormalTexture, textures),
		OcclusionMap:         r.textureMap(g.OcclusionTexture, textures),
		EmissiveMap:          r.textureMap(g.EmissiveTexture, textures),
		AlphaMode:            r.alphaMode(g.AlphaMode),
		AlphaCutoff:          or(g.AlphaCutoff, d.AlphaCutoff),
		DoubleSided:          g.DoubleSided,
		Unlit:                g.Extensions["KHR_materials_unlit"] != nil,
		Extensions:           g.Extensions,
		Extras:               g.Extras,
	}
	r.fill("baseColorFactor", m.BaseColor[:], pbr.BaseColorFactor)
	r.fill("emissiveFactor", m.Emissive[:], g.EmissiveFactor)
	if text := g.Extensions["KHR_materials_emissive_strength"]; text != nil {
		extension := struct{ EmissiveStrength float32 }{1}
		r.ok(json.Unmarshal(text, &extension))
		for i := range m.Emissive {
			m.Emissive[i] *= extension.EmissiveStrength
		}
	}
	return m
}

func (r *gltfReader) alphaMode(written string) string {
	mode := strings.ToUpper(written)
	if mode != "MASK" && mode != "BLEND" {
		mode = defaultMaterial.AlphaMode
	}
	if written != "" && written != mode {
		r.note("an alphaMode is none of glTF's", "written", written, "read", mode)
	}
	return mode
}

func (r *gltfReader) textureMap(g *gltfTextureInfo, textures []*Texture) *TextureMap {
	if g == nil {
		return nil
	}
	if g.Index == nil {
		r.note("a material's map names no texture, and was left out")
	}
	if r.optional("texture", g.Index, len(textures)) == None {
		return nil
	}
	transform := &g.Extensions.Transform
	use := &TextureMap{Texture: textures[*g.Index], Strength: or(cmp.Or(g.Scale, g.Strength), 1), Scale: [2]float32{1, 1}, Rotation: transform.Rotation}
	for _, set := range []*reference{g.TexCoord, transform.TexCoord} {
		if r.given("texCoord", set) {
			use.TexCoord = int(min(*set, 1<<30))
		}
	}
	r.fill("scale", use.Scale[:], transform.Scale)
	r.fill("offset", use.Offset[:], transform.Offset)
	return use
}
