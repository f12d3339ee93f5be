package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders"
	"github.com/larder-go/larder/loaders/data"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/loaders/models"
	"github.com/larder-go/larder/loaders/tiled"
)

// The examples here are the recipes of docs/tools.md.

func TestTheManualsRecipesAreThoseTestedHere(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(name)
		check(err)
		return string(data)
	}
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	tested := squeeze(read("recipes_test.go"))
	blocks := regexp.MustCompile("(?s)```go\\s(.*?)```").FindAllStringSubmatch(read("../../docs/tools.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(tested, squeeze(block[1])) {
			t.Errorf("this is not in recipes_test.go:\n%s", block[1])
		}
	}
}

var ctx = context.Background()

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func memoryWith(files map[string]string) *datasource.Memory {
	src := datasource.NewMemory()
	for name, content := range files {
		check(src.WriteFile(ctx, name, []byte(content)))
	}
	return src
}

func managerOf(src datasource.Connection, modules ...assets.Module) *assets.Manager {
	m, err := assets.New(src, nil)
	check(err)
	check(m.Install(modules...))
	return m
}

// version waits for an asset's nth value.
func version[T any](h assets.Handle[T], n uint64) T {
	values := make(chan T, 8)
	h.Subscribe(func(T) {
		if h.Version() >= n {
			value, _ := h.Get()
			values <- value
		}
	})
	defer h.Unsubscribe()
	return <-values
}

func Example_drafts() {
	base := memoryWith(map[string]string{"intro.txt": "Hello"})

	drafts := datasource.NewDrafts(base)
	defer drafts.Close()
	m, err := assets.New(drafts, nil)

	check(err)
	defer m.Close()
	check(m.Install(loaders.Module()))
	intro := assets.Load[string](m, "intro.txt")
	fmt.Println(version(intro, 1))

	err = drafts.Set(ctx, "intro.txt", []byte("Welcome")) // reloads the asset and its dependents

	check(err)
	fmt.Println(version(intro, 2), drafts.Unsaved())
	check(base.WriteFile(ctx, "intro.txt", []byte("Howdy")))
	userKeepsOwn := func(theirs []byte) bool {
		fmt.Printf("replace %s?\n", theirs)
		return true
	}
	save := func(name string) error {
		err := drafts.Save(ctx, name)
		for errors.Is(err, datasource.ErrConflict) {
			theirs, readErr := datasource.ReadFile(ctx, base, name, datasource.ReadOptions{})
			if readErr != nil && !errors.Is(readErr, fs.ErrNotExist) {
				return readErr
			}
			if !userKeepsOwn(theirs) {
				drafts.Discard(name)
				return nil
			}
			err = drafts.SaveOver(ctx, name, theirs) // a conflict again if the file changed while the user chose
		}
		return err
	}
	check(save("intro.txt"))
	saved, err := base.ReadFile(ctx, "intro.txt", datasource.ReadOptions{})
	fmt.Println(string(saved), err, drafts.Unsaved())
	// Output:
	// Hello
	// Welcome [{intro.txt false}]
	// replace Howdy?
	// Welcome <nil> []
}

type Swatch struct{ *image.RGBA }

func loadSwatch(c *assets.LoadContext) (Swatch, error) {
	img := image.NewRGBA(image.Rect(0, 0, 16, 16))
	draw.Draw(img, img.Rect, image.NewUniform(assets.Params[color.RGBA](c)), image.Point{}, draw.Src)
	return Swatch{img}, nil
}

func Example_valueWithNoFile() {
	m := managerOf(memoryWith(nil))
	defer m.Close()

	err := assets.Register(m, assets.Loader[Swatch]{Load: loadSwatch})
	red := assets.Load[Swatch](m, "generated/swatch", assets.With(color.RGBA{R: 255, A: 255}))

	check(err)
	again := assets.Load[Swatch](m, "generated/swatch", assets.With(color.RGBA{R: 255, A: 255}))
	fmt.Println(version(red, 1).At(3, 3), version(red, 1) == version(again, 1))
	// Output: {255 0 0 255} true
}

type MeshName string

func loadMesh(c *assets.LoadContext) (*models.Mesh, error) {
	model, err := assets.Require[*models.Model](c, "/"+c.Path()).Wait()
	if err != nil {
		return nil, err
	}
	name := string(assets.Params[MeshName](c))
	for i := range model.Meshes {
		if model.Meshes[i].Name == name {
			return &model.Meshes[i], nil
		}
	}
	return nil, fmt.Errorf("the model has no mesh %q", name)
}

