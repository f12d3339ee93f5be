package tiled

import (
	"bytes"
	"encoding/json"

	"github.com/larder-go/larder/internal/textenc"
)

// IsMap reports whether the content of a .json file is a Tiled map and not
// other data. Most other data is turned down without being parsed.
// It is safe for concurrent use.
func IsMap(data []byte) bool {
	top, ok := outlineOf(data, `"tilewidth"`)
	return ok && (top.Type == "map" || top.Orientation != "") && top.TileWidth != absent && top.Layers != absent && top.Tilesets != absent
}

// IsTileset is [IsMap] for a tileset.
func IsTileset(data []byte) bool {
	top, ok := outlineOf(data, `"tilewidth"`)
	// Files from before Tiled 1.0 have no type.
	old := top.Type == "" && top.Layers == absent && top.Margin != absent && top.Spacing != absent && (top.Image != absent || top.Tiles != absent)
	return ok && (top.Type == "tileset" || old) && top.TileWidth != absent
}

// IsTemplate is [IsMap] for an object template.
func IsTemplate(data []byte) bool {
	top, ok := outlineOf(data, `"template"`)
	return ok && top.Type == "template" && top.Object == '{'
}

func isWorld(data []byte) bool {
	var top struct {
		Type     string
		Maps     [1]struct{ FileName string }
		Patterns [1]struct{ Regexp string }
	}
	return parseIfItHolds(data, `"world"`, &top) && top.Type == "world" && (top.Maps[0].FileName != "" || top.Patterns[0].Regexp != "")
}

// outline is the top-level members that tell Tiled's files from others.
type outline struct {
	Type, Orientation                                                  string
	TileWidth, Layers, Tilesets, Margin, Spacing, Image, Tiles, Object firstByte
}

func outlineOf(data []byte, word string) (top outline, ok bool) {
	ok = parseIfItHolds(data, word, &top)
	return top, ok
}

func parseIfItHolds[T any](data []byte, word string, into *T) bool {
	text, err := textenc.Decode(data)
	return err == nil && bytes.Contains(text, []byte(word)) && json.Unmarshal(text, into) == nil
}

// firstByte is all that is kept of a JSON value.
type firstByte byte

const absent firstByte = 0

func (b *firstByte) UnmarshalJSON(text []byte) error {
	*b = firstByte(text[0])
	return nil
}
