package ebitenassets

import (
	"github.com/larder-go/larder/assets"
)

// Module returns all the loaders, for a manager of your own, which should have FrameSync.
// They load *ebiten.Image, *ebiten.Shader, *text.GoTextFaceSource, *[Sheet], *[TileMap],
// *[Glyphs], *[Samples] and *[Track]. Ask for them by type: they claim no extension.
//
// A [Content] starts with the loader of *ebiten.Image, and installs each of the others when
// its function is first called, so that a game links only those it uses. Install Module in
// its manager to ask for the types with [assets.Load] or [assets.Require] instead.
func Module() assets.Module {
	return assets.Module{Name: "ebitenassets", Includes: []assets.Module{
		imageModule(), sheetModule(), mapModule(), fontModule(), glyphsModule(), shaderModule(), samplesModule(), trackModule(),
	}}
}

func module[T any](name string, loader assets.Loader[T], includes ...assets.Module) assets.Module {
	return assets.Module{
		Name:     "ebitenassets." + name,
		Includes: includes,
		OnLoad:   func(m *assets.Manager) error { return assets.Register(m, loader) },
	}
}

// load serves the Load functions. They are not methods of Content because Ebitengine uses
// text/template, which makes the linker keep every exported method of a game's fields.
func load[T any](c *Content, loaders assets.Module, path string, opts []assets.LoadOption) assets.Handle[T] {
	if err := c.Manager.Install(loaders); err != nil {
		// Either the game has a loader of its own for T, or the handle will fail.
		c.log.Warn("a loader was not installed", "path", path, "cause", err)
	}
	return assets.Load[T](c.Manager, path, opts...)
}
