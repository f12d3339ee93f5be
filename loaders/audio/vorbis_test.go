package audio

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
)

const noComments = "\x03vorbis\x00\x00\x00\x00\x00\x00\x00\x00\x01"

// A bitWriter packs fields as Vorbis does.
type bitWriter struct {
	bytes []byte
	count int
}

// put takes each field's width and then its value.
func (w *bitWriter) put(fields ...int) *bitWriter {
	for field := range slices.Chunk(fields, 2) {
		for i := range field[0] {
			if w.count%8 == 0 {
				w.bytes = append(w.bytes, 0)
			}
			w.bytes[w.count/8] |= byte(field[1]>>i&1) << (w.count % 8)
			w.count++
		}
	}
	return w
}

const codebookSignature = 0x564342

// A tinyStream describes the headers of a stream with every part as small as can be.
type tinyStream struct{ channels, submaps, floor, order, residue, dimensions, short, long int }

func tinyStreams() []tinyStream {
	return []tinyStream{
		{channels: 1, submaps: 1, floor: 0, order: 5, residue: 0, dimensions: 3, short: 6, long: 6},
		{channels: 2, submaps: 1, floor: 0, order: 4, residue: 1, dimensions: 1, short: 6, long: 9},
		{channels: 2, submaps: 2, floor: 1, residue: 2, dimensions: 6, short: 7, long: 8},
		{channels: 2, submaps: 1, floor: 1, residue: 2, dimensions: 8, short: 6, long: 13},
		{channels: 4, submaps: 2, floor: 1, residue: 0, dimensions: 2, short: 6, long: 7},
		{channels: 4, submaps: 1, floor: 1, residue: 2, dimensions: 4, short: 8, long: 10},
	}
}

func (v tinyStream) identity() string {
	return "\x01vorbis" + string(new(bitWriter).put(32, 0, 8, v.channels, 32, 8000, 96, 0, 4, v.short, 4, v.long, 1, 1).bytes)
}

func (v tinyStream) setup() string {
	const scalars, vectors, angles = 0, 1, 2
	w := new(bitWriter).put(8, 2)
	w.put(24, codebookSignature, 16, 2, 24, 4, 1, 1, 5, 1, 3, 4, 4, 0) // four ordered entries of two bits
	w.put(24, codebookSignature, 16, v.dimensions, 24, 15, 1, 0, 1, 1, 1, 0)
	for i := range 14 { // sparse, with codewords of 1 to 13 bits
		w.put(1, 1, 5, min(i, 12))
	}
	w.put(4, 2, 21, 15, 10, 788-8, 1, 1, 21, 1, 10, 788-7, 1, 0, 4, 3, 1, 1) // listed, cumulative, and small
	for i := range 15 * v.dimensions {
		w.put(4, i*7)
	}
	w.put(24, codebookSignature, 16, 2, 24, 4, 1, 1, 5, 1, 3, 4, 4, 1, 21, 7, 10, 788-4, 1, 0, 21, 1, 10, 788-3, 1, 0, 4, 0, 1, 1, 1, 0, 1, 1)
	w.put(6, 0, 16, 0, 6, 0, 16, v.floor)
	if v.floor == 0 {
		w.put(8, v.order, 16, 8000, 16, 64, 6, 4, 8, 6, 4, 2, 8, angles, 8, angles, 8, angles)
	} else {
		w.put(5, 1, 4, 0, 3, 2, 2, 1, 8, scalars, 8, 0, 8, scalars+1, 2, v.dimensions, 4, 6, 6, 20, 6, 7, 6, 41)
	}
	w.put(6, 0, 16, v.residue, 24, 4, 24, 500, 24, 23, 6, 1, 8, scalars, 3, 1, 1, 0, 3, 1, 1, 1, 5, 16, 8, vectors, 8, vectors, 8, vectors)
	w.put(6, 0, 16, 0, 1, 1, 4, v.submaps-1)
	if bits := v.channels / 2; bits > 0 {
		w.put(1, 1, 8, 1, bits, 0, bits, 1, bits, v.channels-1, bits, 0, 2, 0)
	} else {
		w.put(1, 0, 2, 0)
	}
	for c := range v.channels * (v.submaps - 1) {
		w.put(4, c%2)
	}
	w.put(24*v.submaps, 0, 6, 1, 41, 0, 41, 1, 1, 1)
	return "\x05vorbis" + string(w.bytes)
}

