package jpeg

import "encoding/binary"

// A pair is low + high<<32, of two signed values. A multiple of both has the same in each.
const both = 1<<32 + 1

// transformInPairs transforms two columns at a time, and then two rows. It declines a
// block with a value past largest, up to which no half of a pair overflows.
func transformInPairs(samples []byte, stride int, b *block, q *[blockSize]uint16) bool {
	const (
		largest  = 1024
		dcLeeway = 128 // as black may be rounded to less than -largest
		rowBias  = 1<<(rowShift-1) + 128<<rowShift
	)
	four := func(i int) uint64 {
		return uint64(uint16(b[i])) | uint64(uint16(b[i+1]))<<16 | uint64(uint16(b[i+2]))<<32 | uint64(uint16(b[i+3]))<<48
	}
	below := func(i int) uint64 { return four(i+16) | four(i+32) | four(i+48) }
	used := [4]uint64{four(0)>>16 | below(0), four(4) | below(4), four(8) | below(8), four(12) | below(12)}
	dc := int64(b[0]) * int64(q[0])
	if used[0]|used[1]|used[2]|used[3] == 0 {
		flat := uint64(clamp((dc<<(carryBits+factorBits)+rowBias)>>rowShift)) * 0x01010101_01010101
		for row := range 8 {
			binary.LittleEndian.PutUint64(samples[row*stride:], flat)
		}
		return true
	}

	var m [4][8]int64 // for each pair of rows, the columns in a block's order
	for n := range 4 {
		if n > 0 && used[n] == 0 {
			continue
		}
		b, q := (*[52]int16)(b[4*n:]), (*[52]uint16)(q[4*n:])
		at := func(i int) int64 { return int64(b[i])*int64(q[i]) + int64(b[i+2])*int64(q[i+2])<<32 }
		v0, v1, v2, v3, v4, v5, v6, v7 := at(0), at(32), at(16), at(33), at(1), at(48), at(17), at(49)
		const up = largest * both
		if ((v0+up+dcLeeway)|(v1+up)|(v2+up)|(v3+up)|(v4+up)|(v5+up)|(v6+up)|(v7+up))&^((2*largest-1)*both) != 0 {
			return false
		}
		v0, v1, v2, v3, v4, v5, v6, v7 = inverseDCT(v0, v1, v2, v3, v4, v5, v6, v7, (1<<(columnShift-1)+columnBias)*both)
		m[0][2*n], m[0][2*n+1] = regroup(v0, v1)
		m[1][2*n], m[1][2*n+1] = regroup(v2, v3)
		m[2][2*n], m[2][2*n+1] = regroup(v4, v5)
		m[3][2*n], m[3][2*n+1] = regroup(v6, v7)
	}
	for n := range m {
		c := &m[n]
		v0, v1, v2, v3, v4, v5, v6, v7 := inverseDCT(c[0], c[4], c[2], c[5], c[1], c[6], c[3], c[7], rowBias*both)
		if (v0|v1|v2|v3|v4|v5|v6|v7)&^((0x100<<rowShift-1)*both) != 0 {
			v0, v1, v2, v3 = clampPair(v0), clampPair(v1), clampPair(v2), clampPair(v3)
			v4, v5, v6, v7 = clampPair(v4), clampPair(v5), clampPair(v6), clampPair(v7)
		}
		left, right := packPairs(v0, v1, v2, v3), packPairs(v4, v5, v6, v7)
		binary.LittleEndian.PutUint64(samples[2*n*stride:], uint64(uint32(left))|right<<32)
		binary.LittleEndian.PutUint64(samples[(2*n+1)*stride:], left>>32|right>>32<<32)
	}
	return true
}

// columnBias makes both halves positive, so that the low one borrows nothing from the high one.
const columnBias = 1 << 30

// regroup turns two rows of a pair of columns into two columns of a pair of rows, and ends the first pass.
func regroup(upper, lower int64) (left, right int64) {
	const bias = columnBias >> columnShift * both
	return int64(uint32(upper)>>columnShift) + int64(uint32(lower)>>columnShift)<<32 - bias,
		upper>>(32+columnShift) + lower>>(32+columnShift)<<32 - bias
}

func clampPair(v int64) int64 {
	const most = 0xff << rowShift
	return min(max(int64(int32(v)), 0), most) | min(max((v+1<<31)>>32, 0), most)<<32
}

// packPairs gives four samples of one row in the low half, and of the next in the high half.
func packPairs(v0, v1, v2, v3 int64) uint64 {
	const sample = 0xff << rowShift * both
	return uint64(v0&sample>>rowShift | v1&sample>>(rowShift-8) | v2&sample>>(rowShift-16) | v3&sample<<(24-rowShift))
}
