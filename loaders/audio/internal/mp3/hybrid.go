package mp3

import "math"

// hybridTables serve the step from lines to each subband's samples.
type hybridTables struct {
	alias [8][2]float32 // the standard's cs and ca
	// windows are by block shape. They carry the signs with which a DCT-IV unfolds into 36 samples.
	windows [4][2 * slots]float32
	dct     [slots][slots]float32 // the DCT-IV
	short   [12][6]float32        // a short block's whole transform, with its window
	before  [slots / 2][2]float32 // the rotations around the Fourier transform in dct18
	flips   [2][subbands]float32  // by a row's parity: odd samples of odd subbands are negated
}

func (t *hybridTables) init() {
	for i, c := range [8]float64{-0.6, -0.535, -0.33, -0.185, -0.095, -0.041, -0.0142, -0.0037} {
		t.alias[i] = [2]float32{float32(1 / math.Hypot(1, c)), float32(c / math.Hypot(1, c))}
	}
	sine := func(i, size int) float64 { return math.Sin(math.Pi * (float64(i) + 0.5) / float64(size)) }
	for i := range slots {
		long, steep := float32(sine(i, 36)), float32(min(max(i-6, 0), 1))
		if i >= 6 && i < 12 {
			steep = float32(sine(i-6, 12))
		}
		sign := float32(1 - i/9*2)
		t.windows[normalBlock][i], t.windows[normalBlock][35-i] = sign*long, -long
		t.windows[startBlock][i], t.windows[startBlock][35-i] = sign*long, -steep
		t.windows[stopBlock][i], t.windows[stopBlock][35-i] = sign*steep, -long
		for k := range slots {
			t.dct[i][k] = float32(math.Cos(math.Pi / 72 * float64((2*i+1)*(2*k+1))))
		}
	}
	for i := range t.short {
		for k := range t.short[i] {
			t.short[i][k] = float32(sine(i, 12) * math.Cos(math.Pi/24*float64((2*i+7)*(2*k+1))))
		}
	}
	for i := range t.before {
		sin, cos := math.Sincos(-math.Pi * (float64(i) + 0.125) / slots)
		t.before[i] = [2]float32{float32(cos), float32(sin)}
	}
	for i := range subbands {
		t.flips[0][i], t.flips[1][i] = 1, float32(1-i%2*2)
	}
}

// transform turns a granule's lines into samples, in place. tail is the half of the
// previous blocks that overlaps these, and becomes that of these.
func (t *hybridTables) transform(g, tail *grid, p *part, mixedSubbands int) {
	if !p.mixed && p.block != shortBlocks {
		t.transformLong(g, tail, p.block)
		return
	}
	normal := 0
	if p.mixed {
		normal = mixedSubbands
	}
	if p.block == shortBlocks {
		t.reduceAliases(g, normal)
		t.shortColumns(g, tail, normal)
	} else {
		t.reduceAliases(g, subbands)
		t.longColumns(g, tail, normal, subbands, p.block)
	}
	t.longColumns(g, tail, 0, normal, normalBlock)
}

func (t *hybridTables) transformLongPortable(g, tail *grid, block int) {
	t.reduceAliases(g, subbands)
	t.longColumns(g, tail, 0, subbands, block)
}

// reduceAliases works on the boundaries among so many of the lowest subbands.
func (t *hybridTables) reduceAliases(g *grid, count int) {
	for i, c := range &t.alias {
		below, above := g.row(slots-1-i), g.row(i)
		for s := 1; s < min(count, subbands); s++ {
			a, b := below[s-1], above[s]
			below[s-1], above[s] = a*c[0]-b*c[1], b*c[0]+a*c[1]
		}
	}
}

// A column is a grid from one subband's first cell on, so that its cells are a row apart.
type column [(slots-1)*subbands + 1]float32

func (t *hybridTables) longColumns(g, tail *grid, from, to, block int) {
	w := &t.windows[block]
	var u [slots]float32
	for s := from; s < to; s++ {
		c, old, flip := (*column)(g[s:]), (*column)(tail[s:]), t.flips[1][s]
		t.dct18(&u, c)
		even, odd := float32(1), flip
		for i := range slots / 2 {
			first, last := i*subbands, (slots-1-i)*subbands
			c[first], c[last] = (old[first]+u[9+i]*w[i])*even, (old[last]+u[9+i]*w[17-i])*odd
			old[first], old[last] = u[8-i]*w[18+i], u[8-i]*w[35-i]
			even, odd = odd, even
		}
	}
}

func (t *hybridTables) shortColumns(g, tail *grid, from int) {
	for s := from; s < subbands; s++ {
		c, old := (*column)(g[s:]), (*column)(tail[s:])
		var sum [2 * slots]float32
		for window := range 3 {
			in := (*[15*subbands + 1]float32)(c[window*subbands:])
			x0, x1, x2, x3, x4, x5 := in[0], in[3*subbands], in[6*subbands], in[9*subbands], in[12*subbands], in[15*subbands]
			out := (*[12]float32)(sum[6+6*window:])
			for i := range out {
				k := &t.short[i]
				out[i] += x0*k[0] + x1*k[1] + x2*k[2] + x3*k[3] + x4*k[4] + x5*k[5]
			}
		}
		for i := range slots {
			c[i*subbands], old[i*subbands] = (old[i*subbands]+sum[i])*t.flips[i&1][s], sum[slots+i]
		}
	}
}
