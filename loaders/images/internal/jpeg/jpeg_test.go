package jpeg

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"image/draw"
	stdjpeg "image/jpeg"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/larder-go/larder/internal/testkit/corpus"
	pt "github.com/larder-go/larder/loaders/images/internal/picturetest"
	"github.com/larder-go/larder/loaders/internal/simd"
)

var decode = pt.Decoder(func(data []byte, maxPixels int64) (image.Image, error) {
	return Decode(context.Background(), data, maxPixels, together)
})

func together(n int, part func(i int) error) error {
	var g errgroup.Group
	for i := range n {
		g.Go(func() error { return part(i) })
	}
	return g.Wait()
}

func TestPixelsEqualThoseOfLibjpeg(t *testing.T) {
	simd.EachForm(func(form string) { t.Run(form, matchesLibjpeg) })
}

func matchesLibjpeg(t *testing.T) {
	decode.MatchesDigests(t, "testdata/own.txt", "testdata")
	t.Run("corpus", func(t *testing.T) { decode.MatchesDigests(t, "testdata/corpus.txt", corpus.Dir(t, "jpeg")) })
	for _, game := range []string{"pingus", "supertux"} {
		t.Run(game, func(t *testing.T) {
			decode.MatchesDigests(t, "testdata/"+game+".txt", corpus.Game(t, game))
		})
	}
}

func TestPixelsAreNearTheReferencePictures(t *testing.T) {
	dir := corpus.Dir(t, "jpeg")
	for _, name := range []string{"video-001", "video-001.221212", "video-001.cmyk", "video-001.rgb", "video-005.gray"} {
		got := decode.Must(t, pt.Read(t, dir, "go", name+".jpeg"))
		if _, mean := pt.Difference(t, got, pt.PNG(t, dir, "go", name+".png")); mean > 4 { // the RGB one has halved channels, which decoders fill in differently
			t.Errorf("%s differs by %.2f on average", name, mean)
		}
	}
}

func TestTwelveBitPictureLooksLikeItsEightBitTwin(t *testing.T) {
	dir := filepath.Join(corpus.Dir(t, "jpeg"), "mozjpeg")
	_, mean := pt.Difference(t, decode.Must(t, pt.Read(t, dir, "testorig12.jpg")), decode.Must(t, pt.Read(t, dir, "testorig.jpg")))
	if mean > 2 {
		t.Errorf("they differ by %.2f on average", mean)
	}
}

func TestPhotographsAreTurnedUpright(t *testing.T) {
	pt.Slow(t)
	dir := filepath.Join(corpus.Dir(t, "jpeg"), "exif-orientation")
	for kind, numbers := range map[string][]int{"Landscape": {0, 2, 3, 4, 5, 6, 7, 8}, "Portrait": {6}} {
		upright := decode.Must(t, pt.Read(t, dir, kind+"_1.jpg"))
		for _, n := range numbers {
			// Each has its own number written on it, and was compressed anew.
			if _, mean := pt.Difference(t, decode.Must(t, pt.Read(t, dir, fmt.Sprintf("%s_%d.jpg", kind, n))), upright); mean > 3 {
				t.Errorf("%s %d differs from the upright one by %.2f on average", kind, n, mean)
			}
		}
	}
}

// withSegment returns file with another segment at its start.
func withSegment(file []byte, marker byte, body []byte) []byte {
	return slices.Concat(file[:2], []byte{0xff, marker}, binary.BigEndian.AppendUint16(nil, uint16(len(body)+2)), body, file[2:])
}

func TestHeightMayFollowTheFirstScan(t *testing.T) {
	file := pt.Read(t, "testdata/baseline.jpg")
	at, end := bytes.Index(file, []byte{0xff, markerFirstFrame})+5, len(file)-2
	lines := slices.Concat([]byte{0xff, markerLines, 0, 4}, file[at:at+2])
	pt.Equal(t, decode.Must(t, slices.Concat(file[:at], []byte{0, 0}, file[at+2:end], lines, file[end:])), decode.Must(t, file))
	decode.Refuses(t, slices.Concat(file[:at], []byte{0, 0}, file[at+2:]), "x0")
}

func exifBig(o byte) []byte {
	return append([]byte("Exif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00"), o, 0, 0)
}

func exifLittle(o byte) []byte {
	return append([]byte("Exif\x00\x00II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00"), o, 0, 0, 0)
}

func TestEveryOrientationMovesEveryPixel(t *testing.T) {
	file := pt.Read(t, "testdata/baseline.jpg")
	stored := decode.Must(t, file)
	w, h := stored.Bounds().Dx(), stored.Bounds().Dy()
	for o := range byte(10) {
		want := image.NewRGBA(image.Rect(0, 0, w, h))
		if o >= 5 && o <= 8 {
			want = image.NewRGBA(image.Rect(0, 0, h, w))
		}
		for y := range h {
			for x := range w {
				rx, ry := w-1-x, h-1-y
				to := [10]image.Point{{x, y}, {x, y}, {rx, y}, {rx, ry}, {x, ry}, {y, x}, {ry, x}, {ry, rx}, {y, rx}, {x, y}}[o]
				want.Set(to.X, to.Y, stored.At(x, y))
			}
		}
		pt.Equal(t, decode.Must(t, withSegment(file, markerExif, exifBig(o))), want)
		xmpFirst := withSegment(withSegment(file, markerExif, exifLittle(o)), markerExif, []byte("http://ns.adobe.com/xap/1.0/\x00"))
		pt.Equal(t, decode.Must(t, xmpFirst), want)
	}
}

