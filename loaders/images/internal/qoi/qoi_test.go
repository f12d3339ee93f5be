package qoi

import (
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
	pt "github.com/larder-go/larder/loaders/images/internal/picturetest"
)

var decode = pt.Decoder(Decode)

// everyOp is a 4x2 picture.
var everyOp = slices.Concat([]byte("qoif\x00\x00\x00\x04\x00\x00\x00\x02\x04\x00"), []byte{
	opRun,
	opRGB, 10, 20, 30,
	0xff, 0, 255, 3, 128,
	opDiff | 0<<4 | 3<<2 | 2,
	opLuma | 42, 0xf0,
	opIndex | (10*3+20*5+30*7+255*11)%64,
	opRun | 1,
}, endMarker)

func TestEveryOperationGivesItsPixel(t *testing.T) {
	first := color.NRGBA{10, 20, 30, 255}
	pt.Equal(t, decode.Must(t, everyOp), pt.New(4,
		pt.Black, first, color.NRGBA{0, 255, 3, 128}, color.NRGBA{254, 0, 3, 128}, color.NRGBA{15, 10, 5, 128}, first, first, first))
}

func TestCorpusEqualsItsReferences(t *testing.T) {
	for _, path := range pt.Glob(t, corpus.Dir(t, "qoi"), "pillow", "*.qoi") {
		pt.Equal(t, decode.Must(t, pt.Read(t, path)), pt.PNG(t, strings.TrimSuffix(path, "qoi")+"png"))
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	decode.Refuses(t, everyOp[:20], "cut short")
	decode.Refuses(t, []byte("qoif\xff\xff\xff\xff\xff\xff\xff\xff\x04\x00"), "MaxPixels")
	decode.Refuses(t, []byte("qoif\x00\x00\x00\x00\x00\x00\x00\x01\x04\x00"), "0x1")
}

func TestKeepsTheDecodersPromises(t *testing.T) { decode.Conforms(t, everyOp) }

func FuzzDecode(f *testing.F) { decode.Fuzz(f, everyOp) }
