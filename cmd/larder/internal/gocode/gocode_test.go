package gocode

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/cmd/larder/internal/gametest"
)

type files = map[string]string

func read(t *testing.T, code files, patterns ...string) *Program {
	t.Helper()
	t.Chdir(gametest.Module(t, code))
	p, err := Read(t.Context(), patterns)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantLines[T any](t *testing.T, items []T, describe func(T) string, want string) {
	t.Helper()
	var lines []string
	for _, item := range items {
		lines = append(lines, strings.TrimSpace(describe(item)))
	}
	if got := strings.Join(lines, "\n"); got != strings.TrimSpace(want) {
		t.Errorf("got\n%s\nwant%s", got, want)
	}
}

func describeRequest(r Request) string {
	return fmt.Sprint(r.Place, " ", []string{"file", "reference", "folder", "glob"}[r.Form], " ", r.Path, " ", r.Type)
}

func textOf(s String) string { return s.Text }

func TestRequestsAreFoundByTypeAndNotBySpelling(t *testing.T) {
	p := read(t, files{"game.go": `package game
import ("fmt"; "image"; "path"; a "github.com/larder-go/larder/assets"; . "github.com/larder-go/larder/assets")
type picture = image.RGBA
const dir = "art"
var loadText = a.Load[string]
func f(m *Manager, c *LoadContext, name string, assets struct{ Load func(*Manager, string) }) {
	a.Load[*picture](m, dir+"/a.png")
	LoadAny(m, path.Join(dir, "b.png"))
	loadText(m, fmt.Sprintf("%s/%02d.txt", dir, 3))
	LoadDir[int](m, dir)
	LoadGlob[int](m, "*.x")
	Require[int](c, "r")
	Link[int](c, "/l")
	c.ReadFile("side")
	(*LoadContext).ReadFile(c, "expression")
	Load[int](m, name)
	Require[int](c, "/"+c.Path())
	Load[int](m, "art/"+name)
	assets.Load(m, "not Larder's")
	m.TypeFor("any.png")
	c.Resolve("any")
	Load[int](m, "mod", From(nil))
	options := []LoadOption{From(nil)}
	Load[int](m, "mod", options...)
	Register(m, Loader[*picture]{Extensions: []string{"SVG"}})
	LinkAny(c, "any")
	m.Detect(nil, "detected")
}`, "game_test.go": `package game
import "github.com/larder-go/larder/assets"
var _ = assets.LoadAny(nil, "missing on purpose")`}, "./...", ".")
	wantLines(t, p.Requests, describeRequest, `
game.go:7 file art/a.png *image.RGBA
game.go:8 file art/b.png
game.go:9 file art/03.txt string
game.go:10 folder art int
game.go:11 glob *.x int
game.go:12 reference r int
game.go:13 reference /l int
game.go:14 reference side
game.go:15 reference expression
game.go:26 reference any
game.go:27 file detected`)
	wantLines(t, p.Opaque, Place.String, "game.go:16")
	if !p.Registered["*image.RGBA"] || !p.Extensions[".svg"] || p.Faults != nil {
		t.Errorf("registered %v, extensions %v, faults %v", p.Registered, p.Extensions, p.Faults)
	}
}

func TestStringsKeepTheirConstantParts(t *testing.T) {
	p := read(t, files{"game.go": `package game
import (_ "embed"; "fmt"; "path/filepath"; "strings")
//go:embed a.txt "b c.txt" all:d
var embedded string
type kind string
type tagged struct{ A int "tag" }
func f(name string, n int) []string {
	name += ".ogg"
	filepath.Glob("g*")
	return []string{
		"sounds/" + name + ".wav",
		filepath.Join("maps", strings.ToLower("Inner"), "m.tmx"),
		fmt.Sprintf("%s/%03d%%.png", "walk", n),
		fmt.Sprintf("%[1]s/%[1]s", "twice"),
		fmt.Sprintf("%v.k", kind("named")),
		strings.ReplaceAll(name, "day", "night"),
	}
}`}, ".")
	wantLines(t, p.Strings, textOf, `
a.txt
b c.txt
d
%s.ogg
g*
g*
sounds/%s.wav
maps/%s/m.tmx
Inner
walk/%03d%.png
%[1]s/%[1]s
twice
%v.k
named
%snight%s
day`)
}

func TestFilesOfOtherBuildsAreReadToo(t *testing.T) {
	const start = "package game\nimport \"github.com/larder-go/larder/assets\"\n"
	p := read(t, files{
		"game.go":    start + `func f() { assets.LoadAny(nil, "theme"+ext) }`,
		"desktop.go": "//go:build !js\npackage game\nconst ext = \".ogg\"\nfunc start() {}",
		"web_js.go": start + `import "syscall/js"
const ext = ".mp3"
func start() { js.Global(); assets.LoadAny(nil, "web.png"); assets.LoadAny(nil, "jingle"+ext) }`,
		"phone/phone.go": "//go:build phone\n" + start + `var _ = assets.LoadAny(nil, "phone.png")`,
		"native/c.go":    "package native\n// #include <no/such/header.h>\nimport \"C\"\nvar _ = C.open(\"native.bin\")",
	}, "./...")
	wantLines(t, p.Requests, describeRequest, `
game.go:3 file theme.ogg
phone/phone.go:4 file phone.png
web_js.go:5 file web.png`)
	for _, want := range []string{".mp3", "jingle%s", "native.bin"} {
		if !slices.ContainsFunc(p.Strings, func(s String) bool { return s.Text == want }) {
			t.Errorf("no %q in %v", want, p.Strings)
		}
	}
	if p.Faults != nil {
		t.Error(p.Faults)
	}
}

func TestImportedPackagesOfTheGameGiveTheirStrings(t *testing.T) {
	p := read(t, files{
		"main.go":      "package main\nimport (_ \"game/art\"; _ \"strconv\")",
		"art/art.go":   "package art\nvar Paths = []string{`hero.png`}",
		"tool/tool.go": "package main\nconst other = `tool.png`",
	}, ".")
	wantLines(t, p.Strings, textOf, "hero.png")
}

func TestEachPackageThatDoesNotCompileIsOneFault(t *testing.T) {
	p := read(t, files{
		"syntax/a.go": "package a\nconst a = `a.png`\nfunc f( {",
		"types/b.go":  "package b\nvar _ = undefined(`b.png`)\nvar _ int = other",
		"import/c.go": "package c\nimport _ \"game/absent\"",
		"unused/d.go": "package d\nfunc f() { unused := 1 }",
	}, "./...")
	wantLines(t, p.Faults, Fault.String, `
import/c.go:2
syntax/a.go:3
types/b.go:2`)
	wantLines(t, p.Strings, textOf, "a.png\nb.png")
}

func TestAPatternThatMatchesNothingIsAnError(t *testing.T) {
	t.Chdir(gametest.Module(t, files{"empty/notes.txt": ""}))
	for _, pattern := range []string{"./empty/...", "./empty", "./absent", "./absent/...", "game/absent/..."} {
		if p, err := Read(t.Context(), []string{pattern}); err == nil || !strings.HasPrefix(err.Error(), pattern+": ") {
			t.Errorf("%s: got %v, %v", pattern, p, err)
		}
	}
}
