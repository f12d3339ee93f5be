package png

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	stdpng "image/png"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/internal/canvas"
	"github.com/larder-go/larder/loaders/internal/pixels"
	"github.com/larder-go/larder/loaders/internal/simd"
)

const noLimit = 1 << 40

// standardPixels converts with the standard library alone.
func standardPixels(m image.Image, form pixels.Alpha) []byte {
	out := image.NewRGBA(m.Bounds())
	if form == pixels.Premultiplied {
		draw.Draw(out, out.Rect, m, image.Point{}, draw.Src)
		return out.Pix
	}
	switch m := m.(type) {
	case *image.NRGBA:
		return m.Pix
	case *image.NRGBA64:
		for i := range out.Pix {
			out.Pix[i] = m.Pix[2*i]
		}
		return out.Pix
	}
	for y := range out.Rect.Dy() {
		for x := range out.Rect.Dx() {
			out.SetRGBA(x, y, color.RGBA(color.NRGBAModel.Convert(m.At(x, y)).(color.NRGBA)))
		}
	}
	return out.Pix
}

// checkEqual decodes data in every form and expects the picture want.
func checkEqual(t *testing.T, name string, data []byte, want image.Image) {
	t.Helper()
	for _, alpha := range []pixels.Alpha{pixels.Premultiplied, pixels.Straight} {
		wantPix := standardPixels(want, alpha)
		simd.EachForm(func(form string) {
			got, err := Decode(data, noLimit, alpha)
			if err != nil || got.Rect != want.Bounds() || !bytes.Equal(got.Pix, wantPix) {
				t.Fatalf("%s, %s, premultiplied %v: differs from the standard decoder, error %v", name, form, alpha, err)
			}
		})
	}
}

func standard(t *testing.T, data []byte) image.Image {
	t.Helper()
	m, err := stdpng.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// readAll returns the PNG files under dir by name.
func readAll(t testing.TB, dir string) (names []string, files [][]byte) {
	err := filepath.WalkDir(dir, func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() || !strings.HasSuffix(name, ".png") {
			return err
		}
		data, err := os.ReadFile(name)
		names, files = append(names, name), append(files, data)
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%d files in %s: %v", len(files), dir, err)
	}
	return names, files
}

func TestPngSuiteEqualsTheStandardDecoder(t *testing.T) {
	names, files := readAll(t, corpus.Dir(t, "pngsuite"))
	for i, name := range names {
		if filepath.Base(filepath.Dir(name)) != "corrupt" {
			checkEqual(t, name, files[i], standard(t, files[i]))
		} else if _, err := Decode(files[i], noLimit, pixels.Straight); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestGamesEqualTheStandardDecoder(t *testing.T) {
	for _, game := range []string{"pingus", "supertux"} {
		names, files := readAll(t, corpus.Game(t, game))
		for i, name := range names {
			if !testing.Short() || i%40 == 0 && len(files[i]) < 50_000 {
				checkEqual(t, name, files[i], standard(t, files[i]))
			}
		}
	}
}

// deflater is reused, as making one costs more than decoding a small picture.
var deflater, _ = zlib.NewWriterLevel(nil, zlib.HuffmanOnly)

// build makes a file whose filtered rows are the given bytes, repeated as needed.
func build(width, height, colourType, depth int, content, transparency []byte) *file {
	f := &file{width: width, height: height, colourType: colourType, depth: depth}
	f.header = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(width)), uint32(height))
	f.header = append(f.header, byte(depth), byte(colourType), 0, 0, 0)
	fill := func(n int) []byte { return bytes.Repeat(content, n/len(content)+1)[:n] }
	if colourType == indexed {
		f.palette = fill(3 * (1<<depth - 1))
		f.transparency = transparency[:min(len(transparency), 1<<depth)]
	} else if n := 2 * channels[colourType]; colourType <= rgb && len(transparency) >= n {
		f.transparency = transparency[:n]
	}
	rows := fill(height * (1 + f.rowSize()))
	for i := 0; i < len(rows); i += 1 + f.rowSize() {
		rows[i] %= filterPaeth + 1
	}
	var stream bytes.Buffer
	deflater.Reset(&stream)
	_, _ = deflater.Write(rows)
	_ = deflater.Close()
	f.data = [][]byte{stream.Bytes()}
	return f
}

func (f *file) bytes() []byte { return f.clean(f.data[0]) }

func noise(seed uint64, n int, mask byte) []byte {
	r := rand.New(rand.NewPCG(seed, 0))
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.Uint32()) & mask
	}
	return b
}

