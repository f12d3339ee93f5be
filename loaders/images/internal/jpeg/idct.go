package jpeg

// The inverse transform is that of Loeffler, Ligtenberg and Moschytz. It rounds
// where libjpeg does, so that pictures come out as their authors saw them.
const (
	factorBits = 13 // of fraction in the multipliers
	carryBits  = 2  // of fraction carried from the columns to the rows

	columnShift = factorBits - carryBits
	rowShift    = factorBits + carryBits + 3
)

// A quantization is what the coefficients are multiplied by, laid out as a block.
type quantization struct {
	steps  [blockSize]uint16
	limits [blockSize]uint16 // up to which the vector transform fits 16 bits between its passes, and 32 within them
}

// findLimits shares those 16 bits among the rows of a column. What an encoder
// makes of 8-bit samples passes a share only at the very sharpest edges.
func (q *quantization) findLimits() {
	for i, step := range q.steps {
		share := uint16(670)
		switch i & 0x31 {
		case 0x00: // row 0
			share = 1152
		case 0x20: // row 1
			share = 1000
		}
		q.limits[i] = share / max(step, 1)
	}
}

// transform writes a row of blocks as eight rows of 8-bit samples, and clears the blocks.
// Its three ways give the same samples; the quicker ones decline what would overflow.
func (c *component) transform(samples []byte, stride int, blocks []block) {
	for x := 0; x < len(blocks); x++ {
		if c.precision == 8 {
			if x += transformVectors(samples[8*x:], stride, blocks[x:], c.quantization); x == len(blocks) {
				return
			}
		}
		if c.precision != 8 || !transformInPairs(samples[8*x:], stride, &blocks[x], &c.quantization.steps) {
			transformWide(samples[8*x:], stride, &blocks[x], &c.quantization.steps, c.precision)
		}
		blocks[x] = block{}
	}
}

func transformWide(samples []byte, stride int, b *block, q *[blockSize]uint16, precision int) {
	var m [8][8]int64 // columns, in a block's order
	for i := range m {
		at := func(n int) int64 { return int64(b[2*i+n]) * int64(q[2*i+n]) }
		c := &m[i]
		c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7] = inverseDCT(
			at(0), at(32), at(16), at(33), at(1), at(48), at(17), at(49), 1<<(columnShift-1))
	}
	shift := uint(rowShift+precision-8) & 63
	for row := range 8 {
		at := func(i int) int64 { return m[i][row] >> columnShift }
		var r [8]int64
		r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7] = inverseDCT(
			at(0), at(4), at(2), at(5), at(1), at(6), at(3), at(7), 1<<shift>>1+128<<shift)
		out := (*[8]byte)(samples[row*stride:])
		for i := range out {
			out[i] = clamp(r[i] >> shift)
		}
	}
}

// inverseDCT transforms eight values, and adds bias to each result. It only adds
// and multiplies by constants, so it can as well take two values in each word.
func inverseDCT(v0, v1, v2, v3, v4, v5, v6, v7, bias int64) (r0, r1, r2, r3, r4, r5, r6, r7 int64) {
	sum, difference := (v0+v4)<<factorBits+bias, (v0-v4)<<factorBits+bias
	shared := (v2 + v6) * 4433
	outer, inner := shared+v2*6270, shared-v6*15137
	even0, even1, even2, even3 := sum+outer, difference+inner, difference-inner, sum-outer

	shared = (v1 + v3 + v5 + v7) * 9633
	p17, p35 := (v1+v7)*-7373, (v3+v5)*-20995
	p37, p15 := shared-(v3+v7)*16069, shared-(v1+v5)*3196
	odd0, odd1, odd2, odd3 := v1*12299+p17+p15, v3*25172+p35+p37, v5*16819+p35+p15, v7*2446+p17+p37

	return even0 + odd0, even1 + odd1, even2 + odd2, even3 + odd3, even3 - odd3, even2 - odd2, even1 - odd1, even0 - odd0
}

func clamp(v int64) byte { return byte(min(max(v, 0), 0xff)) }
