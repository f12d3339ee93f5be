package bmp

import (
	"image"
	"math/bits"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

// decodeRows decodes uncompressed pixels.
func (h *header) decodeRows() (*image.NRGBA, error) {
	used := int((int64(h.width)*int64(h.depth) + 7) / 8)
	stride := (used + 3) &^ 3
	if len(h.pixels) < stride*(h.height-1)+used { // the last row's padding is often left off
		return nil, canvas.ErrCutShort
	}
	convert := h.convert
	if h.depth == 16 || h.depth == 32 {
		convert = h.maskedConverter()
	}
	m := canvas.New(h.width, h.height)
	for n := range h.height {
		convert(h.row(m, n), h.pixels[n*stride:])
	}
	if h.masks[3] != 0 {
		canvas.OpaqueIfInvisible(m)
	}
	return m, nil
}

// convert fills dst from palette indices or 24-bit pixels.
func (h *header) convert(dst, src []byte) {
	if h.depth == 24 {
		for ; len(dst) >= 4; dst, src = dst[4:], src[3:] {
			dst[0], dst[1], dst[2], dst[3] = src[2], src[1], src[0], 0xff
		}
		return
	}
	for bit := 0; len(dst) >= 4; dst, bit = dst[4:], bit+h.depth {
		*(*[4]byte)(dst) = h.palette[src[bit/8]<<(bit%8)>>(8-h.depth)]
	}
}

// A field widens or narrows one masked channel to 8 bits.
type field struct {
	mask   uint32
	shift  int
	levels [256]byte
}

func newField(mask uint32, absent byte) *field {
	if mask == 0 {
		return &field{levels: [256]byte{absent}}
	}
	f := &field{mask: mask, shift: max(bits.TrailingZeros32(mask), bits.Len32(mask)-8)}
	top := mask >> f.shift
	for v := range top + 1 {
		f.levels[v] = byte((v*255 + top/2) / top)
	}
	return f
}

func (f *field) of(pixel uint32) byte { return f.levels[byte(pixel&f.mask>>f.shift)] }

func (h *header) maskedConverter() func(dst, src []byte) {
	r, g, b, a := newField(h.masks[0], 0), newField(h.masks[1], 0), newField(h.masks[2], 0), newField(h.masks[3], 0xff)
	size := h.depth / 8
	return func(dst, src []byte) {
		for ; len(dst) >= 4; dst, src = dst[4:], src[size:] {
			pixel := uint32(le.Uint16(src))
			if size == 4 {
				pixel = le.Uint32(src)
			}
			dst[0], dst[1], dst[2], dst[3] = r.of(pixel), g.of(pixel), b.of(pixel), a.of(pixel)
		}
	}
}
