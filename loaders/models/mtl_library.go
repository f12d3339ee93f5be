package models

import (
	"errors"
	"fmt"
	"image"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
)

// mtlLibrary is the materials of all the libraries that one model names.
type mtlLibrary struct {
	*load
	included map[string]bool
	byName   map[string]*mtlMaterial
	missing  bool
}

func newMTLLibrary(l *load) mtlLibrary {
	return mtlLibrary{load: l, included: map[string]bool{}, byName: map[string]*mtlMaterial{}}
}

// include reads the libraries of one mtllib statement. Names may hold spaces,
// so one ends only at a ".mtl".
func (lib *mtlLibrary) include(names string) error {
	names = strings.ReplaceAll(names, `\ `, " ")
	start := 0
	for i := range len(names) + 1 {
		if i < len(names) && (names[i] != ' ' || i < 5 || !endsLibraryName(names[i-5:i])) {
			continue
		}
		name := nameIn(names[start:i])
		if start = i; name == "" || lib.included[name] {
			continue
		}
		lib.included[name] = true
		if err := lib.read(name); err != nil {
			return fmt.Errorf("material library %s: %w", name, err)
		}
	}
	return nil
}

func endsLibraryName(tail string) bool {
	return strings.HasSuffix(strings.ToLower(strings.TrimSuffix(tail, `"`)), ".mtl")
}

func (lib *mtlLibrary) read(name string) error {
	if err := lib.values.Spend(fileCost); err != nil {
		return err
	}
	found, data, err := search(lib.places(path.Dir(lib.c.Path()), name), lib.c.ReadFile)
	if err == nil {
		err = sniff.Impostor(data)
	}
	if isAbsent(err) || errors.Is(err, sniff.ErrEmpty) {
		lib.missing = true
		lib.c.Warn("a material library is missing", "library", name, "error", whyAbsent(path.Dir(lib.c.Path()), name, err))
		return nil
	}
	if err != nil {
		return err
	}
	text, err := textenc.Decode(data)
	if err != nil {
		return err
	}
	textenc.WarnOfCodePage(data, func(msg string, args ...any) { lib.c.Warn(msg, append(args, "library", name)...) })
	return lib.parse(string(text), path.Dir(found))
}

// places lists where a file that is named from folder may be, from the source's root.
// A path of the artist's machine is tried by its last folder and name, and then by its name alone.
func (lib *mtlLibrary) places(folder, name string) []string {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	parent, base := path.Base(path.Dir(name)), path.Base(name)
	var tries []string
	switch drive := len(name) > 1 && name[1] == ':'; {
	case name[0] == '/':
		tries = append(tries, name[1:], path.Join(folder, parent, base))
	case !drive:
		tries = append(tries, path.Join(folder, name))
	case !strings.HasSuffix(parent, ":"):
		tries = append(tries, path.Join(folder, parent, base))
	}
	var places []string
	for _, try := range append(tries, path.Join(folder, base), path.Join(path.Dir(lib.c.Path()), name)) {
		if clean, err := datasource.CleanPath(try); err == nil && !strings.Contains(clean, ":") && !slices.Contains(places, clean) {
			places = append(places, clean)
		}
	}
	return places
}

// search opens the first place that exists. Those before it stay watched. If
// none does, it returns the first place and its error.
func search[T any](places []string, open func(string) (T, error)) (found string, value T, err error) {
	err = fs.ErrNotExist
	for i, place := range places {
		v, failure := open("/" + place)
		if !isAbsent(failure) {
			return place, v, failure
		}
		if i == 0 {
			found, err = place, failure
		}
	}
	return found, value, err
}

// whyAbsent puts first that a name cannot be followed as it is written, if that is so.
func whyAbsent(folder, name string, err error) error {
	if name = strings.ReplaceAll(name, `\`, "/"); len(name) < 2 || name[1] != ':' {
		name = path.Join(folder, name)
	}
	if _, refusal := datasource.CleanPath(name); refusal != nil {
		return fmt.Errorf("%w; nor is it beside the file that names it: %w", refusal, err)
	}
	return err
}

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, datasource.ErrNotFile) || errors.Is(err, datasource.ErrInvalidPath)
}

// finish returns the materials that the model uses, in the order of names, and
// their textures. Libraries are often shared, so the rest are left unloaded.
func (lib *mtlLibrary) finish(names []string) (materials []Material, textures []*Texture, err error) {
	for _, name := range names {
		if lib.byName[name] == nil {
			lib.byName[name] = newMTLMaterial(name)
			if !lib.missing {
				lib.c.Warn("no material library defines a material", "material", name)
			}
		}
		lib.byName[name].warnOfDoubts(lib.c.Warn)
	}
	type key struct {
		folder, file string
		clamp        bool
	}
	byKey := map[key]*Texture{}
	var waits []func() error
	for _, name := range names {
		materials = append(materials, lib.byName[name].finished(func(m *mtlMap) *Texture {
			k := key{m.folder, m.file, m.clamp}
			if byKey[k] == nil && err == nil {
				err = lib.values.Spend(fileCost)
				t, wait := lib.startTexture(m)
				byKey[k], textures, waits = t, append(textures, t), append(waits, wait)
			}
			return byKey[k]
		}))
	}
	for i := 0; i < len(waits) && err == nil; i++ {
		err = waits[i]()
	}
	return materials, textures, err
}

// startTexture requests a map's picture from its likeliest place, so that all load side by side.
func (lib *mtlLibrary) startTexture(m *mtlMap) (t *Texture, wait func() error) {
	t = &Texture{Name: m.file, WrapU: Repeat, WrapV: Repeat}
	if m.clamp {
		t.WrapU, t.WrapV = ClampToEdge, ClampToEdge
	}
	places := lib.places(m.folder, m.file)
	open := func(place string) (*image.NRGBA, error) {
		_, err := lib.c.ReadFile(place) // only to learn which place it is in
		return nil, err
	}
	if !lib.params.SkipImages && len(places) > 0 {
		first := assets.Require[*image.NRGBA](lib.c, "/"+places[0])
		open = func(place string) (*image.NRGBA, error) {
			if place[1:] == places[0] {
				return first.Wait()
			}
			return assets.Require[*image.NRGBA](lib.c, place).Wait()
		}
	}
	return t, func() (err error) {
		t.Path, t.Pixels, err = search(places, open)
		switch {
		case isAbsent(err):
			lib.c.Warn("a texture is missing", "texture", m.file, "error", whyAbsent(m.folder, m.file, err))
		case errors.Is(err, assets.ErrNoLoader):
			lib.c.Warn("a texture is in a format that no loader reads", "texture", m.file)
		default:
			return err
		}
		return nil
	}
}
