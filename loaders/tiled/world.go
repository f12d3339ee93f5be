package tiled

import (
	"image"
	"path"
	"regexp"
	"strconv"

	"github.com/larder-go/larder/assets"
)

// World says where several maps lie beside each other.
type World struct {
	// Maps are those that the file lists, in the order to draw them. More may
	// belong to the world by a pattern of their names: see [World.Place].
	Maps []WorldMap
	// OnlyShowAdjacentMaps says that the editor shows only the maps that touch the current one.
	OnlyShowAdjacentMaps bool
	Properties           Properties

	dir      string
	listed   map[string]image.Rectangle
	patterns []worldPattern
}

// WorldMap is one map of a [World].
type WorldMap struct {
	// Path is the map's file from the source's root, ready for assets.Load.
	Path string
	// Bounds is in the world's pixels, and its Min is the map's origin. It is
	// empty if the file gives no size.
	Bounds image.Rectangle
	// Map loads and reloads by itself, and the world does not fail with it. It is
	// the zero handle if [Params] has SkipMaps.
	Map assets.Handle[*Map]
}

// worldPattern places the maps whose names hold a column and a row.
type worldPattern struct {
	name                     *regexp.Regexp
	multiplier, offset, size image.Point
}

// Place returns the bounds of the map at a path from the source's root, and
// reports whether the world has it: in its list, or by one of its patterns.
// Patterns apply to the files in the world's own folder, which assets.LoadGlob can find.
func (w *World) Place(name string) (image.Rectangle, bool) {
	if bounds, ok := w.listed[name]; ok || path.Dir(name) != w.dir {
		return bounds, ok
	}
	for _, p := range w.patterns {
		if match := p.name.FindStringSubmatch(path.Base(name)); match != nil {
			x, okX := placeAlong(match[1], p.multiplier.X, p.offset.X)
			y, okY := placeAlong(match[2], p.multiplier.Y, p.offset.Y)
			if okX && okY {
				return image.Rectangle{Max: p.size}.Add(image.Pt(x, y)), true
			}
		}
	}
	return image.Rectangle{}, false
}

func placeAlong(digits string, multiplier, offset int) (int, bool) {
	n, err := strconv.ParseInt(digits, 10, 32)
	n = n*int64(multiplier) + int64(offset)
	return int(n), err == nil && -maxInt <= n && n <= maxInt
}
