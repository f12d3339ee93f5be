// Package bmp decodes Windows and OS/2 bitmaps: 1 to 32 bits a pixel, with bit
// fields or run-length encoding. Its functions are safe for concurrent use.
package bmp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const (
	fileHeaderSize = 14
	coreHeaderSize = 12 // OS/2 1.x: 16-bit sizes and 3-byte palette entries
	infoHeaderSize = 40
	os2HeaderSize  = 64 // OS/2 2.x, which may stop anywhere after 16 bytes
	v4HeaderSize   = 108
	v5HeaderSize   = 124
	alphaMaskAt    = 52
)

const (
	compressionNone = iota
	compressionRLE8
	compressionRLE4
	compressionBitFields
	compressionJPEG // RLE24 on OS/2
	compressionPNG
	compressionAlphaBitFields
)

var le = binary.LittleEndian

type header struct {
	width, height int
	topDown       bool
	depth         int
	rle           bool
	masks         [4]uint32 // red, green, blue, alpha
	palette       [256][4]byte
	pixels        []byte
}

// Match reports whether data begins as a BMP file does.
func Match(data []byte) bool {
	if len(data) < fileHeaderSize+4 || data[0] != 'B' || data[1] != 'M' {
		return false
	}
	size := le.Uint32(data[fileHeaderSize:])
	return size == coreHeaderSize || size >= 16 && size <= v5HeaderSize
}

// Decode returns the picture as an *image.NRGBA. It keeps no reference to data.
func Decode(data []byte, maxPixels int64) (image.Image, error) {
	var h header
	if err := h.parse(data, maxPixels); err != nil {
		return nil, fmt.Errorf("bmp: %w", err)
	}
	decode := h.decodeRows
	if h.rle {
		decode = h.decodeRuns
	}
	m, err := decode()
	if err != nil {
		return nil, fmt.Errorf("bmp: %w", err)
	}
	return m, nil
}

func (h *header) parse(data []byte, maxPixels int64) error {
	if !Match(data) {
		return errors.New("not a BMP file")
	}
	size := int(le.Uint32(data[fileHeaderSize:]))
	end := fileHeaderSize + size
	if len(data) < end {
		return canvas.ErrCutShort
	}
	var info [v5HeaderSize]byte // fields that a short header lacks read as zero
	copy(info[:], data[fileHeaderSize:end])

	width, height := int64(int32(le.Uint32(info[4:]))), int64(int32(le.Uint32(info[8:])))
	h.depth = int(le.Uint16(info[14:]))
	entrySize := 4
	if size == coreHeaderSize {
		width, height = int64(le.Uint16(info[4:])), int64(le.Uint16(info[6:]))
		h.depth, entrySize = int(le.Uint16(info[10:])), 3
	}
	if height < 0 {
		height, h.topDown = -height, true
	}
	if err := canvas.Check(width, height, maxPixels); err != nil {
		return err
	}
	h.width, h.height = int(width), int(height)

	maskCount, err := h.setCompression(le.Uint32(info[16:]), size)
	if err != nil {
		return err
	}
	if size >= v4HeaderSize { // it says whether the fourth byte is alpha, so there is no need to guess
		h.masks[3] &= le.Uint32(info[alphaMaskAt:])
	}
	if maskCount > 0 {
		// The masks follow the 40 common bytes, whether or not the header counts them.
		const first = fileHeaderSize + infoHeaderSize
		if end = max(end, first+4*maskCount); len(data) < end {
			return canvas.ErrCutShort
		}
		h.masks = [4]uint32{}
		for i := range maskCount {
			h.masks[i] = le.Uint32(data[first+4*i:])
		}
	}

	colors := int64(le.Uint32(info[32:]))
	if h.depth <= 8 && (colors == 0 || colors > 1<<h.depth) {
		colors = 1 << h.depth
	}
	offset := int64(le.Uint32(data[10:]))
	if offset < int64(end) { // left unset
		offset = int64(end) + colors*int64(entrySize)
	}
	if offset > int64(len(data)) {
		return canvas.ErrCutShort
	}
	h.pixels = data[offset:]
	entries := data[end:offset]
	for i := range h.palette {
		h.palette[i][3] = 0xff
		if int64(i) < colors && len(entries) >= entrySize {
			h.palette[i] = [4]byte{entries[2], entries[1], entries[0], 0xff}
			entries = entries[entrySize:]
		}
	}
	return nil
}

// setCompression checks the method against the depth, and returns how many masks the file holds.
func (h *header) setCompression(method uint32, headerSize int) (maskCount int, err error) {
	switch {
	case method == compressionNone && h.depth == 16:
		h.masks = [4]uint32{0x7c00, 0x03e0, 0x001f}
	case method == compressionNone && h.depth == 32:
		// The fourth byte is reserved, but game tools keep alpha there.
		h.masks = [4]uint32{0xff0000, 0xff00, 0xff, 0xff000000}
	case method == compressionNone && (h.depth == 1 || h.depth == 2 || h.depth == 4 || h.depth == 8 || h.depth == 24):
	case method == compressionRLE8 && h.depth == 8, method == compressionRLE4 && h.depth == 4,
		method == compressionJPEG && h.depth == 24 && headerSize == os2HeaderSize:
		h.rle = true
	case (method == compressionBitFields || method == compressionAlphaBitFields) && (h.depth == 16 || h.depth == 32):
		if method == compressionAlphaBitFields || headerSize >= infoHeaderSize+16 {
			return 4, nil
		}
		return 3, nil
	case method == compressionJPEG, method == compressionPNG:
		return 0, errors.New("a JPEG or PNG wrapped in a bitmap for a printer is not supported")
	default:
		return 0, fmt.Errorf("compression method %d at %d bits a pixel is not supported", method, h.depth)
	}
	return 0, nil
}

// row returns the pixels of the file's nth row.
func (h *header) row(m *image.NRGBA, n int) []byte {
	if !h.topDown {
		n = h.height - 1 - n
	}
	return canvas.Row(m, n)
}
