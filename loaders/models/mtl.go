package models

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// mtlMaterial is a material as a library defines it. Its maps have no textures yet.
type mtlMaterial struct {
	Material
	maps                      []mtlMap
	hasDissolve, hasPr, hasKe bool
	// unread names a statement or an option that changes the look and is not applied.
	unread string
	// rival is a later definition of the same name.
	rival *mtlMaterial
}

func newMTLMaterial(name string) *mtlMaterial {
	m := &mtlMaterial{Material: defaultMaterial}
	m.Name, m.Metallic = name, 0
	return m
}

// parse reads a library that lies in folder. The first definition of a name stands.
func (lib *mtlLibrary) parse(text, folder string) error {
	var current *mtlMaterial
	return eachStatement(lib.c.Context(), text, 1, func(keyword, rest string) error {
		switch keyword = strings.ToLower(keyword); {
		case keyword == "newmtl":
			current = newMTLMaterial(nameIn(rest))
			current.MTL = &MTL{Transmission: [3]float32{1, 1, 1}, RefractiveIndex: 1, Illumination: 2}
			if first := lib.byName[current.Name]; first == nil {
				lib.byName[current.Name] = current
			} else {
				first.rival = current
			}
			return lib.values.Spend(partCost)
		case current == nil:
			return nil
		case strings.HasPrefix(keyword, "map_") && keyword != "map_aat", slices.Contains([]string{"bump", "disp", "decal", "refl", "norm"}, keyword):
			if m := parseMap(keyword, rest, folder); m.file != "" {
				current.maps = append(current.maps, m)
				current.unread = cmp.Or(current.unread, m.unread)
			}
			return lib.values.Spend(partCost)
		}
		if known, err := current.set(keyword, rest); known {
			return err
		}
		if current.MTL.Other == nil {
			current.MTL.Other = map[string]string{}
		}
		current.MTL.Other[strings.Clone(keyword)] = nameIn(rest)
		return lib.values.Spend(1)
	})
}

// set reads a statement that gives a colour or a number.
func (m *mtlMaterial) set(keyword, rest string) (known bool, err error) {
	var scratch [1]float32
	var out []float32
	switch keyword {
	case "kd":
		out = m.BaseColor[:3]
	case "ka":
		out = m.MTL.Ambient[:]
	case "ks":
		out = m.MTL.Specular[:]
	case "ke":
		out, m.hasKe = m.Emissive[:], true
	case "tf", "kt":
		out = m.MTL.Transmission[:]
	case "d", "tr", "ns", "ni", "illum", "pr", "pm":
		out = scratch[:]
	default:
		return false, nil
	}
	switch form, after := cutField(rest); form {
	case "spectral", "xyz":
		m.unread = keyword + " " + form // not red, green and blue; the default stands
		return true, nil
	case "-halo":
		rest = after
	}
	n, err := new(numberReader).read(keyword, rest, 1, out)
	switch {
	case err != nil:
		return true, err
	case len(out) == 1:
		m.setNumber(keyword, out[0])
	case n == 1:
		out[1], out[2] = out[0], out[0]
	case n == 2:
		return true, fmt.Errorf("%s has 2 numbers, but needs 1 or 3", keyword)
	}
	return true, nil
}

func (m *mtlMaterial) setNumber(keyword string, v float32) {
	switch keyword {
	case "d":
		m.BaseColor[3], m.hasDissolve = v, true
	case "tr": // exporters disagree on which way it runs, so d wins
		if !m.hasDissolve {
			m.BaseColor[3] = 1 - v
		}
	case "ns":
		m.MTL.Shininess = v
		if !m.hasPr { // the roughness whose highlight is as wide as Blinn-Phong's
			m.Roughness = float32(math.Pow(2/(max(float64(v), 0)+2), 0.25))
		}
	case "ni":
		m.MTL.RefractiveIndex = v
	case "illum":
		m.MTL.Illumination = int(v)
	case "pr":
		m.Roughness, m.hasPr = v, true
	case "pm":
		m.Metallic = v
	}
}

// finished returns the material with its textures in place.
func (m *mtlMaterial) finished(texture func(*mtlMap) *Texture) Material {
	if m.MTL == nil {
		return m.Material
	}
	maps := map[string]*TextureMap{}
	for i := range m.maps {
		use := m.maps[i].TextureMap
		use.Texture = texture(&m.maps[i])
		maps[m.maps[i].statement] = &use
	}
	m.MTL.Maps = maps
	m.BaseColorMap, m.EmissiveMap, m.NormalMap = maps["map_kd"], maps["map_ke"], cmp.Or(maps["norm"], maps["map_kn"])
	if m.EmissiveMap != nil && !m.hasKe { // the map is multiplied by it
		m.Emissive = [3]float32{1, 1, 1}
	}
	m.Unlit = m.MTL.Illumination == 0
	if m.BaseColor[3] < 1 || maps["map_d"] != nil {
		m.AlphaMode = "BLEND"
	}
	return m.Material
}
