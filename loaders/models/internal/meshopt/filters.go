package meshopt

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// filterOf returns the function that turns decoded elements, in place, into what their accessors read.
func filterOf(name string, stride int) (func(data []byte), error) {
	var each func(quad)
	switch name {
	case "", "NONE":
		return func([]byte) {}, nil
	case "EXPONENTIAL":
		return exponential, nil
	case "OCTAHEDRAL":
		each = octahedral
	case "QUATERNION":
		each = quaternion
	case "COLOR":
		each = color
	default:
		return nil, fmt.Errorf("%w: the filter %.20q", errors.ErrUnsupported, name)
	}
	if stride != 8 && (stride != 4 || name == "QUATERNION") {
		return nil, fmt.Errorf("elements of %d bytes do not suit the filter %s", stride, name)
	}
	return func(data []byte) {
		for element := range slices.Chunk(data, stride) {
			each(element)
		}
	}, nil
}

// exponential makes floats of 24-bit mantissas, each under an 8-bit exponent.
func exponential(data []byte) {
	for ; len(data) >= 4; data = data[4:] {
		v := int32(le.Uint32(data))
		le.PutUint32(data, math.Float32bits(float32(math.Ldexp(float64(v<<8>>8), int(v>>24)))))
	}
}

// A quad is four components, of one byte each or of two.
type quad []byte

func (q quad) bits() int { return 2 * len(q) }

func (q quad) unsigned(i int) int {
	if len(q) == 4 {
		return int(q[i])
	}
	return int(le.Uint16(q[2*i:]))
}

func (q quad) signed(i int) int {
	sign := 1 << (q.bits() - 1)
	return q.unsigned(i) ^ sign - sign
}

// set stores a fraction of one, which is the component's largest value.
func (q quad) set(i int, fraction float64, one int) {
	v := int32(math.Round(fraction * float64(one)))
	if len(q) == 4 {
		q[i] = byte(v)
	} else {
		le.PutUint16(q[2*i:], uint16(v))
	}
}

// octahedral unfolds a point on an octahedron into a unit vector. The fourth component stays.
func octahedral(q quad) {
	x, y := float64(q.signed(0)), float64(q.signed(1))
	z := float64(q.signed(2)) - math.Abs(x) - math.Abs(y)
	if z < 0 {
		x, y = x-math.Copysign(z, x), y-math.Copysign(z, y)
	}
	length := max(math.Sqrt(x*x+y*y+z*z), math.SmallestNonzeroFloat32)
	for i, v := range [3]float64{x, y, z} {
		q.set(i, v/length, 1<<(q.bits()-1)-1)
	}
}

// quaternion restores the largest component from the other three. The fourth says which that is, and their scale.
func quaternion(q quad) {
	largest, scale := q.signed(3)&3, math.Sqrt2*float64(q.signed(3)|3)
	x, y, z := float64(q.signed(0))/scale, float64(q.signed(1))/scale, float64(q.signed(2))/scale
	for i, v := range [4]float64{math.Sqrt(max(0, 1-x*x-y*y-z*z)), x, y, z} {
		q.set((largest+i)%4, v, math.MaxInt16)
	}
}

// color turns YCoCg into RGB. The highest bit that is set in the alpha gives the scale.
func color(q quad) {
	luma, orange, green := q.unsigned(0), q.signed(1), q.signed(2)
	full := 1<<max(bits.Len(uint(q.unsigned(3))), 1) - 1
	alpha := q.unsigned(3) & (full >> 1)
	for i, v := range [4]int{luma + orange - green, luma + green, luma - orange - green, alpha<<1 | alpha&1} {
		q.set(i, float64(min(max(v, 0), full))/float64(full), 1<<q.bits()-1)
	}
}
