package main

import (
	"image"

	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/audio"
	"github.com/larder-go/larder/loaders/data"
	"github.com/larder-go/larder/loaders/fonts"
	"github.com/larder-go/larder/loaders/models"
	"github.com/larder-go/larder/loaders/shaders"
	"github.com/larder-go/larder/loaders/tiled"
)

// facts are the "info" of a line of JSON.
type facts map[string]any

// describe returns the facts about a value: none for a plugin's own type.
func describe(value any) facts {
	switch v := value.(type) {
	case *image.RGBA:
		return facts{"width": v.Rect.Dx(), "height": v.Rect.Dy()}
	case *image.NRGBA:
		return facts{"width": v.Rect.Dx(), "height": v.Rect.Dy()}
	case *audio.Sound:
		return facts{"sample_rate": v.SampleRate, "channels": v.Channels, "frames": v.Frames()}
	case *audio.Encoded:
		return facts{"sample_rate": v.SampleRate, "channels": v.Channels, "frames": v.Frames, "format": v.Format}
	case *models.Model:
		return facts{
			"triangles": v.TriangleCount(), "meshes": len(v.Meshes), "materials": len(v.Materials),
			"textures": len(v.Textures), "animations": len(v.Animations),
		}
	case *tiled.Map:
		return facts{"tiles": v.CellCount(), "width": v.Width, "height": v.Height, "tilesets": len(v.Tilesets)}
	case *tiled.Tileset:
		return facts{"name": v.Name, "tile_count": v.TileCount}
	case *tiled.Template:
		return facts{"name": v.Object.Name, "shape": v.Object.Shape}
	case *tiled.World:
		return facts{"maps": len(v.Maps)}
	case *atlas.Atlas:
		return facts{"frames": len(v.Frames), "animations": len(v.Animations), "sheets": len(v.Sheets)}
	case *fonts.Font:
		return facts{"faces": len(v.Faces), "name": v.Faces[0].Family, "glyphs": v.Faces[0].Outlines.NumGlyphs()}
	case *fonts.Bitmap:
		return facts{"name": v.Name, "glyphs": len(v.Glyphs), "kerning": len(v.Kerning), "pages": len(v.Pages), "line_height": v.LineHeight}
	case *shaders.Source:
		return facts{"value": v.Text, "files": v.Files}
	case string, data.Value:
		return facts{"value": v}
	}
	return facts{}
}
