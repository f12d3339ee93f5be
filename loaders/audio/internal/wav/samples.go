package wav

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// liesLow reports whether little-endian samples fill the low bytes of wider containers, as
// ALSA's recorder writes them. By the standard they fill the high ones, and the low are zero.
func liesLow(data []byte, used, width int) bool {
	zeros, signs := true, true // what all the spare high bytes are
	var lowBytes, negative bool
	for ; len(data) >= width && (zeros || signs); data = data[width:] {
		sign := byte(int8(data[used-1]) >> 7)
		for i, b := range data[used:width] {
			zeros, signs, lowBytes = zeros && b == 0, signs && b == sign, lowBytes || data[i] != 0
		}
		negative = negative || sign != 0
	}
	return (zeros || signs) && lowBytes || zeros && negative
}

func (f format) sampleDecoder(width int) (func(dst []float32, src []byte), error) {
	each := func(sample func([]byte) float32) func([]float32, []byte) {
		return func(dst []float32, src []byte) {
			for i := range dst {
				dst[i] = sample(src[i*width:][:width])
			}
		}
	}
	little := f.order == binary.LittleEndian
	switch {
	case f.tag == tagInteger && width == 1:
		return each(func(b []byte) float32 { return float32(int(b[0])-128) / 128 }), nil
	case f.tag == tagInteger && width == 2 && little:
		return pcm.FromInt16LE, nil
	case f.tag == tagInteger && width >= 2 && width <= 8:
		return each(func(b []byte) float32 { return wideInteger(b, little) }), nil
	case f.tag == tagFloat && width == 4:
		return each(func(b []byte) float32 { return finite(math.Float32frombits(f.order.Uint32(b))) }), nil
	case f.tag == tagFloat && width == 8:
		return each(func(b []byte) float32 { return finite(float32(math.Float64frombits(f.order.Uint64(b)))) }), nil
	case f.tag == tagALaw && width == 1:
		return each(func(b []byte) float32 { return aLaw(b[0]) }), nil
	case f.tag == tagMuLaw && width == 1:
		return each(func(b []byte) float32 { return muLaw(b[0]) }), nil
	}
	return nil, fmt.Errorf("encoding %#04x with %d bits a sample is not supported; save the file as PCM", f.tag, f.bits)
}

// wideInteger scales a signed sample, whose valid bits are the highest of b.
func wideInteger(b []byte, little bool) float32 {
	var v uint64
	for i := range b {
		if !little {
			i = len(b) - 1 - i
		}
		v = v>>8 | uint64(b[i])<<56
	}
	return float32(int64(v)) / (1 << 63)
}

// finite silences infinities and NaN, one of which would poison a whole mix.
func finite(v float32) float32 {
	if math.Abs(float64(v)) <= math.MaxFloat32 {
		return v
	}
	return 0
}

// aLaw and muLaw expand the companded samples of ITU-T G.711.
func aLaw(b byte) float32 {
	b ^= 0x55
	v := int(b&15)<<4 + 8
	if exponent := b >> 4 & 7; exponent > 0 {
		v = (v + 0x100) << (exponent - 1)
	}
	if b&0x80 == 0 {
		v = -v
	}
	return float32(v) / 32768
}

func muLaw(b byte) float32 {
	const bias = 0x84
	b = ^b
	v := (int(b&15)<<3+bias)<<(b>>4&7) - bias
	if b&0x80 != 0 {
		v = -v
	}
	return float32(v) / 32768
}
