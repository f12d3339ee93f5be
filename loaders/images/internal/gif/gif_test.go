package gif

import (
	"bytes"
	"compress/lzw"
	"errors"
	"image"
	"image/draw"
	stdgif "image/gif"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
	pt "github.com/larder-go/larder/loaders/images/internal/picturetest"
)

var decoder = pt.Decoder(Decode)

// Indices into the palette of the files made here.
const red, green, blue, transparent = 0, 1, 2, 3

func file(width, height byte, blocks ...[]byte) []byte {
	screen := []byte{width, 0, height, 0, 0x81, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255, 9, 9, 9}
	return slices.Concat([]byte("GIF89a"), screen, slices.Concat(blocks...), []byte{blockTrailer})
}

// strip returns a frame one pixel high that shows for 70 ms.
func strip(x, width, disposal byte, indices ...byte) []byte {
	var codes bytes.Buffer
	w := lzw.NewWriter(&codes, lzw.LSB, 2)
	_, _ = w.Write(indices) // a buffer cannot fail
	_ = w.Close()
	return slices.Concat(
		[]byte{blockExtension, labelControl, 4, disposal<<2 | 1, 7, 0, transparent, 0},
		[]byte{blockImage, x, 0, 0, 0, width, 0, 1, 0, 0, 2, byte(codes.Len())}, codes.Bytes(), []byte{0})
}

var disposals = file(3, 1,
	[]byte("\x21\xff\x0bNETSCAPE2.0\x03\x01\x05\x00\x00"),
	strip(0, 3, 1, red, red, red),
	strip(0, 2, disposeToBackground, green, transparent),
	strip(2, 1, disposeToPrevious, blue),
	strip(0, 1, 0, green))

func mustDecodeAll(t *testing.T, data []byte) *Animation {
	t.Helper()
	a, err := DecodeAll(data, pt.Roomy)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestFramesAreCompositedByTheirDisposal(t *testing.T) {
	a := mustDecodeAll(t, disposals)
	if want := slices.Repeat([]time.Duration{70 * time.Millisecond}, 4); !slices.Equal(a.Delays, want) || a.LoopCount != 5 {
		t.Fatalf("got delays %v and loop count %d", a.Delays, a.LoopCount)
	}
	pt.Equal(t, a.Frames[0], pt.New(3, pt.Red, pt.Red, pt.Red))
	pt.Equal(t, a.Frames[1], pt.New(3, pt.Green, pt.Red, pt.Red))
	pt.Equal(t, a.Frames[2], pt.New(3, pt.Clear, pt.Clear, pt.Blue))
	pt.Equal(t, a.Frames[3], pt.New(3, pt.Green, pt.Clear, pt.Red))
}

func TestUntidyFilesLoadLikeCleanOnes(t *testing.T) {
	frame := strip(0, 2, 0, red, green)
	for name, untidy := range map[string][]byte{
		"no trailer":        bytes.TrimSuffix(file(2, 1, frame), []byte{blockTrailer}),
		"spare pixels":      file(2, 1, strip(0, 2, 0, red, green, blue, blue)),
		"no screen size":    file(0, 0, frame),
		"stray terminators": file(2, 1, []byte{0}, frame, []byte{0}),
		"frame past screen": file(2, 1, frame, strip(1, 3, 0, green, blue, blue), strip(9, 1, disposeToBackground, red), frame),
		"another version":   slices.Concat([]byte("GIF90b"), file(2, 1, frame)[6:]),
		"unknown extension": file(2, 1, []byte{blockExtension, 0x42, 1, 7, 0}, frame),
	} {
		t.Run(name, func(t *testing.T) {
			for _, m := range mustDecodeAll(t, untidy).Frames {
				pt.Equal(t, m, pt.New(2, pt.Red, pt.Green))
			}
		})
	}
}

func TestAControlReachesOnlyTheNextGraphic(t *testing.T) {
	const plainText, comment = 0x01, 0xfe
	hideRed, bare := []byte{blockExtension, labelControl, 4, 1, 0, 0, red, 0}, strip(0, 2, 0, red, green)[8:]
	for label, want := range map[byte]image.Image{plainText: pt.New(2, pt.Red, pt.Green), comment: pt.New(2, pt.Clear, pt.Green)} {
		pt.Equal(t, decoder.Must(t, file(2, 1, hideRed, []byte{blockExtension, label, 12}, make([]byte, 13), bare)), want)
	}
}

func TestLimitCoversAllFramesTogether(t *testing.T) {
	data := file(100, 100, bytes.Repeat(strip(0, 1, 0, red), 10))
	if _, err := DecodeAll(data, 100_000); err != nil {
		t.Error(err)
	}
	if _, err := DecodeAll(data, 99_999); !errors.Is(err, assets.ErrTooLarge) {
		t.Errorf("got error %v", err)
	}
	if _, err := Decode(data, 10_000); err != nil {
		t.Errorf("the first frame alone: %v", err)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	decoder.Refuses(t, file(2, 1), "no picture")
	decoder.Refuses(t, file(2, 1, strip(0, 2, 0, red)), "cut short")
	if _, err := DecodeAll(disposals[:len(disposals)-8], pt.Roomy); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("an animation that lacks its end: got error %v", err)
	}
}

func TestAnimationsEqualTheirReferenceFrames(t *testing.T) {
	frameSection := regexp.MustCompile(`pixels = (\S+)(?:\ndelay = (\d+))?`)
	for _, path := range pt.Glob(t, corpus.Dir(t, "gif"), "pygif", "*.conf") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			a := mustDecodeAll(t, pt.Read(t, strings.TrimSuffix(path, "conf")+"gif"))
			next := 0
			for _, want := range frameSection.FindAllStringSubmatch(string(pt.Read(t, path)), -1) {
				delay, _ := strconv.Atoi(want[2])
				for delay > 0 && a.Delays[next] == 0 { // the suite lists only the frames that it waits on
					next++
				}
				if a.Delays[next] != time.Duration(delay)*10*time.Millisecond || !bytes.Equal(a.Frames[next].Pix, pt.Read(t, filepath.Dir(path), want[1])) {
					t.Errorf("frame %d: got %v for %v, want %q", next, a.Frames[next].Pix, a.Delays[next], want[0])
				}
				next++
			}
			if next != len(a.Frames) {
				t.Errorf("got %d frames, want %d", len(a.Frames), next)
			}
		})
	}
}

