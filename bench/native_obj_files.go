//go:build native

package main

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/models"
)

const objSize = 47e6

// objWriter writes as Blender does: each object's positions, normals and texture
// coordinates, every value once and with a fixed number of decimals, and then its faces.
type objWriter struct {
	text                          []byte
	positions, normals, texCoords int
}

func (w *objWriter) object(name string, p *models.Primitive, corners int) {
	w.text = fmt.Appendf(w.text, "o %s\n", name)
	positions := w.values(&w.positions, len(p.Positions), func(i int) string {
		return fmt.Sprintf("v %.6f %.6f %.6f\n", p.Positions[i][0], p.Positions[i][1], p.Positions[i][2])
	})
	normals := w.values(&w.normals, len(p.Positions), func(i int) string {
		return fmt.Sprintf("vn %.4f %.4f %.4f\n", p.Normals[i][0], p.Normals[i][1], p.Normals[i][2])
	})
	texCoords := w.values(&w.texCoords, len(p.Positions), func(i int) string {
		return fmt.Sprintf("vt %.6f %.6f\n", p.TexCoords[0][i][0], 1-p.TexCoords[0][i][1])
	})
	w.text = append(w.text, "s 1\n"...)
	for face := range slices.Chunk(p.Indices, corners) {
		w.text = append(w.text, 'f')
		for _, i := range face {
			w.text = fmt.Appendf(w.text, " %d/%d/%d", positions[i], texCoords[i], normals[i])
		}
		w.text = append(w.text, '\n')
	}
}

// values writes the distinct ones of n lines, and returns the index of each line.
func (w *objWriter) values(count *int, n int, line func(i int) string) (indices []int) {
	known := map[string]int{}
	for i := range n {
		text := line(i)
		if known[text] == 0 {
			*count++
			w.text, known[text] = append(w.text, text...), *count
		}
		indices = append(indices, known[text])
	}
	return indices
}

// sceneOBJ lays out copies of the GLB models under a folder, side by side.
func sceneOBJ(dir string) []byte {
	load := folderLoad[*models.Model]{dir: dir, module: models.Module()}
	check(fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		if path.Ext(name) == ".glb" {
			load.names = append(load.names, name)
		}
		return err
	}))
	var parts []models.Primitive
	load.inspect = func(_ *assets.Manager, handles []assets.Handle[*models.Model]) {
		for _, h := range handles {
			m, _ := h.Get()
			for _, mesh := range m.Meshes {
				parts = append(parts, mesh.Primitives...)
			}
		}
	}
	load.run()
	parts = slices.DeleteFunc(parts, func(p models.Primitive) bool {
		return p.Topology != models.Triangles || p.Normals == nil || p.TexCoords == nil
	})
	if len(parts) == 0 {
		check(fmt.Errorf("there are no textured GLB models under %s", dir))
	}
	var w objWriter
	for n := 0; len(w.text) < objSize; n++ {
		p := parts[n%len(parts)]
		p.Positions = slices.Clone(p.Positions)
		for i := range p.Positions {
			p.Positions[i][0] += 3.7 * float32(n%60-30)
			p.Positions[i][2] += 3.7 * float32(n/60-30)
		}
		w.object(fmt.Sprintf("Prop.%03d", n), &p, 3)
	}
	return w.text
}

// terrainOBJ is a square of hills.
func terrainOBJ() []byte {
	const side = 548 // which comes to objSize
	p := models.Primitive{TexCoords: make([][][2]float32, 1)}
	for i := range uint32(side * side) {
		u, v := float64(i%side)/(side-1), float64(i/side)/(side-1)
		x, z := 100*u-50, 100*v-50
		height, slope := math.Sincos(0.31*x + 0.004*z*z)
		dx, dz := 0.31*slope, 0.008*z*slope
		length := math.Sqrt(1 + dx*dx + dz*dz)
		p.Positions = append(p.Positions, [3]float32{float32(x), float32(height), float32(z)})
		p.Normals = append(p.Normals, [3]float32{float32(-dx / length), float32(1 / length), float32(-dz / length)})
		p.TexCoords[0] = append(p.TexCoords[0], [2]float32{float32(u), float32(v)})
		if u < 1 && v < 1 {
			p.Indices = append(p.Indices, i, i+side, i+side+1, i+1)
		}
	}
	var w objWriter
	w.object("Terrain", &p, 4)
	return w.text
}
