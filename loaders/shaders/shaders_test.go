package shaders

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func try(t *testing.T, files fixture.Files, limits Limits) (*Source, error) {
	return fixture.Try[*Source](fixture.New(t, files, ModuleWith(limits)), "fx/m.frag")
}

func TestEveryLineLeadsBackToItsFile(t *testing.T) {
	s, err := try(t, fixture.Files{
		"fx/m.frag":     "m1\n  #  include \"lib\\a.glsl\" // why\nm3\n#include <b.glsl>\nm5",
		"fx/lib/a.glsl": "#pragma once\na2\n#include \"../../b.glsl\"\na4",
		"b.glsl":        "b1\nb2\n",
	}, Limits{})
	fixture.Must(t, err)
	if s.Text != "m1\na2\nb1\nb2\na4\nm3\nb1\nb2\nm5" || !slices.Equal(s.Files, []string{"fx/m.frag", "fx/lib/a.glsl", "b.glsl"}) {
		t.Fatalf("got %q from %v", s.Text, s.Files)
	}
	for i, want := range strings.Split(s.Text, "\n") {
		if file, line := s.Origin(i + 1); fmt.Sprint(filepath.Base(file)[:1], line) != want {
			t.Errorf("line %d, %s, came from %s:%d", i+1, want, file, line)
		}
	}
	if file, _ := s.Origin(10); file != "" {
		t.Errorf("a line past the end came from %s", file)
	}
}

func TestIncludesExpandAsAPreprocessorWould(t *testing.T) {
	const (
		guarded = "#ifndef G\n#define G\n#include \"g.h\"\ng\n#endif\n"
		g       = "#ifndef G\n#define G\ng\n#endif\n"
		wrapped = "#ifndef LARDER_ONCE_1\n#define LARDER_ONCE_1\no\n#endif\n"
	)
	for text, want := range map[string]string{
		"// #include \"no\"\n/*\n#include \"no\"\n*/\n":       "// #include \"no\"\n/*\n#include \"no\"\n*/\n",
		"/* a\n*/ #include \"p.h\" /* b\n*/\n":                "/* a\n*/\np\n/*\n*/\n",
		"#include \"o.h\"\n#include \"./o.h\"\n":              "o\n",
		"#include \"g.h\"\n#include \"g.h\"\n":                g,
		"#include \"g.h\"\n#undef G\n#include \"g.h\"\n":      g + "#undef G\n" + g,
		"#if A\n#include \"g.h\"\n#endif\n#include \"g.h\"\n": "#if A\n" + g + "#endif\n" + g,
		"#if A\n#include \"o.h\"\n#endif\n#include \"o.h\"\n": "#if A\n" + wrapped + "#endif\n" + wrapped,
		"#ifdef PS\n#include \"ps.h\"\n#endif\n":              "#ifdef PS\n#error cannot find the included file \"ps.h\"\n#endif\n",
		"#include \"res://fx/p.h\"\n#include \"/fx/p.h\"\n":   "p\np\n",
		"#include \"empty.h\"\nx\n":                           "x\n",
	} {
		s, err := try(t, fixture.Files{"fx/m.frag": text, "fx/p.h": "p\n", "fx/o.h": "#pragma once\no\n", "fx/g.h": guarded, "fx/empty.h": ""}, Limits{})
		if fixture.Must(t, err); s.Text != want {
			t.Errorf("%q: got %q, want %q", text, s.Text, want)
		}
	}
}

func TestShadersAreTheSameHoweverTheyWereSaved(t *testing.T) {
	headers := fixture.Savings(t, "// é\nfloat x;\n")
	for how, saved := range fixture.Savings(t, "#version 330\n#include \"é.h\"\n") {
		s, err := try(t, fixture.Files{"fx/m.frag": saved, "fx/é.h": headers[how]}, Limits{})
		if fixture.Must(t, err); s.Text != "#version 330\n// é\nfloat x;\n" {
			t.Errorf("%s: got %q", how, s.Text)
		}
	}
}

