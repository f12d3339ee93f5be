package webp

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/draw"
	"slices"
	"strings"
	"testing"

	xwebp "golang.org/x/image/webp"

	"github.com/larder-go/larder/internal/testkit/corpus"
	pt "github.com/larder-go/larder/loaders/images/internal/picturetest"
)

var decoder = pt.Decoder(Decode)

// The size of the pictures in testdata.
const width, height = 37, 21

func chunk(name string, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return slices.Concat([]byte(name), binary.LittleEndian.AppendUint32(nil, uint32(len(body))), body, make([]byte, len(body)%2))
}

func extended(flags, w, h byte, chunks ...[]byte) []byte {
	return chunk("RIFF", []byte("WEBP"), chunk("VP8X", []byte{flags, 0, 0, 0, w - 1, 0, 0, h - 1, 0, 0}), slices.Concat(chunks...))
}

// animation places a simple file's picture at (x, y) on a canvas of 50x30.
func animation(file []byte, x, y byte) []byte {
	frame := chunk("ANMF", []byte{x / 2, 0, 0, y / 2, 0, 0, width - 1, 0, 0, height - 1, 0, 0, 100, 0, 0, 0}, file[fileHeaderSize:])
	return extended(0x12, 50, 30, chunk("ANIM", make([]byte, 6)), frame, frame)
}

func TestPixelsEqualThoseOfLibwebp(t *testing.T) {
	decoder.MatchesDigests(t, "testdata/own.txt", "testdata")
	t.Run("corpus", func(t *testing.T) { decoder.MatchesDigests(t, "testdata/corpus.txt", corpus.Dir(t, "webp")) })
}

func TestLosslessPicturesEqualTheirReferences(t *testing.T) {
	pt.Slow(t)
	for _, path := range pt.Glob(t, corpus.Dir(t, "webp"), "x-image", "*.png") {
		pt.Equal(t, decoder.Must(t, pt.Read(t, strings.TrimSuffix(path, "png")+"lossless.webp")), pt.PNG(t, path))
	}
}

func TestAnimationGivesItsFirstFrameOnTheCanvas(t *testing.T) {
	file := pt.Read(t, "testdata/lossy.webp")
	want := image.NewNRGBA(image.Rect(0, 0, 50, 30))
	draw.Draw(want, image.Rect(4, 6, 50, 30), decoder.Must(t, file), image.Point{}, draw.Src)
	pt.Equal(t, decoder.Must(t, animation(file, 4, 6)), want)
	decoder.Refuses(t, animation(file, 20, 6), "outside the canvas")
}

func TestEveryAlphaFilterIsUndone(t *testing.T) {
	values := make([]byte, width*height)
	for i := range values {
		values[i] = byte(i * i / 7)
	}
	for filter := range byte(4) {
		file := extended(0x10, width, height, chunk("ALPH", []byte{filter << 2}, values), pt.Read(t, "testdata/lossy.webp")[fileHeaderSize:])
		want, err := xwebp.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		got := decoder.Must(t, file).(*image.NRGBA)
		for i, alpha := range want.(*image.NYCbCrA).A {
			if got.Pix[4*i+3] != alpha {
				t.Fatalf("filter %d, pixel %d: got alpha %d, want %d", filter, i, got.Pix[4*i+3], alpha)
			}
		}
	}
}

func TestContainerMayPromiseAlphaButNotAnotherSize(t *testing.T) {
	file := pt.Read(t, "testdata/lossy.webp")
	pt.Equal(t, decoder.Must(t, extended(0x10, width, height, chunk("ICCP", []byte("odd")), file[fileHeaderSize:])), decoder.Must(t, file))
	decoder.Refuses(t, extended(0, 1, 1, file[fileHeaderSize:]), "container says 1x1")
	decoder.Refuses(t, file[:len(file)/2], "cut short")
}

func seeds(t testing.TB) (files [][]byte) {
	for _, path := range pt.Glob(t, "testdata/*.webp") {
		files = append(files, pt.Read(t, path))
	}
	return append(files, animation(pt.Read(t, "testdata/lossy.webp"), 2, 2))
}

func TestKeepsTheDecodersPromises(t *testing.T) {
	for _, file := range seeds(t) {
		decoder.Conforms(t, file)
	}
}

func FuzzDecode(f *testing.F) { decoder.Fuzz(f, seeds(f)...) }
