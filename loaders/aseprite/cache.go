package aseprite

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/canvas"
	"github.com/larder-go/larder/loaders/internal/packed"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// cacheVersion must rise when the stored form changes, or what a file loads as does.
const cacheVersion = 1

var errCorruptEntry = errors.New("the cached sprite is corrupt, or of another version")

func codec[T any](l Limits, view func(T) *atlas.Atlas, from func(*atlas.Atlas) T) *assets.Codec[T] {
	return &assets.Codec[T]{
		// With the limits in it, an entry cannot bring in a sprite that the loader would refuse.
		Version: fmt.Sprintf("aseprite %d, %d pixels, %d drawn, %d values", cacheVersion, l.MaxPixels, l.MaxDrawnPixels, l.MaxValues),
		Encode:  func(dst []byte, v T) ([]byte, error) { return appendEntry(dst, *view(v)) },
		Decode: func(data []byte) (v T, err error) {
			a, err := readEntry(data, int64(l.MaxPixels))
			if err != nil {
				return v, err
			}
			return from(a), nil
		},
	}
}

// appendEntry writes the version and the number of sheets; for each sheet its width, its
// height and its packed pixels; and then the rest of the atlas as JSON, by the names of
// its fields. Numbers outside the JSON are uvarints. A picture is an atlas of one sheet.
func appendEntry(out []byte, a atlas.Atlas) ([]byte, error) {
	out = binary.AppendUvarint(append(out, cacheVersion), uint64(len(a.Sheets)))
	for _, s := range a.Sheets {
		out = binary.AppendUvarint(out, uint64(s.Image.Rect.Dx()))
		out = binary.AppendUvarint(out, uint64(s.Image.Rect.Dy()))
		out = packed.Append(out, s.Image.Pix, s.Image.Stride)
	}
	a.Sheets = nil
	text, err := json.Marshal(a)
	return append(out, text...), err
}

func readEntry(data []byte, maxPixels int64) (*atlas.Atlas, error) {
	number := func() int64 { // 0 if there is none, which no count or size may be
		n, size := binary.Uvarint(data)
		data = data[max(size, 0):]
		return int64(n)
	}
	if number() != cacheVersion {
		return nil, errCorruptEntry
	}
	var sheets []atlas.Sheet
	for count := number(); count > 0; count-- {
		width, height := number(), number()
		if canvas.Check(width, height, maxPixels) != nil {
			return nil, errCorruptEntry
		}
		maxPixels -= width * height
		sheet := pixels.Uncleared(int(width), int(height))
		var err error
		if data, err = packed.Read(sheet.Pix, data); err != nil {
			return nil, err
		}
		sheets = append(sheets, atlas.Sheet{Image: sheet})
	}
	var a atlas.Atlas
	if len(sheets) == 0 || json.Unmarshal(data, &a) != nil {
		return nil, errCorruptEntry
	}
	a.Sheets = sheets
	return atlas.New(a)
}
