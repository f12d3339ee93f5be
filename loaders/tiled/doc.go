// Package tiled loads the maps, tilesets, object templates and worlds of the Tiled editor.
//
//	err := m.Install(tiled.Module())
//	level, err := assets.Load[*tiled.Map](m, "maps/cave.tmx").Wait(ctx)
//	for layer := range level.AllLayers() {
//		if !layer.Visible {
//			continue
//		}
//		for s := range level.Sprites(layer, elapsed) {
//			draw(s.Image.Pixels.SubImage(s.Source), s.Transform, layer.Opacity)
//		}
//	}
//
// A [Map] comes from .tmx or .tmj, a [Tileset] from .tsx or .tsj, a
// [Template] from .tx or .tj, and a [World] from .world. XML and JSON are told
// apart by content, and a request for one of these types accepts any other
// extension too, such as .json.
//
// External tilesets, templates and pictures are assets of their own: maps share
// them, and saving one rebuilds the maps that use it. A renderer that makes its
// own textures passes [Params] with SkipImages and loads each [Image.Path].
//
// Loaded values are shared. They are safe for concurrent use, and must not be changed.
package tiled
