package main

import (
	"bytes"
	"context"
	"image"
	"io"
	"path"
	"reflect"
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/cmd/larder/internal/mention"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/audio"
	"github.com/larder-go/larder/loaders/fonts"
	"github.com/larder-go/larder/loaders/models"
	"github.com/larder-go/larder/loaders/shaders"
	"github.com/larder-go/larder/loaders/tiled"
)

var (
	// mediaTypes name no other file.
	mediaTypes = []reflect.Type{
		reflect.TypeFor[*image.RGBA](), reflect.TypeFor[*image.NRGBA](),
		reflect.TypeFor[*audio.Sound](), reflect.TypeFor[*audio.Encoded](), reflect.TypeFor[*fonts.Font](),
	}
	// structuredTypes give a path whole, as in a Tiled property. Their other words, such as a layer's name, are not files.
	structuredTypes = []reflect.Type{
		reflect.TypeFor[*tiled.Map](), reflect.TypeFor[*tiled.Tileset](), reflect.TypeFor[*tiled.Template](), reflect.TypeFor[*tiled.World](),
		reflect.TypeFor[*atlas.Atlas](), reflect.TypeFor[*fonts.Bitmap](), reflect.TypeFor[*models.Model](), reflect.TypeFor[*shaders.Source](),
	}
)

func (n *node) isOneOf(types ...reflect.Type) bool {
	return slices.ContainsFunc(n.types, func(t reflect.Type) bool { return slices.Contains(types, t) })
}

// namedIn searches a file for the names of others. That finds the references which no loader
// followed: those in data, in the game's own formats, and in files that fail to load.
func (s *session) namedIn(ctx context.Context, index *mention.Index, name string, n *node) (files []string, err error) {
	if n.err == nil && n.isOneOf(mediaTypes...) {
		return nil, nil
	}
	file, err := s.src.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	// In pieces, so that a file need not fit in memory. They overlap by more than a path.
	const piece, overlap = 4 << 20, 16 << 10
	var content bytes.Buffer
	for ctx.Err() == nil {
		read, err := content.ReadFrom(io.LimitReader(file, piece))
		if err != nil {
			return nil, err
		}
		files = append(files, index.ByContent(name, content.Bytes(), n.err != nil || !n.isOneOf(structuredTypes...))...)
		if read < piece {
			return files, nil
		}
		content.Next(content.Len() - overlap)
	}
	return nil, ctx.Err()
}

// mapsOfWorld returns the maps that belong to a Tiled world by a pattern of their names.
// If the world does not load, any file in its folder may.
func (s *session) mapsOfWorld(ctx context.Context, name string, n *node, files []string) []string {
	if !n.isOneOf(reflect.TypeFor[*tiled.World]()) {
		return nil
	}
	h := assets.Load[*tiled.World](s.manager, name, assets.With(tiled.Params{SkipMaps: true}))
	defer h.Unload()
	world, err := h.Wait(ctx)
	return slices.DeleteFunc(slices.Clone(files), func(file string) bool {
		if err != nil {
			return path.Dir(file) != path.Dir(name)
		}
		_, belongs := world.Place(file)
		return !belongs
	})
}