func TestEveryKindAtAwkwardSizesWithMixedFilters(t *testing.T) {
	for colourType, depths := range depths {
		for _, depth := range depths {
			for i, width := range []int{1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 15, 16, 17, 31, 33, 100} {
				for _, mask := range []byte{0xff, 0x07} { // small values make ties, and meet the colour key
					height := 1 + i*5%27
					data := build(width, height, colourType, depth, noise(uint64(i), 5003, mask), noise(1, i%2*9, mask)).bytes()
					checkEqual(t, fmt.Sprintf("%dx%d, type %d, depth %d", width, height, colourType, depth), data, standard(t, data))
				}
			}
		}
	}
	wide := build(1<<16+1, 2, rgba, 8, noise(1, 5003, 0xff), nil).bytes()
	checkEqual(t, "wide", wide, standard(t, wide))
}

func TestPaethFollowsItsDefinition(t *testing.T) {
	abs := func(n int) int { return max(n, -n) }
	step := 1
	if testing.Short() {
		step = 101
	}
	for i := 0; i < 1<<24; i += step {
		left, up, corner := i&0xff, i>>8&0xff, i>>16
		want, p := left, left+up-corner
		if abs(p-up) < abs(p-want) {
			want = up
		}
		if abs(p-corner) < abs(p-want) {
			want = corner
		}
		if got := paeth(left, up, corner); got != want {
			t.Fatalf("paeth(%d, %d, %d) = %d, want %d", left, up, corner, got, want)
		}
	}
}

func TestOpensWhatViewersOpen(t *testing.T) {
	const afterHeader = len(signature) + 12 + 13
	insert := func(data, chunk []byte) []byte {
		return bytes.Join([][]byte{data[:afterHeader], data[afterHeader:]}, chunk)
	}
	for _, depth := range []int{8, 16} {
		f := build(9, 9, rgb, depth, noise(1, 999, 1), make([]byte, 6))
		good := f.bytes()
		comment := appendChunk(nil, "tEXt", []byte("a\x00b"))
		comment[len(comment)-1]++
		badKey := bytes.Clone(good)
		badKey[afterHeader+8+6]++
		split := good[:len(good)-12-12-len(f.data[0])]
		for _, b := range f.data[0] {
			split = appendChunk(bytes.Clone(split), "IDAT", []byte{b})
		}
		for name, data := range map[string][]byte{
			"wrong checksum on a comment": insert(good, comment),
			"wrong checksum on the key":   badKey,
			"no end chunk":                good[:len(good)-12],
			"half an end chunk":           good[:len(good)-5],
			"bytes after the end":         append(bytes.Clone(good), "and some more bytes"...),
			"a byte in each chunk":        split,
			"a palette that is of no use": insert(good, appendChunk(nil, "PLTE", []byte{1})),
		} {
			checkEqual(t, name, data, standard(t, good))
		}
	}

	content := noise(2, 999, 0xff)
	want, surplus := build(9, 9, rgba, 8, content, nil), build(9, 12, rgba, 8, content, nil)
	surplus.header, surplus.transparency = want.header, []byte{0, 0}
	checkEqual(t, "surplus rows, and a key beside alpha", surplus.bytes(), standard(t, want.bytes()))
}

