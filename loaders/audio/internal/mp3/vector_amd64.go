//go:build !purego

package mp3

import "github.com/larder-go/larder/loaders/audio/internal/vector"

// With eight fused multiplications at a time, a plain product of matrices beats
// the fast transforms, and one kernel serves for both.

func midSide(left, right *grid) {
	if !vector.Enabled {
		midSidePortable(left, right)
		return
	}
	midSideAVX2(left, right, halfPower)
}

func (t *hybridTables) transformLong(g, tail *grid, block int) {
	if !vector.Enabled {
		t.transformLongPortable(g, tail, block)
		return
	}
	var folded grid
	reduceAliasesAVX2(g, &t.alias)
	multiplyAVX2(&folded[0], &t.dct[0][0], &g[0], slots)
	overlapAVX2(g, tail, &folded, &t.windows[block], &t.flips)
}

func (t *synthesisTables) filter(dst *run, h *history, g *grid) {
	if !vector.Enabled {
		t.filterPortable(dst, h, g)
		return
	}
	multiplyAVX2(&h[pastRows][0], &g[0], &t.matrix[0][0], subbands)
	windowAVX2(dst, h, &t.weights, &t.centre)
}

//go:noescape
func midSideAVX2(left, right *grid, scale float32)

//go:noescape
func reduceAliasesAVX2(spectrum *grid, alias *[8][2]float32)

// multiplyAVX2 sets dst, of 18 rows of 32, to the product of a, of 18 rows of n, and b, of n rows of 32.
//
//go:noescape
func multiplyAVX2(dst, a, b *float32, n int)

//go:noescape
func overlapAVX2(dst, tail, folded *grid, window *[2 * slots]float32, flips *[2][subbands]float32)

//go:noescape
func windowAVX2(dst *run, h *history, weights *[16][2][16]float32, centre *[8]float32)