func Example_oneMesh() {
	const house = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\no wall\nf 1 2 3\no door\n"
	src := memoryWith(map[string]string{"models/house.obj": house + "f 1 2 3\n"})
	m := managerOf(src, models.Module())
	defer m.Close()

	err := assets.Register(m, assets.Loader[*models.Mesh]{Load: loadMesh})
	door := assets.Load[*models.Mesh](m, "models/house.obj", assets.With(MeshName("door")))

	check(err)
	fmt.Println(version(door, 1).Name, len(version(door, 1).Primitives[0].Positions))
	check(src.WriteFile(ctx, "models/house.obj", []byte(house+"f 1 2 3 4\n")))
	fmt.Println(len(version(door, 2).Primitives[0].Positions))
	_, err = assets.Load[*models.Mesh](m, "models/house.obj", assets.With(MeshName("roof"))).Wait(ctx)
	fmt.Println(strings.Contains(err.Error(), `no mesh "roof"`))
	// Output:
	// door 3
	// 4
	// true
}

type Sprite struct {
	Image    *image.RGBA
	Settings struct {
		MaxSize int
		Pivot   image.Point
	}
}

func loadSprite(c *assets.LoadContext) (*Sprite, error) {
	sprite := &Sprite{}
	data, err := c.ReadFile(path.Base(c.Path()) + ".settings")
	if err == nil {
		err = json.Unmarshal(data, &sprite.Settings)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("settings: %w", err)
	}
	sprite.Image, err = assets.Decode[*image.RGBA](c, assets.With(images.Params{MaxSize: sprite.Settings.MaxSize}))
	return sprite, err
}

func Example_settingsForEachFile() {
	var picture bytes.Buffer
	check(png.Encode(&picture, image.NewRGBA(image.Rect(0, 0, 64, 32))))
	drafts := datasource.NewDrafts(memoryWith(map[string]string{"art/hero.png": picture.String()}))
	defer drafts.Close()
	m := managerOf(drafts, images.Module())
	defer m.Close()
	check(assets.Register(m, assets.Loader[*Sprite]{Load: loadSprite}))
	hero := assets.Load[*Sprite](m, "art/hero.png")
	fmt.Println(version(hero, 1).Image.Rect.Size())

	err := drafts.Set(ctx, "art/hero.png.settings", []byte(`{"maxSize": 16, "pivot": {"x": 8, "y": 8}}`))

	check(err)
	fmt.Println(version(hero, 2).Image.Rect.Size(), version(hero, 2).Settings.Pivot)
	// Output:
	// (64,32)
	// (16,8) (8,8)
}

type Level struct{ Assets []assets.AnyHandle }

var levels = assets.Loader[*Level]{
	SharedExtensions: []string{".json"},
	Recognize:        func(content []byte) bool { return bytes.Contains(content, []byte(`"preload"`)) },
	Load: func(c *assets.LoadContext) (*Level, error) {
		var file struct{ Preload []string }
		content, err := c.BorrowBytes()
		if err == nil {
			err = json.Unmarshal(content, &file)
		}
		level := &Level{}
		for _, name := range file.Preload {
			level.Assets = append(level.Assets, assets.LinkAny(c, name))
		}
		return level, err
	},
}

func Example_typesByContent() {
	m := managerOf(memoryWith(map[string]string{
		"hero.json":  `{"speed": 3}`,
		"map.json":   `{"type": "map", "tilewidth": 8, "tileheight": 8, "layers": [], "tilesets": []}`,
		"level.json": `{"preload": ["hero.json", "map.json"]}`,
	}), data.Module(), tiled.Module())
	defer m.Close()
	check(assets.Register(m, levels))

	typ, err := m.Detect(ctx, "hero.json") // *atlas.Atlas, *tiled.Map, data.Value, ...
	hero := assets.LoadAny(m, "hero.json", assets.AsType(typ))
	fmt.Println(hero.Type(), err)

	fmt.Println(m.Detect(ctx, "level.json"))
	level, err := assets.Load[*Level](m, "level.json").Wait(ctx)
	check(err)
	for _, h := range level.Assets {
		_, err := h.Wait(ctx)
		fmt.Println(h.Path(), h.Type(), err)
	}
	// Output:
	// data.Value <nil>
	// *main.Level <nil>
	// hero.json data.Value <nil>
	// map.json *tiled.Map <nil>
}
