package jpeg

// The inverse transform is that of Loeffler, Ligtenberg and Moschytz. It rounds
// where libjpeg does, so that pictures come out as their authors saw them.
const (
	factorBits = 13 // of fraction in the multipliers
	carryBits  = 2  // of fraction carried from the columns to the rows
)

// A quantization is what the coefficients are multiplied by, laid out as a block.
type quantization struct {
	steps  [blockSize]uint16
	limits [blockSize]uint16 // up to which the transform fits 16 bits between its passes, and 32 within them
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
func (c *component) transform(samples []byte, stride int, blocks []block) {
	for x := 0; x < len(blocks); x++ {
		if c.precision == 8 {
			if x += transformVectors(samples[8*x:], stride, blocks[x:], c.quantization); x == len(blocks) {
				return
			}
		}
		transformBlock(samples[8*x:], stride, &blocks[x], &c.quantization.steps, uint(carryBits+3+c.precision-8))
		blocks[x] = block{}
	}
}

func transformBlock(samples []byte, stride int, b *block, q *[blockSize]uint16, shift uint) {
	var columns [8][8]int64 // in a block's order
	var acrossAC int16      // whether any column but the first holds something
	for i := 0; i < 16; i += 2 {
		below := b[i+1] | b[i+16] | b[i+17] | b[i+32] | b[i+33] | b[i+48] | b[i+49]
		if i > 0 {
			acrossAC |= below | b[i]
		}
		at := func(n int) int64 { return int64(b[i+n]) * int64(q[i+n]) }
		if below == 0 {
			v := at(0) << carryBits
			columns[i/2] = [8]int64{v, v, v, v, v, v, v, v}
			continue
		}
		inverseDCT(&columns[i/2], at(0), at(32), at(16), at(33), at(1), at(48), at(17), at(49), factorBits-carryBits)
	}
	shift &= 63
	for row := range 8 {
		out := (*[8]byte)(samples[row*stride:])
		if acrossAC == 0 {
			v := clamp((columns[0][row]+1<<shift>>1)>>shift + 128)
			*out = [8]byte{v, v, v, v, v, v, v, v}
			continue
		}
		var line [8]int64
		inverseDCT(&line, columns[0][row], columns[4][row], columns[2][row], columns[5][row],
			columns[1][row], columns[6][row], columns[3][row], columns[7][row], factorBits+shift)
		for i := range out {
			out[i] = clamp(line[i] + 128)
		}
	}
}

// inverseDCT transforms eight values, and rounds off the lowest shift bits.
func inverseDCT(out *[8]int64, v0, v1, v2, v3, v4, v5, v6, v7 int64, shift uint) {
	shift &= 63
	half := int64(1) << shift >> 1
	sum, difference := (v0+v4)<<factorBits+half, (v0-v4)<<factorBits+half
	shared := (v2 + v6) * 4433
	outer, inner := shared+v2*6270, shared-v6*15137
	even0, even1, even2, even3 := sum+outer, difference+inner, difference-inner, sum-outer

	shared = (v1 + v3 + v5 + v7) * 9633
	p17, p35 := (v1+v7)*-7373, (v3+v5)*-20995
	p37, p15 := shared-(v3+v7)*16069, shared-(v1+v5)*3196
	odd0, odd1, odd2, odd3 := v1*12299+p17+p15, v3*25172+p35+p37, v5*16819+p35+p15, v7*2446+p17+p37

	out[0], out[7] = (even0+odd0)>>shift, (even0-odd0)>>shift
	out[1], out[6] = (even1+odd1)>>shift, (even1-odd1)>>shift
	out[2], out[5] = (even2+odd2)>>shift, (even2-odd2)>>shift
	out[3], out[4] = (even3+odd3)>>shift, (even3-odd3)>>shift
}

func clamp(v int64) byte { return byte(min(max(v, 0), 0xff)) }
