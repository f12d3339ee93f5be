package main

import (
	"context"
	"encoding/json"
	"path"
	"reflect"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/audio"
	"github.com/larder-go/larder/loaders/data"
	"github.com/larder-go/larder/loaders/fonts"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/loaders/models"
	"github.com/larder-go/larder/loaders/shaders"
	"github.com/larder-go/larder/loaders/tiled"
)

// builtInModules has data before atlas, which makes data the default for .json.
func builtInModules() []assets.Module {
	return []assets.Module{
		loaders.Module(), data.Module(), images.Module(), audio.Module(), fonts.Module(),
		atlas.Module(), tiled.Module(), models.Module(), shaders.Module(),
	}
}

// maxSniffedSize is the manager's default size limit. A larger file is left to it to refuse.
const maxSniffedSize = 512 << 20

// A format is one of the types that a .json file can hold.
type format struct {
	typ  reflect.Type
	load func(m *assets.Manager, name string, opts ...assets.LoadOption) assets.AnyHandle
}

func formatFor[T any]() format {
	return format{reflect.TypeFor[T](), func(m *assets.Manager, name string, opts ...assets.LoadOption) assets.AnyHandle {
		return assets.Load[T](m, name, opts...).Any()
	}}
}

func jsonFormatOf(content []byte) format {
	switch {
	case atlas.IsAtlas(content):
		return formatFor[*atlas.Atlas]()
	case tiled.IsMap(content):
		return formatFor[*tiled.Map]()
	case tiled.IsTileset(content):
		return formatFor[*tiled.Tileset]()
	case tiled.IsTemplate(content):
		return formatFor[*tiled.Template]()
	case tiled.IsWorld(content):
		return formatFor[*tiled.World]()
	case fonts.IsBitmap(content):
		return formatFor[*fonts.Bitmap]()
	}
	return formatFor[data.Value]()
}

// readSharedJSON returns the content of a file whose type only its content can
// tell: a .json file that no plugin claims.
func (s *session) readSharedJSON(ctx context.Context, name string) (content []byte, ok bool) {
	if !strings.EqualFold(path.Ext(name), ".json") {
		return nil, false
	}
	if typ, _ := s.manager.TypeFor(name); typ != reflect.TypeFor[data.Value]() {
		return nil, false
	}
	content, err := datasource.ReadFile(ctx, s.src, name, datasource.ReadOptions{Limit: maxSniffedSize})
	return content, err == nil // the load will meet the same error, and report it
}

func isWellFormed(content []byte) bool {
	text, err := textenc.Decode(content)
	return err == nil && json.Valid(text)
}
