package vorbis

import "math"

// A block's samples are its spectrum's DCT-IV, unfolded: the upper half of that gives
// the block's first half, and the lower half its second. So only the DCT is kept.

func rotate(re, im, byRe, byIm float32) (float32, float32) {
	return re*byRe - im*byIm, re*byIm + im*byRe
}

// dctPortable replaces a spectrum by its DCT-IV. work is at least as long.
func (t *transform) dctPortable(x, work []float32) {
	points := len(t.reversed)
	turnRe, turnIm := t.turnRe[:points], t.turnIm[:points]
	work = work[:len(x)]
	for i, to := range t.reversed {
		p := (*[2]float32)(work[2*int(to):])
		p[0], p[1] = rotate(x[2*i], x[len(x)-1-2*i], turnRe[i], turnIm[i])
	}
	t.fourier(work)
	for i := range turnRe {
		p := (*[2]float32)(work[2*i:])
		re, im := rotate(p[0], p[1], turnRe[i], turnIm[i])
		x[2*i], x[len(x)-1-2*i] = re, -im
	}
}

// fourier transforms points that lie in bit-reversed order, joining four parts at a time.
func (t *transform) fourier(z []float32) {
	points, part := len(z)/2, 1
	if width(points)%2 == 0 {
		for rest := z; len(rest) >= 4; rest = rest[4:] {
			rest[0], rest[1], rest[2], rest[3] = rest[0]+rest[2], rest[1]+rest[3], rest[0]-rest[2], rest[1]-rest[3]
		}
		part = 2
	}
	for ; part < points; part *= 4 {
		stride := points / (4 * part)
		for k := range part {
			re1, im1 := t.rootRe[k*stride], t.rootIm[k*stride]
			re2, im2 := t.rootRe[2*k*stride], t.rootIm[2*k*stride]
			re3, im3 := t.rootRe[3*k*stride], t.rootIm[3*k*stride]
			for i := 2 * k; i < len(z); i += 8 * part {
				a, b := (*[2]float32)(z[i:i+2]), (*[2]float32)(z[i+2*part:i+2*part+2])
				c, d := (*[2]float32)(z[i+4*part:i+4*part+2]), (*[2]float32)(z[i+6*part:i+6*part+2])
				cRe, cIm := rotate(c[0], c[1], re1, im1)
				dRe, dIm := rotate(d[0], d[1], re3, im3)
				cRe, cIm, dRe, dIm = cRe+dRe, cIm+dIm, cIm-dIm, dRe-cRe
				bRe, bIm := rotate(b[0], b[1], re2, im2)
				aRe, aIm, bRe, bIm := a[0]+bRe, a[1]+bIm, a[0]-bRe, a[1]-bIm
				a[0], a[1], c[0], c[1] = aRe+cRe, aIm+cIm, aRe-cRe, aIm-cIm
				b[0], b[1], d[0], d[1] = bRe+dRe, bIm+dIm, bRe-dRe, bIm-dIm
			}
		}
	}
}

// overlap fills dst with the samples from the middle of one block to the middle of the next.
// earlier is the lower half of the first one's DCT, and later the upper half of the second's.
func overlap(dst, earlier, later, window []float32) {
	shared := len(window) / 2
	before, after := dst[:len(earlier)], dst[len(earlier):]
	for i, v := range earlier[shared:] {
		before[len(before)-1-shared-i] = -v
	}
	for i, v := range later[:len(later)-shared] {
		after[len(later)-1-i] = -v
	}
	crossfade(dst[len(earlier)-shared:][:2*shared], earlier[:shared], later[len(later)-shared:], window)
}

func crossfadePortable(dst, earlier, later, window []float32) {
	n := len(earlier)
	before, after, low, high := dst[:n], dst[n:][:n], window[:n], window[n:][:n]
	later = later[:n]
	for i, old := range earlier {
		mirror := n - 1 - i
		v, weak, strong := later[mirror], low[mirror], high[i]
		before[mirror], after[i] = v*weak-old*strong, -(old*weak + v*strong)
	}
}

// uncouplePortable turns magnitudes and angles back into two channels. Signs are random, so it does not branch on them.
func uncouplePortable(magnitudes, angles []float32) {
	angles = angles[:len(magnitudes)]
	for i, m := range magnitudes {
		// A float's bits, as a signed number, are positive just when it is.
		a := math.Float32bits(angles[i])
		flip, positive := uint32(-int64(int32(math.Float32bits(m)))>>63)^math.MaxUint32, uint32(-int64(int32(a))>>63)
		a ^= flip & (1 << 31)
		magnitudes[i], angles[i] = m+math.Float32frombits(a&^positive), m-math.Float32frombits(a&positive)
	}
}
