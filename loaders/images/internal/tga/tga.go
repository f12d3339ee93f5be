// Package tga decodes Truevision TGA files: colour-mapped, true-colour and grey,
// plain or run-length encoded, from any corner. Its functions are safe for concurrent use.
package tga

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const (
	headerSize = 18
	longestRun = 128

	kindMapped = 1
	kindColor  = 2
	kindGray   = 3
	kindRLE    = 8 // added to the others
)

var errCutShort = fmt.Errorf("tga: %w", canvas.ErrCutShort)

type header struct {
	idLength                      int
	hasMap, rle                   bool
	kind                          byte
	mapFirst, mapLength, mapDepth int
	width, height, depth          int
	alphaBits                     int
	rightToLeft, topDown          bool
}

func parseHeader(data []byte) (h header, ok bool) {
	if len(data) < headerSize || data[1] > 1 {
		return h, false
	}
	word := func(at int) int { return int(binary.LittleEndian.Uint16(data[at:])) }
	h = header{
		idLength: int(data[0]), hasMap: data[1] == 1, rle: data[2]&kindRLE != 0, kind: data[2] &^ kindRLE,
		mapFirst: word(3), mapLength: word(5), mapDepth: int(data[7]),
		width: word(12), height: word(14), depth: int(data[16]),
		alphaBits: int(data[17] & 15), rightToLeft: data[17]&0x10 != 0, topDown: data[17]&0x20 != 0,
	}
	switch h.kind {
	case kindMapped:
		ok = h.hasMap && isColorDepth(h.mapDepth) && (h.depth == 8 || h.depth == 16)
	case kindColor:
		ok = isColorDepth(h.depth)
	case kindGray:
		ok = h.depth == 8 || h.depth == 16
	}
	return h, ok && h.width > 0 && h.height > 0
}

func isColorDepth(bits int) bool { return bits == 15 || bits == 16 || bits == 24 || bits == 32 }

func bytesFor(bits int) int { return (bits + 7) / 8 }

// Match reports whether data begins with a plausible TGA header. The format has
// no signature, so ask every other format first.
func Match(data []byte) bool {
	_, ok := parseHeader(data)
	return ok
}

// Decode returns the picture as an *image.NRGBA, or as an *image.RGBA if the file
// says that it is premultiplied. It keeps no reference to data.
func Decode(data []byte, maxPixels int64) (image.Image, error) {
	h, ok := parseHeader(data)
	if !ok {
		return nil, errors.New("tga: not a TGA file of a known type and depth")
	}
	if err := canvas.Check(int64(h.width), int64(h.height), maxPixels); err != nil {
		return nil, fmt.Errorf("tga: %w", err)
	}
	mapStart := headerSize + h.idLength
	pixelStart := mapStart
	if h.hasMap {
		pixelStart += h.mapLength * bytesFor(h.mapDepth)
	}
	size, pixels := bytesFor(h.depth), h.width*h.height
	least := pixels * size
	if h.rle {
		least = pixels / longestRun * (1 + size)
	}
	if len(data) < pixelStart+least {
		return nil, errCutShort
	}

	m := canvas.New(h.width, h.height)
	convert := h.converter(data[mapStart:pixelStart])
	if !h.rle {
		convert(m.Pix, data[pixelStart:])
	} else if !expandRuns(m.Pix, data[pixelStart:], size, convert) {
		return nil, errCutShort
	}
	h.orient(m)
	return h.applyAlpha(m, data), nil
}

// expandRuns fills pix from run-length packets, which may cross rows.
func expandRuns(pix, packets []byte, size int, convert converter) bool {
	for len(pix) > 0 {
		if len(packets) == 0 {
			return false
		}
		count := min(int(packets[0]&0x7f)+1, len(pix)/4)
		stored := count
		if packets[0]&0x80 != 0 {
			stored = 1
		}
		if len(packets) < 1+stored*size {
			return false
		}
		convert(pix[:4*stored], packets[1:])
		for done := 4 * stored; done < 4*count; done *= 2 {
			copy(pix[done:4*count], pix[:done])
		}
		pix, packets = pix[4*count:], packets[1+stored*size:]
	}
	return true
}

func (h header) orient(m *image.NRGBA) {
	if !h.topDown {
		spare := make([]byte, m.Stride)
		for y := range h.height / 2 {
			top, bottom := canvas.Row(m, y), canvas.Row(m, h.height-1-y)
			copy(spare, top)
			copy(top, bottom)
			copy(bottom, spare)
		}
	}
	if h.rightToLeft {
		for y := range h.height {
			row := canvas.Row(m, y)
			slices.Reverse(row)
			for pixel := range slices.Chunk(row, 4) {
				slices.Reverse(pixel)
			}
		}
	}
}

// applyAlpha decides what the fourth channel means. The extension area says so
// if there is one; the header's count of alpha bits is too often wrong to trust.
func (h header) applyAlpha(m *image.NRGBA, data []byte) image.Image {
	const straight, premultiplied = 3, 4
	switch attributes, ok := attributesType(data); {
	case !ok, attributes > premultiplied: // higher values have no meaning
		canvas.OpaqueIfInvisible(m)
	case attributes == premultiplied:
		for p := range slices.Chunk(m.Pix, 4) {
			p[0], p[1], p[2] = min(p[0], p[3]), min(p[1], p[3]), min(p[2], p[3])
		}
		return (*image.RGBA)(m)
	case attributes == 0 && h.alphaBits > 0: // an extension area left blank
		canvas.OpaqueIfInvisible(m)
	case attributes != straight:
		canvas.MakeOpaque(m)
	}
	return m
}

func attributesType(data []byte) (byte, bool) {
	const footerSize, extensionSize = 26, 495
	if len(data) < footerSize || !bytes.HasSuffix(data, []byte("TRUEVISION-XFILE.\x00")) {
		return 0, false
	}
	at := int64(binary.LittleEndian.Uint32(data[len(data)-footerSize:]))
	if at < headerSize || at+extensionSize > int64(len(data)) {
		return 0, false
	}
	return data[at+extensionSize-1], true
}
