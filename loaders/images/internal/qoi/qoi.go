// Package qoi decodes the Quite OK Image format. Its functions are safe for concurrent use.
package qoi

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const (
	headerSize = 14
	longestRun = 62

	opIndex = 0x00
	opDiff  = 0x40
	opLuma  = 0x80
	opRun   = 0xc0
	opRGB   = 0xfe // 0xff is the same with alpha
)

var (
	endMarker   = []byte{0, 0, 0, 0, 0, 0, 0, 1}
	errCutShort = fmt.Errorf("qoi: %w", canvas.ErrCutShort)
)

// Match reports whether data begins as a QOI file does.
func Match(data []byte) bool { return bytes.HasPrefix(data, []byte("qoif")) }

// Decode returns the picture as an *image.NRGBA. It keeps no reference to data.
func Decode(data []byte, maxPixels int64) (image.Image, error) {
	if !Match(data) {
		return nil, errors.New("qoi: not a QOI file")
	}
	if len(data) < headerSize {
		return nil, errCutShort
	}
	width, height := int64(binary.BigEndian.Uint32(data[4:])), int64(binary.BigEndian.Uint32(data[8:]))
	if err := canvas.Check(width, height, maxPixels); err != nil {
		return nil, fmt.Errorf("qoi: %w", err)
	}
	if channels := data[12]; channels != 3 && channels != 4 {
		return nil, fmt.Errorf("qoi: the header declares %d channels, not 3 or 4", channels)
	}
	ops := bytes.TrimSuffix(data[headerSize:], endMarker)
	if int64(len(ops))*longestRun < width*height {
		return nil, errCutShort
	}
	m := canvas.New(int(width), int(height))
	if !expand(m.Pix, ops) {
		return nil, errCutShort
	}
	return m, nil
}

// expand runs ops until pix is full, and reports whether there were enough.
func expand(pix, ops []byte) bool {
	var seen [64][4]byte
	p := [4]byte{3: 0xff}
	for len(pix) > 0 {
		if len(ops) == 0 {
			return false
		}
		op, size, run := ops[0], 1, 1
		switch {
		case op >= opRGB:
			size = 4 + int(op-opRGB)
			if len(ops) < size {
				return false
			}
			copy(p[:], ops[1:size])
		case op >= opRun:
			run = int(op-opRun) + 1
		case op >= opLuma:
			if size = 2; len(ops) < size {
				return false
			}
			green := op - opLuma - 32
			p[0] += green + ops[1]>>4 - 8
			p[1] += green
			p[2] += green + ops[1]&15 - 8
		case op >= opDiff:
			p[0] += op>>4&3 - 2
			p[1] += op>>2&3 - 2
			p[2] += op&3 - 2
		default:
			p = seen[op-opIndex]
		}
		ops = ops[size:]
		seen[(p[0]*3+p[1]*5+p[2]*7+p[3]*11)%64] = p
		for ; run > 0 && len(pix) >= 4; run-- {
			*(*[4]byte)(pix) = p
			pix = pix[4:]
		}
	}
	return true
}
