package mp3

// A point is a complex number. Go's own would be multiplied in 64 bits.
type point struct{ re, im float32 }

func (p point) times(re, im float32) point { return point{p.re*re - p.im*im, p.re*im + p.im*re} }

// fourier3 is the Fourier transform of three points.
func fourier3(a, b, c point) (_, _, _ point) {
	const sin60 = 0.8660254037844386
	sumRe, sumIm, turnRe, turnIm := b.re+c.re, b.im+c.im, (b.im-c.im)*sin60, (c.re-b.re)*sin60
	re, im := a.re-sumRe/2, a.im-sumIm/2
	return point{a.re + sumRe, a.im + sumIm}, point{re + turnRe, im + turnIm}, point{re - turnRe, im - turnIm}
}

// dct18 is the DCT-IV of a column, by way of a Fourier transform of three times three points.
func (t *hybridTables) dct18(dst *[slots]float32, c *column) {
	const (
		cos40, sin40   = 0.766044443118978, 0.6427876096865393
		cos80, sin80   = 0.17364817766693041, 0.984807753012208
		cos160, sin160 = -0.9396926207859083, 0.3420201433256689
	)
	in := func(i int) point {
		return point{c[2*i*subbands], c[(slots-1-2*i)*subbands]}.times(t.before[i][0], t.before[i][1])
	}
	out := func(i int, p point) {
		p = p.times(t.before[i][0], t.before[i][1])
		dst[2*i], dst[slots-1-2*i] = p.re, -p.im
	}
	a0, a1, a2 := fourier3(in(0), in(3), in(6))
	b0, b1, b2 := fourier3(in(1), in(4), in(7))
	c0, c1, c2 := fourier3(in(2), in(5), in(8))
	a0, b0, c0 = fourier3(a0, b0, c0)
	out(0, a0)
	out(3, b0)
	out(6, c0)
	a1, b1, c1 = fourier3(a1, b1.times(cos40, -sin40), c1.times(cos80, -sin80))
	out(1, a1)
	out(4, b1)
	out(7, c1)
	a2, b2, c2 = fourier3(a2, b2.times(cos80, -sin80), c2.times(cos160, -sin160))
	out(2, a2)
	out(5, b2)
	out(8, c2)
}

// dct32 is the DCT-II of a row, with its results in the order of [foldedOrder]. Twice over, it
// splits the even results from the odd, which come as sums of neighbours (Lee, 1984).
func (t *synthesisTables) dct32(dst, x *[subbands]float32) {
	var q [4][8]float32
	for i := range 8 {
		k := &t.secants[i]
		outer, inner := x[i]+x[31-i], x[15-i]+x[16+i]
		outerOdd, innerOdd := (x[i]-x[31-i])*k[0], (x[15-i]-x[16+i])*k[1]
		q[0][i], q[1][i] = outer+inner, (outer-inner)*k[2]
		q[2][i], q[3][i] = outerOdd+innerOdd, (outerOdd-innerOdd)*k[2]
	}
	for i := range q {
		dct8(&q[i])
	}
	var nextEven, nextOdd, nextSum float32
	for i := 7; i >= 0; i-- {
		odd := q[3][i] + nextOdd
		to := &t.places[i]
		dst[to[0]&31], dst[to[1]&31] = q[0][i], q[2][i]+odd
		dst[to[2]&31], dst[to[3]&31] = q[1][i]+nextEven, odd+nextSum
		nextEven, nextOdd, nextSum = q[1][i], q[3][i], q[2][i]
	}
}

func dct8(x *[8]float32) {
	// Halves of the secants of 1, 3, 5 and 7 times π/16.
	const s1, s3, s5, s7 = 0.5097955791041592, 0.6013448869350453, 0.8999762231364156, 2.5629154477415055
	e0, e1, e2, e3 := dct4(x[0]+x[7], x[1]+x[6], x[2]+x[5], x[3]+x[4])
	o0, o1, o2, o3 := dct4((x[0]-x[7])*s1, (x[1]-x[6])*s3, (x[2]-x[5])*s5, (x[3]-x[4])*s7)
	x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7] = e0, o0+o1, e1, o1+o2, e2, o2+o3, e3, o3
}

func dct4(a, b, c, d float32) (_, _, _, _ float32) {
	const cos, sin = 0.9238795325112867, 0.3826834323650898 // of π/8
	a, b, c, d = a+d, b+c, b-c, a-d
	return a + b, d*cos + c*sin, (a - b) * halfPower, d*sin - c*cos
}