func noisePacket(seed, size int) string {
	packet := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(packet)
	packet[0] &^= 1 // or it would be a header
	return string(packet)
}

func TestVorbisHoldsItsTones(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		near(t, mustDecode(t, read(t, "testdata/22050-2-vorbis.ogg")).Samples, tones(22050, 2), 0.04)
	})
}

func TestVorbisPositionsTrimBothEnds(t *testing.T) {
	p := packetsOf(read(t, "testdata/22050-2-vorbis.ogg"))
	headers := [][]byte{firstPage(p[0]), oggPage(0, 0, p[1:3]...)}
	opening := uint64(mustOpen(t, numbered(append(headers, oggPage(0, 1<<20, p[3:6]...))...)).Frames)
	trimmed := numbered(append(headers, oggPage(0, opening-300, p[3:6]...), oggPage(4, 4000, p[6:]...))...)
	want := mustDecode(t, read(t, "testdata/22050-2-vorbis.ogg")).Samples[2*300:][:2*4000]
	near(t, mustDecode(t, slices.Concat(trimmed, trimmed)).Samples, slices.Concat(want, want), 0)

	unset := numbered(append(headers, oggPage(0, opening, p[3:6]...), oggPage(4, 0, p[6:]...))...)
	if got := mustDecode(t, unset).Frames(); got < 5512 {
		t.Errorf("a last position of 0 left %d frames", got)
	}
}

func withSetup(setup string) []byte {
	return numbered(firstPage(tinyStreams()[0].identity()), oggPage(0, 0, noComments, setup), oggPage(4, 32, "\x00", "\x00"))
}

func TestVorbisCountsAreCheckedBeforeAllocating(t *testing.T) {
	book := func(dimensions, entries int, rest ...int) string {
		return "\x05vorbis" + string(new(bitWriter).put(8, 0, 24, codebookSignature, 16, dimensions, 24, entries).put(rest...).put(64, 0).bytes)
	}
	for name, c := range map[string]struct{ setup, cause string }{
		"entries":         {book(1, 1<<24-1, 1, 0, 1, 0), "more entries than it holds"},
		"ordered entries": {book(1, 1<<23, 1, 1, 5, 22, 24, 1<<23), "codebooks need more"},
		"values":          {book(65535, 1024, 1, 1, 5, 9, 11, 1024, 4, 2, 69, 0), "more values than it holds"},
		"vectors":         {book(65535, 1024, 1, 1, 5, 9, 11, 1024, 4, 1, 69, 0), "codebooks need more"},
		"too many words":  {book(1, 3, 1, 1, 5, 0, 2, 3), "do not make a code"},
		"too few words":   {book(1, 3, 1, 1, 5, 1, 2, 3), "do not make a code"},
	} {
		before := fuzzcheck.Allocated()
		_, err := decodeWith(t, withSetup(c.setup), Params{}, roomy)
		if used := fuzzcheck.Allocated() - before; used > 1<<20 || err == nil || !strings.Contains(err.Error(), c.cause) ||
			errors.Is(err, assets.ErrTooLarge) != strings.Contains(c.cause, "need") {
			t.Errorf("%s: allocated %d bytes, and got error %v", name, used, err)
		}
	}
}

func TestVorbisSetupThatIsCutShortIsRefusedButStillLoadsEncoded(t *testing.T) {
	setup := tinyStreams()[0].setup()
	near(t, mustDecode(t, withSetup(setup)).Samples, make([]float32, 32), 0)
	for size := range len(setup) {
		refuses(t, withSetup(setup[:size]), "setup header")
		if got := mustOpen(t, withSetup(setup[:size])).Frames; got != 32 {
			t.Fatalf("got %d frames", got)
		}
	}
}