func TestCorpusEqualsTheStandardDecodersFrames(t *testing.T) {
	pt.Slow(t)
	dir := corpus.Dir(t, "gif")
	for _, path := range append(pt.Glob(t, dir, "*", "*.gif"), pt.Glob(t, dir, "image-rs", "*", "*.gif")...) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got := mustDecodeAll(t, pt.Read(t, path))
			want, err := stdgif.DecodeAll(bytes.NewReader(pt.Read(t, path)))
			if err != nil {
				t.Fatal(err)
			}
			if len(got.Frames) != len(want.Image) || got.LoopCount != want.LoopCount {
				t.Fatalf("got %d frames and loop count %d, want %d and %d", len(got.Frames), got.LoopCount, len(want.Image), want.LoopCount)
			}
			screen := image.NewRGBA(image.Rect(0, 0, want.Config.Width, want.Config.Height))
			for i, frame := range want.Image {
				before := bytes.Clone(screen.Pix)
				draw.Draw(screen, frame.Rect, frame, frame.Rect.Min, draw.Over)
				if !bytes.Equal(got.Frames[i].Pix, screen.Pix) {
					t.Fatalf("frame %d differs", i)
				}
				switch want.Disposal[i] {
				case stdgif.DisposalBackground:
					draw.Draw(screen, frame.Rect, image.Transparent, image.Point{}, draw.Src)
				case stdgif.DisposalPrevious:
					screen.Pix = before
				}
			}
		})
	}
}

func TestKeepsTheDecodersPromises(t *testing.T) { decoder.Conforms(t, disposals) }

func FuzzDecodeAll(f *testing.F) {
	pt.Decoder(func(data []byte, maxPixels int64) (image.Image, error) {
		a, err := DecodeAll(data, maxPixels)
		if err != nil {
			return nil, err
		}
		return a.Frames[len(a.Frames)-1], nil
	}).Fuzz(f, disposals, file(0, 0, strip(1, 2, 0, red, green)))
}
