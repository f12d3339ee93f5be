package png

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const signature = "\x89PNG\r\n\x1a\n"

// Colour types.
const (
	grey      = 0
	rgb       = 2
	indexed   = 3
	greyAlpha = 4
	rgba      = 6
)

var (
	channels = [...]int{grey: 1, rgb: 3, indexed: 1, greyAlpha: 2, rgba: 4}
	depths   = [...][]int{grey: {1, 2, 4, 8, 16}, rgb: {8, 16}, indexed: {1, 2, 4, 8}, greyAlpha: {8, 16}, rgba: {8, 16}}
)

// file is the chunks that decide a picture's pixels.
type file struct {
	header, palette, transparency []byte
	data                          [][]byte

	width, height     int
	depth, colourType int
	interlaced        bool
}

// rowSize leaves out the byte that names the row's filter.
func (f *file) rowSize() int {
	return int((int64(f.width)*int64(f.depth*channels[f.colourType]) + 7) / 8)
}

// parse collects f's chunks. Like viewers, it does not mind the checksum of an
// optional chunk, nor a file that ends, or turns to rubbish, after its pixel data.
func (f *file) parse(data []byte, maxPixels int64) error {
	if len(data) < len(signature) || string(data[:len(signature)]) != signature {
		return errors.New("the signature is damaged, as by a transfer in text mode")
	}
	for rest := data[len(signature):]; len(rest) >= 12; {
		size, name := binary.BigEndian.Uint32(rest), rest[4:8]
		if uint64(size) > uint64(len(rest)-12) || string(name) == "IEND" {
			break
		}
		body, sum := rest[8:8+size], binary.BigEndian.Uint32(rest[8+size:])
		switch string(name) {
		case "IHDR", "PLTE", "IDAT":
			if crc32.ChecksumIEEE(rest[4:8+size]) != sum {
				return fmt.Errorf("the %s chunk has a wrong checksum", name)
			}
		}
		switch name, early := string(name), len(f.data) == 0; {
		case name == "IHDR" && f.header == nil:
			if err := f.parseHeader(body, maxPixels); err != nil {
				return err
			}
		case name == "PLTE" && early:
			f.palette = body
		case name == "tRNS" && early:
			f.transparency = body
		case name == "IDAT":
			f.data = append(f.data, body)
		case name == "CgBI":
			return errors.New("the file is in Apple's CgBI variant, which Xcode writes; use the original")
		}
		rest = rest[12+size:]
	}
	if f.header == nil || len(f.data) == 0 {
		return fmt.Errorf("%w: it has no header or no pixel data", canvas.ErrCutShort)
	}
	return f.checkColours()
}

func (f *file) parseHeader(b []byte, maxPixels int64) error {
	if len(b) != 13 || b[10] != 0 || b[11] != 0 || b[12] > 1 {
		return errors.New("the header is malformed")
	}
	f.depth, f.colourType = int(b[8]), int(b[9])
	if f.colourType >= len(depths) || !slices.Contains(depths[f.colourType], f.depth) {
		return fmt.Errorf("there is no colour type %d with %d bits", f.colourType, f.depth)
	}
	width, height := binary.BigEndian.Uint32(b), binary.BigEndian.Uint32(b[4:])
	if err := canvas.Check(int64(width), int64(height), maxPixels); err != nil {
		return err
	}
	f.header, f.width, f.height, f.interlaced = b, int(width), int(height), b[12] == 1
	return nil
}

// checkColours drops a palette or transparency that does not apply.
func (f *file) checkColours() error {
	if f.colourType == indexed {
		if n := len(f.palette); n == 0 || n%3 != 0 {
			return errors.New("the palette is missing or malformed")
		}
		f.palette = f.palette[:min(len(f.palette), 3<<f.depth)]
		f.transparency = f.transparency[:min(len(f.transparency), 256)]
		return nil
	}
	f.palette = nil
	if f.colourType > rgb || len(f.transparency) != 2*channels[f.colourType] {
		f.transparency = nil
	}
	return nil
}

// clean returns a file of only f's chunks, which a strict decoder accepts.
func (f *file) clean(stream []byte) []byte {
	out := make([]byte, 0, len(stream)+2048)
	out = appendChunk(append(out, signature...), "IHDR", f.header)
	if len(f.palette) > 0 {
		out = appendChunk(out, "PLTE", f.palette)
	}
	if len(f.transparency) > 0 {
		out = appendChunk(out, "tRNS", f.transparency)
	}
	return appendChunk(appendChunk(out, "IDAT", stream), "IEND", nil)
}

func appendChunk(out []byte, name string, body []byte) []byte {
	out = binary.BigEndian.AppendUint32(out, uint32(len(body)))
	start := len(out)
	out = append(append(out, name...), body...)
	return binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out[start:]))
}
