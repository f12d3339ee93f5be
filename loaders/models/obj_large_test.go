package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/models"
)

// stripOBJ returns the lines of a strip of squares, in two materials. Three lines in four are vertices.
func stripOBJ(squares int) (lines []string) {
	lines = []string{"mtllib a.mtl", "v 0 0 0", "v 0 1 0"}
	for i := 1; i <= squares; i++ {
		if i%(squares/5) == 1 {
			lines = append(lines, "usemtl "+[]string{"wood", "stone"}[i/(squares/5)%2])
		}
		face := fmt.Sprintf("f %d/%d %[3]d/%[2]d %[4]d/%[2]d %[5]d/%[2]d", 2*i-1, i, 2*i+1, 2*i+2, 2*i)
		if i%7 == 0 {
			face = "f -4/-1 -2/-1 \\\n -1/-1 -3/-1"
		}
		lines = append(lines, fmt.Sprintf("v %d.000000 0.000000 0.000000", i), fmt.Sprintf("v %d.000000 1.000000 0.000000", i), fmt.Sprintf("vt %d.5 0", i), face)
	}
	return lines
}

const manySquares = 30_000 // some megabytes, which are read in many chunks

func TestALargeOBJIsReadWholeAndInOrder(t *testing.T) {
	text := strings.Join(stripOBJ(manySquares), "\n") + "\nv 0 0 nan 1 0 0\nmtllib b.mtl"
	for form, text := range map[string]string{
		"plain": text, "Windows": strings.ReplaceAll(text, "\n", " \r\n"), "tabs": strings.ReplaceAll(text, " ", "\t"), "Latin-1 at the end": text + "\n# caf\xe9",
	} {
		r := with(t, fixture.Files{"a.obj": text, "a.mtl": "newmtl wood\nKd 1 0 0", "b.mtl": "newmtl stone\nKd 0 1 0"})
		m := fixture.Load[*models.Model](r, "a.obj")
		fixture.Equal(t, form, []any{m.TriangleCount(), m.Materials[0].BaseColor, m.Materials[1].BaseColor, r.Logged("WARN", "not finite", "count=1")},
			[]any{2 * manySquares, [4]float32{1, 0, 0, 1}, [4]float32{0, 1, 0, 1}, true})
		var next [2]int
		for i := range manySquares {
			material, x := i/(manySquares/5)%2, float32(i)
			p := &m.Meshes[0].Primitives[material]
			for _, want := range [][3]float32{{x}, {x + 1}, {x + 1, 1}, {x}, {x + 1, 1}, {x, 1}} {
				v := p.Indices[next[material]]
				if next[material]++; p.Positions[v] != want || p.TexCoords[0][v] != [2]float32{x + 1.5, 1} || p.Colors[0][v] != [4]float32{1, 1, 1, 1} {
					t.Fatalf("%s: square %d has the corner %v, %v, %v", form, i, p.Positions[v], p.TexCoords[0][v], p.Colors[0][v])
				}
			}
		}
	}
}

func TestALargeOBJIsRefusedAtItsFirstFault(t *testing.T) {
	lines := stripOBJ(manySquares)
	half, rest := strings.Join(lines[:len(lines)/2], "\n")+"\n", strings.Join(lines[len(lines)/2:], "\n")+"\n"
	middle, end := 1+strings.Count(half, "\n"), 2+strings.Count(half+rest, "\n")
	for _, c := range []struct {
		first, second string
		limits        models.Limits
		line          int
		cause         string
	}{
		{"f 1 2 0", "f 1 2", models.Limits{}, middle, "names no vertex"},
		{"v 1 2", "vn x", models.Limits{}, middle, "2 of the 3"},
		{"f 1 2", "vn x", models.Limits{}, end, "not a number"}, // vertices are read first
		{"# fine", "f 1 2 999999", models.Limits{}, end, "no vertex 999999"},
		{"# fine", "f 1 2 3", models.Limits{MaxVertices: 4 * manySquares}, end, "MaxVertices"},
		{"# fine", "v 0 0 0 1 1 1", models.Limits{MaxBytes: 50 * manySquares}, end, "MaxBytes"},
	} {
		r := fixture.New(t, fixture.Files{"a.obj": half + c.first + "\n" + rest + c.second + "\n# the end\n"}, models.ModuleWith(c.limits))
		_ = fixture.Refused[*models.Model](r, "a.obj", fmt.Sprintf("line %d:", c.line), c.cause)
	}
}

func TestOBJNumbersAreRoundedCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	fields := []string{"-0", "-0.000", "5.", ".5", "+1", "1E3", "1e+2", "16777217", "1e-46", "18446744073709551617", "0.000000000000000000001"}
	for len(fields) < 30_000 {
		f := float32(random.NormFloat64() * math.Pow10(random.IntN(24)-12))
		halfway := (float64(f) + float64(math.Nextafter32(f, 0))) / 2
		fields = append(fields, strconv.FormatFloat(halfway, "efg"[random.IntN(3)], random.IntN(21), 64))
	}
	p := loadText(t, "a.obj", "v "+strings.Join(fields, " 0 0\nv ")+" 0 0\n").Meshes[0].Primitives[0]
	for i, field := range fields {
		if want, _ := strconv.ParseFloat(field, 32); math.Float32bits(p.Positions[i][0]) != math.Float32bits(float32(want)) {
			t.Errorf("%s is read as %v, not %v", field, p.Positions[i][0], float32(want))
		}
	}
}

func TestAPositionOfManyVerticesKeepsEachOnce(t *testing.T) {
	var faces string
	for i := range 40 {
		faces += fmt.Sprintf("vt %d 0\nf 1/-1 2/-1 3/-1\n", i)
	}
	for i := range 40 {
		faces += fmt.Sprintf("f 1/%d 2/%[1]d 3/%[1]d\n", i+1)
	}
	p := loadText(t, "a.obj", threeVertices+faces).Meshes[0].Primitives[0]
	fixture.Equal(t, "vertices", len(p.Positions), 120)
	fixture.Equal(t, "indices", p.Indices[120:], p.Indices[:120])
}

// FuzzOBJIndented compares the quick way of reading with the general one, which indented lines take.
func FuzzOBJIndented(f *testing.F) {
	f.Add(squareOBJ + "s 1\nv -1.5e-3 .25 7. 1 0 0\r\nf -1//1 2/0 3/-2/ 4 \nf 1 2 \\\n3\n# the end\n")
	f.Add(polygonOBJ(star(rand.New(rand.NewPCG(1, 2)), 9)) + "\nf 1 2 10\n# the end\n")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsFunc(text, func(r rune) bool { return r == 0 || r > '~' }) || strings.Contains(text, "mtllib") {
			t.Skip("indenting could change how the text is decoded, or which files it needs")
		}
		text = "v 0 0 0\n" + text
		var got [2]*models.Model
		var errs [2]error
		for i, text := range []string{text, strings.ReplaceAll(text, "\n", "\n ")} {
			got[i], errs[i] = fixture.Try[*models.Model](with(t, fixture.Files{"a.obj": text}), "a.obj")
		}
		if fmt.Sprint(errs[0]) != fmt.Sprint(errs[1]) || !reflect.DeepEqual(got[0], got[1]) {
			t.Errorf("got %+v with the errors %v", got, errs)
		}
	})
}
