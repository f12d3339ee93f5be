//go:build !purego

package vorbis

import "github.com/larder-go/larder/loaders/audio/internal/vector"

// Every spectrum is a power of two of at least 32 lines, so the kernels meet only whole vectors.

// dct keeps real and imaginary parts in the two halves of a buffer. Its Fourier transform
// is Stockham's, which moves between two buffers and so needs no reordering.
func (t *transform) dct(x, work []float32) {
	if !vector.Enabled {
		t.dctPortable(x, work)
		return
	}
	points := len(t.turnRe)
	from, to := &work[0], &work[len(x) : 2*len(x)][0]
	turnInAVX2(from, &x[:2*points][0], &t.turnRe[0], &t.turnIm[0], points)
	for run := 1; run < points; run *= 2 {
		passAVX2(to, from, &t.rootRe[0], &t.rootIm[0], points, run)
		from, to = to, from
	}
	turnOutAVX2(&x[0], from, &t.turnRe[0], &t.turnIm[0], points)
}

func crossfade(dst, earlier, later, window []float32) {
	if !vector.Enabled {
		crossfadePortable(dst, earlier, later, window)
		return
	}
	crossfadeAVX2(&dst[0], &earlier[0], &later[0], &window[0], len(earlier))
}

func uncouple(magnitudes, angles []float32) {
	if !vector.Enabled {
		uncouplePortable(magnitudes, angles)
		return
	}
	uncoupleAVX2(&magnitudes[0], &angles[0], len(magnitudes))
}

//go:noescape
func turnInAVX2(dst, lines, turnRe, turnIm *float32, points int)

//go:noescape
func passAVX2(dst, src, rootRe, rootIm *float32, points, run int)

//go:noescape
func turnOutAVX2(lines, src, turnRe, turnIm *float32, points int)

//go:noescape
func crossfadeAVX2(dst, earlier, later, window *float32, n int)

//go:noescape
func uncoupleAVX2(magnitudes, angles *float32, n int)
