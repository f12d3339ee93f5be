package main

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/cmd/larder/internal/gametest"
)

// gameThat returns a Go file in which the first line of body is line 4.
func gameThat(body string) string {
	return `package game
import ("image"; "github.com/larder-go/larder/assets")
func play(m *assets.Manager, c *assets.LoadContext, name string, _ *image.RGBA) {
` + strings.TrimSpace(body) + "\n}"
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got, want = strings.TrimSpace(got), strings.TrimSpace(want); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestTheExampleGameWithATypoAndAStrayFile(t *testing.T) {
	dir := gametest.Example(t, files{"content/tiles/draft.png": picture(3, 3), "wrong.go": `package main
import ea "github.com/larder-go/larder/ebitenassets"
func wrong(c *ea.Content) {
	ea.LoadImage(c, "tuning.json")
	ea.LoadFont(c, "fonts/crumb.fnt")
	ea.LoadSprite(c, "music/theme.ogg")
	ea.LoadSprite(c, "props/tree.png")
	ea.LoadMap(c, "gone")
	ea.LoadShader(c, "gone")
	ea.LoadEffect(c, "gone")
	ea.LoadBitmapFont(c, "gone")
}`})
	const right, typo = `"music/theme.ogg"`, `"music/thmee.ogg"`
	game, err := os.ReadFile(filepath.Join(dir, "game.go"))
	before, after, found := strings.Cut(string(game), right)
	if !found {
		t.Fatalf("the game no longer loads %s: %v", right, err)
	}
	save(t, dir, "game.go", before+typo+after)
	t.Chdir(dir)

	var got []string
	r := larder(t, exitFailure, "check", "content", "--code", "./...", "--unused", "--json")
	for _, f := range decodeLines[finding](t, r.stdout) {
		got = append(got, fmt.Sprint(f.Kind, " ", f.Path, ":", f.Line, " ", f.Related))
	}
	wantText(t, strings.Join(got, "\n"), fmt.Sprintf(`
broken_reference game.go:%d [music/thmee.ogg music/theme.ogg]
load_failed wrong.go:4 [tuning.json]
load_failed wrong.go:5 [fonts/crumb.fnt]
load_failed wrong.go:6 [music/theme.ogg]
broken_reference wrong.go:8 [gone]
broken_reference wrong.go:9 [gone]
broken_reference wrong.go:10 [gone]
broken_reference wrong.go:11 [gone]
unused tiles/draft.png:0 []`, strings.Count(before, "\n")+1))
	wantWords(t, r.stdout, "did you mean music/theme.ogg?", "loads tuning.json as *ebiten.Image", "as *text.GoTextFaceSource")
}

func TestPathsInCodeAreChecked(t *testing.T) {
	t.Chdir(gametest.Module(t, files{
		"content/sprites/hero.png": picture(1, 1), "content/sprites/logo.svg": "svg", "content/notes.txt": "notes", "content/.hidden/a.txt": "a",
		"game.go": gameThat(`
assets.Load[*image.RGBA](m, "sprite/hreo.png")
assets.Load[*image.RGBA](m, "Sprites/hero.png")
assets.Load[*image.RGBA](m, "hero.png")
assets.Load[*image.RGBA](m, "notes.txt")
assets.LoadAny(m, "sprites")
assets.LoadAny(m, "../notes.txt")
assets.LoadDir[string](m, "sprits")
assets.LoadDir[string](m, "notes.txt")
assets.LoadGlob[string](m, "sprites/*.pgn")
assets.LoadGlob[string](m, "sprites/[")
assets.Require[string](c, "/hero.png")
assets.Link[string](c, "../heor.png")
c.ReadFile("Hero.png")

assets.Load[*image.RGBA](m, ".\\sprites\\hero.png")
assets.Load[[]byte](m, "sprites/logo.svg")
assets.Load[*image.RGBA](m, "sprites/logo.svg")
_ = assets.Loader[int]{Extensions: []string{".svg"}}
assets.LoadAny(m, ".hidden/a.txt")
assets.LoadDir[string](m, "")
assets.LoadGlob[*image.RGBA](m, "**/h*")
assets.LoadGlob[string](m, "notes.txt")
assets.Require[*image.RGBA](c, "hero.png")
assets.Link[string](c, "../notes.txt")
c.ReadFile("/sprites/hero.png")`),
	}))
	report := larder(t, exitFailure, "check", "content", "--code", ".").stdout
	wantText(t, regexp.MustCompile(` \.png \.jpg [^[]*`).ReplaceAllString(report, " … "), `
error: game.go:4: refers to sprite/hreo.png, which does not exist; did you mean sprites/hero.png? [broken_reference]
error: game.go:5: refers to Sprites/hero.png, but the file is sprites/hero.png; that works only where letter case is ignored [case_mismatch]
error: game.go:6: refers to hero.png, which does not exist; did you mean sprites/hero.png? [broken_reference]
error: game.go:7: loads notes.txt as *image.RGBA: no loader for this extension; the type's loaders take … [load_failed]
error: game.go:8: refers to sprites as a file, but it is a folder [broken_reference]
error: game.go:9: refers to "../notes.txt", an invalid path: it leaves the source's root [broken_reference]
error: game.go:10: refers to sprits, which does not exist; did you mean sprites? [broken_reference]
error: game.go:11: refers to notes.txt as a folder, but it is a file [broken_reference]
error: game.go:12: refers to sprites/*.pgn, which matches no file [broken_reference]
error: game.go:13: refers to sprites/[: no file has this name, and it has a syntax error in pattern [broken_reference]
error: game.go:14: refers to hero.png, which does not exist; did you mean sprites/hero.png? [broken_reference]
error: game.go:15: refers to ../heor.png, which does not exist from any asset's folder; did you mean sprites/hero.png? [broken_reference]
error: game.go:16: refers to Hero.png, but the file is sprites/hero.png; that works only where letter case is ignored [case_mismatch]
Skipped 1 file that no loader reads: .svg (1).
Checked 3 files, 2 of them assets: 13 errors, 0 warnings.`)
}

// unusedGame has a file for each way of being used, and three that are not.
func unusedGame(t *testing.T) (dir string, content files, unused []string) {
	content = files{
		"table/a.bin": "1", "folder/deep/b.bin": "2", "built/3.bin": "3", "icon.bin": "4", "typo/meant.bin": "5",
		"atlas.json": atlasJSON, "sheet.png": picture(4, 2), "sheet.png.meta": "6",
		"quad.obj": "mtllib paint.mtl\n" + quadOBJ, "paint.mtl": "newmtl other\nmap_Kd unpainted.png\n", "unpainted.png": picture(1, 2),
		"broken.tmx": `<map><tileset source="behind.tsx"/`, "behind.tsx": tilesetOf("behind.png"), "behind.png": picture(4, 3),
		"list.yaml": "next: own.level", "own.level": "\x00\x00\x0aboss 1.bin\x00", "boss 1.bin": "7",
		"w/all.world": `{"type":"world","patterns":[{"regexp":"p(\\d+)-(\\d+)\\.tmx"}]}`, "w/p1-2.tmx": mapOf("../behind.tsx"),
		".secret.txt": "by-hidden.bin", "by-hidden.bin": "8", "LICENSE": "9",
		"built/notes.txt": "10", "stray.json": atlasOf("stray.png"), "stray.png": picture(4, 4),
	}
	module := files{"game.go": gameThat(`
_ = []string{"table/a.bin", "folder", "atlas.json", "quad.obj", "broken.tmx", "list.yaml", "w/all.world"}
assets.Load[[]byte](m, "built/"+name+".bin")
assets.Load[[]byte](m, "typo/maent.bin")
assets.LoadAny(m, ".secret.txt")
assets.LoadAny(m, name)`), "embed.go": `package game
import "embed"
//go:embed all:content
var everything embed.FS
//go:embed content/icon.bin
var icon []byte`}
	for name, data := range content {
		module["content/"+name] = data
	}
	return gametest.Module(t, module), content, []string{"built/notes.txt", "stray.json", "stray.png"}
}

func TestUnusedFilesAreThoseThatNothingReaches(t *testing.T) {
	dir, _, want := unusedGame(t)
	r := larder(t, exitFailure, "check", filepath.Join(dir, "content"), "--code", dir+"/...", "--unused", "--keep", "LICENSE", "--json")
	var got []string
	for _, f := range decodeLines[finding](t, r.stdout) {
		if f.Kind == "unused" && f.Severity == severityWarning {
			got = append(got, f.Path)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	wantWords(t, r.stderr, "only the running game knows", "game.go:8")
}

func TestPackLeavesOutUnusedFilesAndListsThem(t *testing.T) {
	dir, content, unused := unusedGame(t)
	t.Chdir(dir)
	save(t, dir, "content/folder/game.zip", "the previous pack, in a folder that is used")
	r := larder(t, exitOK, "pack", "content", "content/folder/game.zip", "--code", ".", "--skip-unused", "--keep", "LIC*", "--all")
	for _, name := range unused {
		wantWords(t, r.stdout, "left out as unused: "+name+"\n")
		delete(content, name)
	}
	pack, err := zip.OpenReader("content/folder/game.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer pack.Close()
	for _, entry := range pack.File {
		if content[entry.Name] == "" {
			t.Errorf("%s is packed", entry.Name)
		}
		delete(content, entry.Name)
	}
	if len(content) > 0 {
		t.Errorf("the pack lacks %q", content)
	}
}

func TestNothingIsCalledUnusedInDoubt(t *testing.T) {
	t.Chdir(gametest.Module(t, files{
		"content/a.txt": "a", "content/b.txt": "b",
		"good/a.go":   "package a\nconst _ = `a.txt`",
		"broken/a.go": "package a\nvar _ = undefined(`a.txt`)",
		"other/a.go":  "package a",
		"walks/a.go":  "package a\nimport `io/fs`\nvar root = `content`\nvar _ = fs.WalkDir(nil, root, nil)",
	}))
	wantWords(t, larder(t, exitOK, "check", "content", "--code", "./good", "--unused").stdout, "warning: b.txt:", "0 errors, 1 warning.")

	r := larder(t, exitFailure, "check", "content", "--code", "./broken", "--unused")
	wantWords(t, r.stdout, "error: broken/a.go:2: does not compile", "1 error, 0 warnings.")
	wantWords(t, r.stderr, "cannot tell which files are unused")

	r = larder(t, exitOK, "check", "content", "--code", "./walks", "--unused", "--strict")
	wantWords(t, r.stderr, "walks/a.go:4 searches the whole source")

	for words, args := range map[string][]string{
		"does not compile":    {"--code", "./broken"},
		"pack would be empty": {"--code", "./other"},
		"c.txt names no file": {"--code", "./good", "--keep", "c.txt"},
	} {
		wantWords(t, larder(t, exitFailure, append([]string{"pack", "content", "game.zip", "--skip-unused"}, args...)...).stderr, words)
	}
	if _, err := os.Stat("game.zip"); err == nil {
		t.Error("a pack was written")
	}
}

func TestFlagsThatNeedOthersSaySo(t *testing.T) {
	for words, args := range map[string][]string{
		"--unused needs --code":      {"check", ".", "--unused"},
		"--keep needs --unused":      {"check", ".", "--keep", "a"},
		"--skip-unused needs --code": {"pack", ".", "a.zip", "--skip-unused"},
		"--code needs --skip-unused": {"pack", ".", "a.zip", "--code", "."},
	} {
		wantWords(t, larder(t, exitUsage, args...).stderr, words)
	}
}
