package tiled

import (
	"errors"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images"
)

// Module returns the loaders of *[Map], *[Tileset], *[Template] and *[World],
// with the default limits. It includes the images module.
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith is [Module] with other limits.
func ModuleWith(limits Limits) assets.Module {
	limits = limits.withDefaults()
	return assets.Module{
		Name:     "tiled",
		Includes: []assets.Module{images.Module()},
		OnLoad: func(m *assets.Manager) error {
			return errors.Join(
				register(m, limits, "map", (*builder).tileMap, (*Map).size, IsMap, ".tmx", ".tmj"),
				register(m, limits, "tileset", (*builder).externalTileset, (*Tileset).size, IsTileset, ".tsx", ".tsj"),
				register(m, limits, "template", (*builder).template, (*Template).size, IsTemplate, ".tx", ".tj"),
				register(m, limits, "world", (*builder).world, (*World).size, isWorld, ".world"),
			)
		},
	}
}

// register adds a loader for its own extensions, and again as the type's
// fallback, which takes .json and .xml without claiming them from data files.
func register[T any](m *assets.Manager, limits Limits, kind string, build func(*builder, *element) *T, size func(*T) int64, recognize func([]byte) bool, extensions ...string) error {
	fallback := assets.Loader[*T]{
		Size: size,
		Load: func(c *assets.LoadContext) (*T, error) {
			b := newBuilder(c, limits)
			root, err := b.parse(kind)
			if err != nil {
				return nil, err
			}
			b.checkEmbeddedSizes(root)
			if b.startReferences(root); b.err != nil {
				return nil, b.err
			}
			value := build(b, root)
			if b.err != nil {
				return nil, b.err
			}
			return value, nil
		},
	}
	named := fallback
	named.Extensions = extensions
	fallback.SharedExtensions, fallback.Recognize = []string{".json"}, recognize
	return errors.Join(assets.Register(m, named), assets.Register(m, fallback))
}
