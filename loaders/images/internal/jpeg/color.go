package jpeg

import (
	"bytes"
	"encoding/binary"
	"sync"
)

// converter picks the colour model, which the format itself leaves to conventions.
func (d *decoder) converter() func(dst []byte, rows *[4][]byte) {
	c := d.components
	switch {
	case len(c) == 1:
		neutral := bytes.Repeat([]byte{128}, d.width)
		return func(dst []byte, rows *[4][]byte) { fromYCbCr(dst, &[4][]byte{rows[0], neutral, neutral}) }
	case len(c) == 4 && d.adobe && d.adobeTransform != 0:
		return func(dst []byte, rows *[4][]byte) {
			fromYCbCr(dst, rows)
			addBlack(dst, rows[3], 0xff)
		}
	case len(c) == 4:
		return func(dst []byte, rows *[4][]byte) {
			fromRGB(dst, rows)
			addBlack(dst, rows[3], 0)
		}
	case d.jfif:
	case d.adobe && d.adobeTransform == 0, !d.adobe && c[0].id == 'R' && c[1].id == 'G' && c[2].id == 'B':
		return fromRGB
	}
	return fromYCbCr
}

func put(dst []byte, r, g, b byte) {
	binary.LittleEndian.PutUint32(dst, uint32(r)|uint32(g)<<8|uint32(b)<<16|0xff<<24)
}

func fromRGB(dst []byte, rows *[4][]byte) {
	for x, r := range rows[0][:len(dst)/4] {
		put(dst[4*x:], r, rows[1][x], rows[2][x])
	}
}

// The three channels of a pixel are summed in one word, each with two bits above it
// that read 01 unless it is out of range. Green is made of both chroma samples,
// so it has a fraction below it.
const (
	redAt, greenAt, blueAt = 0, 26, 50
	eachChannel            = 1<<redAt | 1<<greenAt | 1<<blueAt

	// A product with this has the three side by side, from bit gatheredAt.
	gatheredAt = blueAt - 16
	gather     = 1<<(gatheredAt-redAt) | 1<<(gatheredAt+8-greenAt) | 1
)

// terms are what each value of Cb and Cr adds to that word.
type terms struct {
	cb, cr [256]uint64
	once   sync.Once
}

var chromaTerms terms

// fillChromaTerms uses JFIF's factors, with 16 bits of fraction.
func fillChromaTerms() {
	const half = 1 << 15
	for i := range int64(256) {
		c := i - 128
		chromaTerms.cb[i] = uint64((116130*c+half)>>16<<blueAt + (half-22554*c)<<(greenAt-16) + 0x100*eachChannel)
		chromaTerms.cr[i] = uint64((91881*c+half)>>16<<redAt - 46802*c<<(greenAt-16))
	}
}

func fromYCbCr(dst []byte, rows *[4][]byte) {
	width := len(dst) / 4
	lumas, blues, reds := rows[0][:width], rows[1][:width], rows[2][:width]
	if fromYCbCrVectors(dst, lumas, blues, reds) {
		return
	}
	chromaTerms.once.Do(fillChromaTerms)
	chromaTerms.convert(dst, lumas, blues, reds, 0xff<<24)
}

// convert is given opaque because the compiler would split the store around a constant byte.
//
//go:noinline
func (t *terms) convert(dst, lumas, blues, reds []byte, opaque uint32) {
	const flags, values = 0x100 * eachChannel, 0xff * eachChannel
	blues, reds = blues[:len(lumas)], reds[:len(lumas)]
	for x, luma := range lumas {
		sum := uint64(luma)*eachChannel + t.cb[blues[x]] + t.cr[reds[x]]
		if sum&flags != flags {
			inRange, above := sum>>8&eachChannel, sum>>9&eachChannel
			sum = sum&(inRange*0xff) | above*0xff
		}
		binary.LittleEndian.PutUint32(dst[4*x:4*x+4:4*x+4], uint32(sum&values*gather>>gatheredAt)|opaque)
	}
}

// addBlack finishes CMYK, which Adobe stores with 255 for no ink. The other three
// inks come out of YCbCr the opposite way round, which invert undoes.
func addBlack(dst, black []byte, invert byte) {
	for i := range dst {
		if i%4 != 3 {
			dst[i] = byte((int(dst[i]^invert)*int(black[i/4]) + 127) / 255)
		}
	}
}
