package main

import (
	"context"
	"encoding/json"
	"reflect"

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

// typeOf returns the type that a file holds, or nil if no loader knows it.
func (s *session) typeOf(ctx context.Context, name string) reflect.Type {
	byExtension, known := s.manager.TypeFor(name)
	if known && byExtension != reflect.TypeFor[data.Value]() {
		return byExtension // a plugin that names an extension as its own gets every such file
	}
	if typ, err := s.manager.Detect(ctx, name); err == nil {
		return typ
	}
	return byExtension // the load will meet the same error, and report it
}

// isBrokenJSON reports that a syntax error may be hiding what a file is.
func (s *session) isBrokenJSON(ctx context.Context, name string) bool {
	const limit = 512 << 20 // the manager's
	content, err := datasource.ReadFile(ctx, s.src, name, datasource.ReadOptions{Limit: limit})
	if err == nil {
		content, err = textenc.Decode(content)
	}
	return err != nil || !json.Valid(content)
}
