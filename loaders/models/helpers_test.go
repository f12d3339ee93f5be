package models_test

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"image/color"
	"math"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/models"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

var (
	red   = color.NRGBA{255, 0, 0, 128}
	green = color.NRGBA{0, 255, 0, 255}

	redPNG, greenPNG = fixture.SolidPNG(2, 2, red), fixture.SolidPNG(2, 2, green)
)

func with(t testing.TB, files fixture.Files) *fixture.Env {
	t.Helper()
	return fixture.New(t, files, models.Module())
}

func loadText(t testing.TB, name, text string) *models.Model {
	t.Helper()
	return fixture.Load[*models.Model](with(t, fixture.Files{name: text}), name)
}

func little(values ...any) string {
	var out []byte
	for _, v := range values {
		out, _ = binary.Append(out, binary.LittleEndian, v)
	}
	return string(out)
}

func dataURI(content string) string {
	return "data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString([]byte(content))
}

// gltf returns a file with the members, and with a buffer and a buffer view for each of views.
func gltf(members string, views ...string) string {
	var buffers, spans []string
	for i, content := range views {
		buffers = append(buffers, fmt.Sprintf(`{"uri":%q,"byteLength":%d}`, dataURI(content), len(content)))
		spans = append(spans, fmt.Sprintf(`{"buffer":%d,"byteLength":%d}`, i, len(content)))
	}
	if len(views) > 0 {
		members += fmt.Sprintf(",\n\"buffers\":[%s],\n\"bufferViews\":[%s]", strings.Join(buffers, ","), strings.Join(spans, ","))
	}
	return "{\"asset\":{\"version\":\"2.0\"},\n" + members + "}"
}

func glb(text, bin string) string {
	text += strings.Repeat(" ", -len(text)&3)
	bin += strings.Repeat("\x00", -len(bin)&3)
	return "glTF" + little(uint32(2), uint32(28+len(text)+len(bin)), uint32(len(text))) + "JSON" + text + little(uint32(len(bin))) + "BIN\x00" + bin
}

func near(t testing.TB, what string, got, want []float32) {
	t.Helper()
	for i := range want {
		if len(got) != len(want) || !(math.Abs(float64(got[i]-want[i])) <= 1e-5*max(1, math.Abs(float64(want[i])))) {
			t.Errorf("%s: got %v, want %v", what, got, want)
			return
		}
	}
}

// checkWhole checks what a renderer may rely on: every index is in range, and every attribute is complete.
func checkWhole(t testing.TB, m *models.Model) {
	t.Helper()
	within := func(what string, i, n int) {
		if i < models.None || i >= n {
			t.Fatalf("%s %d of %d", what, i, n)
		}
	}
	for _, mesh := range m.Meshes {
		for _, p := range mesh.Primitives {
			within("material", p.Material, len(m.Materials))
			for _, i := range p.Indices {
				within("vertex", int(i), len(p.Positions))
			}
			lengths := []int{len(p.Normals), len(p.Tangents)}
			for _, set := range p.TexCoords {
				lengths = append(lengths, len(set))
			}
			for _, target := range p.Targets {
				lengths = append(lengths, len(target.Positions))
			}
			for _, n := range lengths {
				if n != 0 && n != len(p.Positions) {
					t.Fatalf("an attribute has %d values for %d vertices", n, len(p.Positions))
				}
			}
			fixture.Equal(t, "spare indices", len(p.Indices)%map[models.Topology]int{models.Points: 1, models.Lines: 2, models.Triangles: 3}[p.Topology], 0)
		}
	}
	for _, n := range m.Nodes {
		within("mesh", n.Mesh, len(m.Meshes))
		within("skin", n.Skin, len(m.Skins))
		within("parent", n.Parent, len(m.Nodes))
	}
	within("scene", m.Scene, len(m.Scenes))
}