func TestRefusesAFileCutAnywhereInItsPixels(t *testing.T) {
	f := build(9, 9, rgba, 8, noise(1, 999, 0xff), nil)
	data := f.bytes()
	for n := len(signature); n < len(data)-12; n++ {
		if _, err := Decode(data[:n], noLimit, pixels.Straight); !errors.Is(err, canvas.ErrCutShort) {
			t.Fatalf("file cut at %d: %v", n, err)
		}
	}
	for n := range f.data[0] {
		if _, err := Decode(f.clean(f.data[0][:n]), noLimit, pixels.Straight); !errors.Is(err, canvas.ErrCutShort) {
			t.Fatalf("stream cut at %d: %v", n, err)
		}
	}
}

func TestDeclaredSizeIsCheckedBeforeAllocating(t *testing.T) {
	f := build(4, 4, rgba, 8, []byte{0}, nil)
	if _, err := Decode(f.bytes(), 16, pixels.Straight); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if _, err := Decode(f.bytes(), 15, pixels.Straight); !errors.Is(err, datasource.ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
	copy(f.header, "\x7f\xff\xff\xff\x7f\xff\xff\xff")
	if _, err := Decode(f.bytes(), noLimit, pixels.Straight); !errors.Is(err, datasource.ErrTooLarge) {
		t.Errorf("the largest size: %v", err)
	}
	copy(f.header, "\x00\x00\x20\x00\x00\x00\x20\x00")
	d := new(decoder)
	if _, err := d.decode(f.bytes(), noLimit, pixels.Straight); !errors.Is(err, canvas.ErrCutShort) || d.filtered != nil {
		t.Errorf("a size that the data cannot fill: %v after allocating %d bytes", err, cap(d.filtered))
	}
}

// FuzzDecode mutates whole files. It mends their checksums, or few would get past the first chunk.
func FuzzDecode(f *testing.F) {
	for colourType, depths := range depths {
		for _, depth := range depths {
			f.Add(build(9, 10, colourType, depth, noise(1, 99, 0x87), noise(2, 6, 7)).bytes())
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) < len(signature) {
			return
		}
		fuzzcheck.Frugal(t, len(data))
		mended, rest := bytes.Clone(data[:len(signature)]), data[len(signature):]
		for len(rest) >= 12 && uint64(binary.BigEndian.Uint32(rest)) <= uint64(len(rest)-12) {
			size := binary.BigEndian.Uint32(rest)
			mended, rest = appendChunk(mended, string(rest[4:8]), rest[8:8+size]), rest[12+size:]
		}
		mended = append(mended, rest...)
		const limit = 1 << 12
		_, _ = Decode(mended, limit, pixels.Premultiplied)
		c, err := stdpng.DecodeConfig(bytes.NewReader(mended))
		if err != nil || int64(c.Width)*int64(c.Height) > limit || bytes.Contains(mended, []byte("CgBI")) {
			return
		}
		if want, err := stdpng.Decode(bytes.NewReader(mended)); err == nil {
			checkEqual(t, "mutated file", mended, want)
		}
	})
}

// FuzzPixels mutates the filtered rows inside a sound file.
func FuzzPixels(f *testing.F) {
	for colourType := range depths {
		f.Add(uint8(13), uint8(9), uint8(colourType), uint8(3), noise(1, 61, 0xff), noise(2, 6, 3))
	}
	f.Fuzz(func(t *testing.T, width, height, kind, depth uint8, content, transparency []byte) {
		colourType := int(kind) % len(depths)
		if choices := depths[colourType]; len(choices) > 0 && len(content) > 0 {
			fuzzcheck.Frugal(t, len(content))
			// Wide enough for a few vectors, and high enough for a third band.
			data := build(1+int(width%36), 1+int(height%18), colourType, choices[int(depth)%len(choices)], content, transparency).bytes()
			checkEqual(t, "built file", data, standard(t, data))
		}
	})
}
