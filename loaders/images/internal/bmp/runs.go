package bmp

import (
	"image"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

// What follows a count of zero. A higher value is a number of literal pixels.
const (
	escapeEndOfLine = iota
	escapeEndOfBitmap
	escapeMove
)

// decodeRuns decodes RLE4, RLE8 and RLE24. Pixels that the file skips stay
// transparent, as in browsers, and those past a row's end are dropped.
func (h *header) decodeRuns() (*image.NRGBA, error) {
	m := canvas.New(h.width, h.height)
	src, x, y := h.pixels, 0, 0
	take := func(count int) []byte {
		start := x
		x = min(x+count, h.width)
		return h.row(m, y)[4*start : 4*x]
	}
	valueSize := (h.depth + 7) / 8
	for y < h.height {
		if len(src) < 2 {
			if y == h.height-1 && x == h.width { // only the end mark is missing
				break
			}
			return nil, canvas.ErrCutShort
		}
		count, code := int(src[0]), int(src[1])
		size := 2
		switch {
		case count > 0:
			size = 1 + valueSize
		case code == escapeMove:
			size = 4
		case code > escapeMove:
			size += (code*h.depth + 15) / 16 * 2
		}
		if len(src) < size {
			return nil, canvas.ErrCutShort
		}
		switch {
		case count > 0:
			h.repeat(take(count), src[1:])
		case code == escapeEndOfLine:
			x, y = 0, y+1
		case code == escapeEndOfBitmap:
			return m, nil
		case code == escapeMove:
			x, y = min(x+int(src[2]), h.width), y+int(src[3])
		default:
			h.convert(take(code), src[2:])
		}
		src = src[size:]
	}
	return m, nil
}

// repeat fills dst with the pixel in value or, at 4 bits, with its two in turn.
func (h *header) repeat(dst, value []byte) {
	done := min(len(dst), 4*max(1, 8/h.depth))
	h.convert(dst[:done], value)
	for ; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}
