package tiled

import "cmp"

// Params changes how a map, a tileset, a template or a world loads. Pass it with assets.With.
type Params struct {
	// SkipImages leaves [Image.Pixels] nil, for a renderer that loads each
	// [Image.Path] as a texture of its own. The pictures are then neither read nor
	// watched, except one whose size the file does not give, as very old ones don't.
	// They may then lie outside the source.
	SkipImages bool
	// SkipMaps leaves a [World]'s maps unloaded, for a game that loads each
	// [WorldMap.Path] as the player comes near.
	SkipMaps bool
}

// Limits bounds one file. Past a limit the load fails with [assets.ErrTooLarge].
// A field that is not positive means its default.
type Limits struct {
	// MaxCells bounds the cells of all tile layers together, empty or not. The default is 67,108,864.
	MaxCells int
	// MaxValues bounds everything but cells: XML elements and attributes, or JSON
	// values, and the properties that objects inherit. A JSON object or array counts
	// as 3, a layer as 16 more, and a file that is named, or a character of a
	// world's pattern, as 64 more. The default is 2,097,152.
	MaxValues int
	// MaxDepth bounds the nesting of XML elements, or of JSON objects and arrays.
	// The default is 128, and the most is 10,000.
	MaxDepth int
	// MaxPixels bounds the pictures that are not shared, together: embedded
	// ones, and copies with a transparent colour cleared. The default is 134,217,728.
	MaxPixels int
}

// What the parts that take more memory count against Limits.MaxValues, beyond one.
const (
	containerCost = 2
	layerCost     = 16
	fileCost      = 64
)

func (l Limits) withDefaults() Limits {
	return Limits{
		MaxCells:  cmp.Or(max(l.MaxCells, 0), 1<<26),
		MaxValues: cmp.Or(max(l.MaxValues, 0), 1<<21),
		MaxDepth:  cmp.Or(max(l.MaxDepth, 0), 128),
		MaxPixels: cmp.Or(max(l.MaxPixels, 0), 1<<27),
	}
}