func TestFileWithoutItsEndMarkerLoadsWhole(t *testing.T) {
	for _, path := range pt.Glob(t, "testdata/*.jpg") {
		file := pt.Read(t, path)
		pt.Equal(t, decode.Must(t, file[:len(file)-2]), decode.Must(t, file))
		pt.Equal(t, decode.Must(t, file[:len(file)-1]), decode.Must(t, file))
		decode.Refuses(t, file[:len(file)-60], "cut short")
	}
}

func TestUntidyFilesLoadLikeCleanOnes(t *testing.T) {
	file := pt.Read(t, "testdata/baseline.jpg")
	tables, scan := bytes.Index(file, []byte{0xff, markerHuffman}), bytes.Index(file, []byte{0xff, markerScan})
	for name, untidy := range map[string][]byte{
		"no Huffman tables":  slices.Concat(file[:tables], file[scan:]),
		"stray bytes":        slices.Concat(file[:scan], []byte{0, 1, 0xff, 0, 0xff, 0xff}, file[scan:]),
		"data after the end": slices.Concat(file, []byte("a video\xff\xd8\xff")),
		"a thumbnail":        withSegment(file, markerExif, append(exifBig(1), pt.Read(t, "testdata/gray.jpg")...)),
		"broken EXIF":        withSegment(file, markerExif, []byte("Exif\x00\x00MM\x00*\xff\xff\xff\xff")),
	} {
		t.Run(name, func(t *testing.T) { pt.Equal(t, decode.Must(t, untidy), decode.Must(t, file)) })
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	file := pt.Read(t, "testdata/baseline.jpg")
	frame := bytes.Index(file, []byte{0xff, markerFirstFrame})
	patched := func(at int, with ...byte) []byte { return slices.Concat(file[:at], with, file[at+len(with):]) }
	decode.Refuses(t, patched(frame+1, 0xc3), "lossless")
	decode.Refuses(t, patched(frame+4, 16), "16 bits")
	decode.Refuses(t, patched(frame+5, 0xff, 0xff, 0xff, 0xff), "MaxPixels")
	decode.Refuses(t, patched(frame+5, 0x10, 0, 0x10, 0), "cut short")
	decode.Refuses(t, slices.Concat(file[:len(file)-100], file[len(file)-2:]), "damaged")
	decode.Refuses(t, []byte("\xff\xd8\xff\xd9"), "without a whole picture")

	progressive := pt.Read(t, "testdata/progressive.jpg")
	first := bytes.Index(progressive, []byte{0xff, markerScan})
	scan := progressive[first:][:bytes.Index(progressive[first:], []byte{0xff, markerHuffman})]
	decode.Refuses(t, slices.Concat(progressive[:first], bytes.Repeat(scan, 100)), "repeat")
}

func TestKeepsTheDecodersPromises(t *testing.T) {
	// Arithmetic coding cannot tell lost last bytes from zeros that its encoder dropped.
	for _, name := range []string{"baseline", "mixed-sampling", "progressive"} {
		decode.Conforms(t, pt.Read(t, "testdata", name+".jpg"))
	}
}

func FuzzDecode(f *testing.F) {
	var seeds [][]byte
	for i, path := range pt.Glob(f, "testdata/*.jpg") {
		seeds = append(seeds, withSegment(pt.Read(f, path), markerExif, exifBig(byte(i+1))))
	}
	decode.Fuzz(f, seeds...)
}

func FuzzEveryWayAgrees(f *testing.F) {
	for _, path := range pt.Glob(f, "testdata/*.jpg") {
		f.Add(pt.Read(f, path))
	}
	f.Add(noise(f, 3, 4, 2))
	f.Fuzz(func(t *testing.T, data []byte) {
		var outcomes []string
		simd.EachForm(func(string) {
			for _, s := range []schedule{alone, inBands(backwards, 3), inStages(backwards, 3, 1)} {
				outcome := "refused"
				if m, err := s.decode(data, 1<<14); err == nil {
					outcome = pt.Digest(m)
				}
				outcomes = append(outcomes, outcome)
			}
		})
		if len(slices.Compact(slices.Clone(outcomes))) > 1 {
			t.Errorf("got %q", outcomes)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	file := pt.Read(b, corpus.Dir(b, "jpeg"), "exif-orientation", "Landscape_1.jpg")
	b.Run("larder", func(b *testing.B) {
		for b.Loop() {
			decode.Must(b, file)
		}
	})
	b.Run("standard", func(b *testing.B) {
		for b.Loop() {
			m, err := stdjpeg.Decode(bytes.NewReader(file))
			if err != nil {
				b.Fatal(err)
			}
			draw.Draw(image.NewRGBA(m.Bounds()), m.Bounds(), m, image.Point{}, draw.Src)
		}
	})
}
