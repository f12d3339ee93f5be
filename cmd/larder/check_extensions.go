package main

import (
	"context"
	"errors"
	"image"
	"path"
	"reflect"
	"regexp"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/cmd/larder/internal/gocode"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/data"
	"github.com/larder-go/larder/loaders/fonts"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/loaders/models"
)

// A builtInType is one whose loaders take only some extensions. The others take any file, and go by its content.
type builtInType struct {
	name string
	load func(m *assets.Manager, name string, opts ...assets.LoadOption) assets.AnyHandle
}

func builtIn[T any]() builtInType {
	typ, stars := reflect.TypeFor[T](), ""
	if typ.Kind() == reflect.Pointer {
		typ, stars = typ.Elem(), "*"
	}
	return builtInType{stars + typ.PkgPath() + "." + typ.Name(), func(m *assets.Manager, name string, opts ...assets.LoadOption) assets.AnyHandle {
		return assets.Load[T](m, name, opts...).Any()
	}}
}

// decodersOf returns the types of which one must take a file for it to load as the named type.
func decodersOf(typ string) []builtInType {
	switch typ {
	case "*github.com/hajimehoshi/ebiten/v2.Image":
		return []builtInType{builtIn[*image.RGBA]()}
	case "*github.com/hajimehoshi/ebiten/v2/text/v2.GoTextFaceSource":
		return []builtInType{builtIn[*fonts.Font]()}
	case "*github.com/larder-go/larder/ebitenassets.Sheet":
		return []builtInType{builtIn[*atlas.Atlas](), builtIn[*image.RGBA]()}
	}
	for _, t := range []builtInType{
		builtIn[*image.RGBA](), builtIn[*image.NRGBA](), builtIn[*images.Mipmaps](), builtIn[*images.Animation](),
		builtIn[*atlas.Atlas](), builtIn[*fonts.Font](), builtIn[*models.Model](), builtIn[data.Value](),
	} {
		if t.name == typ {
			return []builtInType{t}
		}
	}
	return nil
}

// refusalOfExtension returns why no loader of a built-in type takes the requested file, or
// nil if one does, or if a loader of the game's own may.
func (s *session) refusalOfExtension(ctx context.Context, r gocode.Request, code *gocode.Program) error {
	ext := strings.ToLower(path.Ext(r.Path))
	if r.Form == gocode.Folder || r.Form == gocode.Glob && (ext == "" || strings.ContainsAny(ext, globCharacters)) ||
		code.Extensions[ext] || code.Registered[r.Type] {
		return nil
	}
	// The manager is asked with no file to read, so that it decodes nothing.
	nothing := datasource.NewMemory()
	defer nothing.Close()
	var reasons []error
	for _, decoder := range decodersOf(r.Type) {
		h := decoder.load(s.manager, "file"+path.Base(strings.ReplaceAll(r.Path, `\`, "/")), assets.From(nothing))
		_, err := h.Wait(ctx)
		if h.Unload(); !errors.Is(err, assets.ErrNoLoader) || code.Registered[decoder.name] {
			return nil
		}
		reasons = append(reasons, originOf(err).Err)
	}
	return errors.Join(reasons...)
}

var packagePath = regexp.MustCompile(`[^*]*/`)

// shortTypeName names a type as Go code does.
func shortTypeName(typ string) string {
	return packagePath.ReplaceAllString(strings.ReplaceAll(typ, "/v2", ""), "")
}
