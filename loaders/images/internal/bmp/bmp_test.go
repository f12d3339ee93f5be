package bmp

import (
	"cmp"
	"image"
	"image/color"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
	pt "github.com/larder-go/larder/loaders/images/internal/picturetest"
)

var decode = pt.Decoder(Decode)

// file returns a picture 3 pixels wide. Its tables are masks or a palette, and
// lie within the header as far as that has room.
func file(headerSize, height, depth int, method uint32, tables []uint32, pixels ...byte) []byte {
	var info []byte
	for _, v := range append([]uint32{uint32(headerSize), 3, uint32(height), uint32(depth)<<16 | 1, method, 0, 0, 0, 0, 0}, tables...) {
		info = le.AppendUint32(info, v)
	}
	info = append(info, make([]byte, max(headerSize-len(info), 0))...)
	return slices.Concat(le.AppendUint32([]byte("BM\x00\x00\x00\x00\x00\x00\x00\x00"), uint32(fileHeaderSize+len(info))), info, pixels)
}

var (
	palette = []uint32{0xff0000, 0x00ff00, 0x0000ff}
	rgb     = pt.New(3, pt.Red, pt.Green, pt.Blue)
	faded   = pt.New(3, color.NRGBA{255, 0, 0, 0x11}, pt.Green, pt.Clear)

	cases = map[string]struct {
		file []byte
		want image.Image
	}{
		"2 bits":             {file(40, 1, 2, compressionNone, palette, 0b00_01_10_00), rgb},
		"past the palette":   {file(40, 1, 8, compressionNone, palette, 0, 9, 2, 0), pt.New(3, pt.Red, pt.Black, pt.Blue)},
		"top down":           {file(40, -2, 4, compressionNone, palette, 0, 0, 0, 0, 0x11, 0x20), pt.New(3, pt.Red, pt.Red, pt.Red, pt.Green, pt.Green, pt.Blue)},
		"fourth byte unused": {file(40, 1, 32, compressionNone, nil, 0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 0), rgb},
		"fourth byte alpha":  {file(40, 1, 32, compressionNone, nil, 0, 0, 255, 0x11, 0, 255, 0, 255, 0, 0, 0, 0), faded},
		"no alpha mask":      {file(108, 1, 32, compressionNone, nil, 0, 0, 255, 0x11, 0, 255, 0, 255, 255, 0, 0, 0), rgb},
		"only an alpha mask": {file(124, 1, 32, compressionNone, []uint32{0, 0, 0, 0xff000000}, 0, 0, 255, 0x11, 0, 255, 0, 255, 0, 0, 0, 0), faded},
		"alpha in header":    {file(124, 1, 16, compressionBitFields, []uint32{0xf, 0xf0, 0xf00, 0xf000}, 0x0f, 0x10, 0xf0, 0xf0, 0, 0), faded},
		"alpha after header": {file(40, 1, 16, compressionAlphaBitFields, []uint32{0xf, 0xf0, 0xf00, 0xf000}, 0x0f, 0x10, 0xf0, 0xf0, 0, 0), faded},
		"10-bit fields":      {file(40, 1, 32, compressionBitFields, []uint32{0x3ff, 0xffc00, 0x3ff00000}, 0xff, 3, 0, 0, 0, 0xfc, 0x0f, 0, 0, 0, 0xf0, 0x3f), rgb},
		"RLE8 with a move":   {file(40, 2, 8, compressionRLE8, palette, 1, 0, 0, 2, 1, 1, 9, 2, 0, 1), pt.New(3, pt.Clear, pt.Clear, pt.Blue, pt.Red, pt.Clear, pt.Clear)},
		"RLE4":               {file(40, 2, 4, compressionRLE4, palette, 3, 0x12, 0, 0, 0, 3, 0x01, 0x20), pt.New(3, pt.Red, pt.Green, pt.Blue, pt.Green, pt.Blue, pt.Green)},
		"RLE24":              {file(64, 1, 24, compressionJPEG, nil, 2, 0, 0, 255, 1, 255, 0, 0, 0, 1), pt.New(3, pt.Red, pt.Red, pt.Blue)},
	}
)

func TestEveryLayoutGivesItsPixels(t *testing.T) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			pt.Equal(t, decode.Must(t, c.file), c.want)
			decode.Conforms(t, c.file)
		})
	}
}

func TestCorpusEqualsItsReferences(t *testing.T) {
	dir := corpus.Dir(t, "bmp")
	references := map[string]string{
		"pal1wb": "pal1", "pal4rle": "pal4", "pal8nonsquare": "pal8nonsquare-e", "rgb16bfdef": "rgb16", "rgb16-565pal": "rgb16-565",
		"pal8-0": "pal8", "pal8os2": "pal8", "pal8rle": "pal8", "pal8topdown": "pal8", "pal8v4": "pal8", "pal8v5": "pal8",
		"rgb24pal": "rgb24", "rgb32": "rgb24", "rgb32bf": "rgb24", "rgb32bfdef": "rgb24",
	}
	for _, path := range pt.Glob(t, dir, "good", "*.bmp") {
		name := strings.TrimSuffix(filepath.Base(path), ".bmp")
		t.Run(name, func(t *testing.T) {
			pt.Equal(t, decode.Must(t, pt.Read(t, path)), pt.PNG(t, dir, "reference-png", cmp.Or(references[name], name)+".png"))
		})
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	decode.Refuses(t, file(40, 1, 0, compressionPNG, nil), "wrapped")
	decode.Refuses(t, file(40, 1, 7, compressionNone, nil), "7 bits")
	decode.Refuses(t, file(40, 1000, 24, compressionNone, nil, 1, 2, 3), "cut short")
	decode.Refuses(t, file(40, -1<<31, 24, compressionNone, nil), "MaxPixels")
}

func FuzzDecode(f *testing.F) {
	for _, c := range cases {
		f.Add(c.file)
	}
	decode.Fuzz(f)
}
