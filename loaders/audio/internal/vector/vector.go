// Package vector holds the loops over samples that several formats share, and decides
// between the sound code's amd64 assembly and its portable Go. The two differ only
// in rounding. The build tag purego leaves the assembly out altogether.
package vector

import (
	"encoding/binary"
	"math"
)

// Enabled reports whether the processor can run the assembly. Only tests change it.
var Enabled = available()

// EachForm calls f with the assembly off and then, where it can run, on. It is
// for tests, and not safe while anything else decodes.
func EachForm(f func(form string)) {
	defer func() { Enabled = available() }()
	Enabled = false
	f("portable")
	if Enabled = available(); Enabled {
		f("vector")
	}
}

// Interleave fills dst with a sample of left and one of right in turn.
func Interleave(dst, left, right []float32) {
	right, dst = right[:len(left)], dst[:2*len(left)]
	for i := interleaveVectors(dst, left, right); i < len(left); i++ {
		pair := dst[2*i : 2*i+2 : 2*i+2]
		pair[0], pair[1] = left[i], right[i]
	}
}

// Deinterleave undoes [Interleave].
func Deinterleave(left, right, src []float32) {
	right, src = right[:len(left)], src[:2*len(left)]
	for i := deinterleaveVectors(left, right, src); i < len(left); i++ {
		pair := src[2*i : 2*i+2 : 2*i+2]
		left[i], right[i] = pair[0], pair[1]
	}
}

// Dot returns the sum of the products of a and the start of b.
func Dot(a, b []float32) float32 {
	b = b[:len(a)]
	s0, i := dotVectors(a, b)
	var s1, s2, s3 float32 // four sums, so that the additions need not wait for each other
	for ; i+4 <= len(a); i += 4 {
		x, y := a[i:i+4:i+4], b[i:i+4:i+4]
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for ; i < len(a); i++ {
		s0 += a[i] * b[i]
	}
	return s0 + s1 + s2 + s3
}

// wildBits is 65536 as a float. No encoder's output comes near it.
const wildBits = 0x47800000

// SilenceWild zeroes NaN, infinities and other absurd samples, one of which would poison a whole mix.
func SilenceWild(samples []float32) {
	samples = samples[silenceWildVectors(samples):]
	for i, v := range samples {
		if math.Float32bits(v)<<1 >= wildBits<<1 {
			samples[i] = 0
		}
	}
}

// ToInt16 rounds a sample to 16 bits, halves to even, and clips it.
func ToInt16(v float32) int16 {
	const offset, offsetBits = 384, 0x43c00000 // a float of this size counts in 32768ths
	if n := int32(math.Float32bits(v+offset) - offsetBits); n == int32(int16(n)) {
		return int16(n)
	}
	switch {
	case v > 0:
		return math.MaxInt16
	case v < 0:
		return math.MinInt16
	}
	return 0 // NaN
}

// PutInt16LE fills the start of dst with the samples as [ToInt16] gives them, little-endian.
func PutInt16LE(dst []byte, samples []float32) {
	done := putInt16Vectors(dst[:2*len(samples)], samples)
	dst = dst[2*done:]
	for i, v := range samples[done:] {
		binary.LittleEndian.PutUint16(dst[2*i:2*i+2:2*i+2], uint16(ToInt16(v)))
	}
}
