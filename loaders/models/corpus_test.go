package models_test

import (
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/models"
)

func read(t testing.TB, dir, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// declared is the counts and bounds that a glTF file states beside its binary data.
type declared struct {
	Accessors []struct {
		Count    int
		Min, Max []float32
	}
	Meshes []struct {
		Primitives []struct {
			Attributes    map[string]int
			Indices, Mode *int
			Targets       []any
		}
	}
	Animations []struct {
		Channels []any
		Samplers []struct{ Input int }
	}
	Nodes, Materials, Textures, Skins, Cameras []any
}

func TestGLTFFilesHoldTheCountsAndBoundsThatTheyDeclare(t *testing.T) {
	for set, wantFiles := range map[string]int{"gltf": 45, "game-kenney": 15} {
		dir := corpus.Dir(t, set)
		r, names := fixture.Dir(t, dir, models.Module(), ".gltf", ".glb")
		fixture.Equal(t, "files in "+set, len(names), wantFiles)
		for _, name := range names {
			text := read(t, dir, name)
			if strings.HasSuffix(name, ".glb") {
				text = text[20:][:binary.LittleEndian.Uint32(text[12:])]
			}
			var d declared
			if err := json.Unmarshal(text, &d); err != nil {
				t.Fatal(err)
			}
			checkDeclared(t, name, fixture.Load[*models.Model](r, name), &d)
		}
	}
}

func checkDeclared(t *testing.T, name string, m *models.Model, d *declared) {
	checkWhole(t, m)
	fixture.Equal(t, name+" counts", []int{len(m.Nodes), len(m.Materials), len(m.Textures), len(m.Skins), len(m.Cameras)},
		[]int{len(d.Nodes), len(d.Materials), len(d.Textures), len(d.Skins), len(d.Cameras)})
	triangles := 0
	for i, mesh := range d.Meshes {
		for j, want := range mesh.Primitives {
			got, position := m.Meshes[i].Primitives[j], d.Accessors[want.Attributes["POSITION"]]
			fixture.Equal(t, name+" vertices and targets", []int{len(got.Positions), len(got.Targets)}, []int{position.Count, len(want.Targets)})
			near(t, name+" bounds", append(got.Bounds.Min[:], got.Bounds.Max[:]...), append(position.Min, position.Max...))
			n := position.Count
			if want.Indices != nil {
				n = d.Accessors[*want.Indices].Count
			}
			if want.Mode == nil || *want.Mode == 4 {
				triangles += n / 3
			} else if *want.Mode > 4 {
				triangles += n - 2
			}
		}
	}
	fixture.Equal(t, name+" triangles", m.TriangleCount(), triangles)
	for i, want := range d.Animations {
		var end float32
		for _, s := range want.Samplers {
			end = max(end, d.Accessors[s.Input].Max[0])
		}
		got := m.Animations[i]
		near(t, name+" duration and channels", []float32{got.Duration, float32(len(got.Channels))}, []float32{end, float32(len(want.Channels))})
	}
	for _, texture := range m.Textures {
		if texture.Pixels == nil {
			t.Errorf("%s: a texture has no pixels", name)
		}
	}
}

func TestOneModelIsEqualAcrossItsContainers(t *testing.T) {
	r, names := fixture.Dir(t, corpus.Dir(t, "gltf"), models.Module(), ".gltf", ".glb")
	pairs := 0
	for _, name := range names {
		plain := strings.NewReplacer("glTF-Embedded", "glTF", "glTF-Binary", "glTF", ".glb", ".gltf").Replace(name)
		if plain == name || !strings.Contains(name, "glTF-") {
			continue
		}
		pairs++
		got, want := fixture.Load[*models.Model](r, name), fixture.Load[*models.Model](r, plain)
		// Two pairs were exported apart, and differ in names, trees, normals or joints.
		for i, mesh := range want.Meshes {
			for j, b := range mesh.Primitives {
				a := got.Meshes[i].Primitives[j]
				fixture.Equal(t, name, []any{a.Indices, a.Positions, a.TexCoords, a.Weights}, []any{b.Indices, b.Positions, b.TexCoords, b.Weights})
			}
		}
		fixture.Equal(t, name+" skins", got.Skins, want.Skins)
		for i := range want.Textures {
			fixture.Equal(t, name+" pixels", got.Textures[i].Pixels, want.Textures[i].Pixels)
		}
	}
	fixture.Equal(t, "pairs", pairs, 9)
}

func TestOBJFilesHoldTheirFacesAndTheirVertices(t *testing.T) {
	dir := corpus.Dir(t, "obj")
	r, names := fixture.Dir(t, dir, models.Module(), ".obj")
	fixture.Equal(t, "files", len(names), 44)
	for _, name := range names {
		if strings.Contains(name, "zero-face-idx") {
			_ = fixture.Refused[*models.Model](r, name, "counts them from 1")
			continue
		}
		m := fixture.Load[*models.Model](r, name)
		checkWhole(t, m)
		triangles, want := facesOf(string(read(t, dir, name)))
		got := map[[3]float32]bool{}
		for _, mesh := range m.Meshes {
			for _, p := range mesh.Primitives {
				for i := 0; p.Topology == models.Triangles && i < len(p.Indices); i++ {
					got[p.Positions[p.Indices[i]]] = true
				}
			}
		}
		fixture.Equal(t, name+" triangles", m.TriangleCount(), triangles)
		fixture.Equal(t, name+" positions", got, want)
	}
}

// facesOf counts the triangles in plain OBJ text, and collects the positions that they use.
func facesOf(text string) (triangles int, used map[[3]float32]bool) {
	var positions [][3]float32
	used = map[[3]float32]bool{}
	for line := range strings.Lines(text) {
		switch fields := append(strings.Fields(line), ""); fields[0] {
		case "v":
			var p [3]float32
			for i := range p {
				if f, _ := strconv.ParseFloat(fields[i+1], 32); f*0 == 0 {
					p[i] = float32(f)
				}
			}
			positions = append(positions, p)
		case "f":
			corners := fields[1 : len(fields)-1]
			triangles += len(corners) - 2
			for _, c := range corners {
				i, _ := strconv.Atoi(strings.Split(c, "/")[0])
				if i < 0 {
					i += len(positions) + 1
				}
				used[positions[i-1]] = true
			}
		}
	}
	return triangles, used
}