func TestSavingOrCreatingAnIncludeReachesTheShader(t *testing.T) {
	env := fixture.New(t, fixture.Files{"fx/m.kage": "#include \"a.h\"\n", "fx/a.h": "#include \"b.h\"\n"}, Module())
	for _, step := range [][2]string{{"b.h", "created\n"}, {"b.h", "saved\n"}, {"fx/b.h", "nearer\n"}} {
		s, err := fixture.Resave[*Source](env, "fx/m.kage", step[0], step[1])
		if fixture.Must(t, err); s.Text != step[1] {
			t.Errorf("got %q, want %q", s.Text, step[1])
		}
	}
}

func TestFaultsGiveTheFileAndLine(t *testing.T) {
	for header, c := range map[string]struct {
		is    error
		words string
	}{
		"\n#include \"gone.h\"":    {fs.ErrNotExist, "gone.h"},
		"\n#include \"m.frag\"":    {assets.ErrCycle, "fx/m.frag includes fx/a.h includes fx/m.frag"},
		"\n#include \"../../x.h\"": {fs.ErrInvalid, "leaves the source"},
		"\n#include NAME":          {nil, `needs a "name"`},
		"\n#include \"lfs.h\"":     {nil, "Git LFS"},
	} {
		_, err := try(t, fixture.Files{"fx/m.frag": `#include "a.h"`, "fx/a.h": header, "fx/lfs.h": fixture.Impostors["Git LFS"]}, Limits{})
		if fixture.Mentions(t, err, "fx/a.h, line 2", c.words); c.is != nil && !errors.Is(err, c.is) {
			t.Errorf("%q: %v is not %v", header, err, c.is)
		}
	}
	for cause, content := range fixture.Impostors {
		_, err := try(t, fixture.Files{"fx/m.frag": content}, Limits{})
		fixture.Mentions(t, err, cause)
	}
}

func TestLimitsStopIncludesThatDouble(t *testing.T) {
	files := fixture.Files{"fx/m.frag": `#include "0"`, "fx/40": ""}
	for i := range 40 {
		files[fmt.Sprint("fx/", i)] = strings.Repeat(fmt.Sprintf("#include \"%d\"\n", i+1), 2)
	}
	for cause, limits := range map[string]Limits{"65536 bytes": {MaxBytes: 1 << 16}, "40 levels": {MaxIncludeDepth: 40}, "10 files": {MaxFiles: 10}} {
		_, err := try(t, files, limits)
		if fixture.Mentions(t, err, cause); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%s: got %v", cause, err)
		}
	}
}

func TestALimitThatIsNotPositiveIsItsDefaultAndTheLargestRefusesNothing(t *testing.T) {
	for _, limits := range fixture.GenerousLimits[Limits]() {
		_, err := try(t, fixture.Files{"fx/m.frag": `#include "a.h"`, "fx/a.h": "a"}, limits)
		fixture.Must(t, err)
	}
	fixture.Equal(t, "negative limits", Limits{-1, -1, -1}.withDefaults(), Limits{64, 4096, 16 << 20})
}

func TestSuperTuxShadersLoadUnchanged(t *testing.T) {
	dir := corpus.Game(t, "supertux")
	m, names := fixture.Dir(t, dir, Module(), ".vert", ".frag")
	for _, name := range names {
		want, err := os.ReadFile(filepath.Join(dir, name))
		if fixture.Must(t, err); fixture.Load[*Source](m, name).Text != string(want) {
			t.Errorf("%s changed", name)
		}
	}
}

func FuzzExpand(f *testing.F) {
	f.Add("#include \"a\"\n#if X\n#include <b>\n#endif", "#pragma once\n#include \"m\"")
	f.Add("/* */#include \"a\" /*\n*/", "#ifndef A\n#define A\n#include \"a\"\n#undef A\n#endif")
	f.Fuzz(func(t *testing.T, shader, header string) {
		fuzzcheck.Frugal(t, len(shader)+len(header))
		read := func(name string) ([]byte, error) {
			if name == "a" {
				return []byte(header), nil
			}
			return nil, fs.ErrNotExist
		}
		s, err := expand("m", []byte(shader), Limits{MaxBytes: 1 << 16}.withDefaults(), read, func(string, ...any) {})
		if err != nil {
			return
		}
		number := 0
		for range strings.Lines(s.Text) {
			if number++; !slices.Contains(s.Files, first(s.Origin(number))) {
				t.Errorf("line %d of %q has no origin", number, s.Text)
			}
		}
	})
}

func first(file string, _ int) string { return file }
