//go:build !purego

package jpeg

import "github.com/larder-go/larder/loaders/internal/simd"

// Each kernel works on one row, so none keeps the scheduler waiting for long. The
// slicing here is what keeps them within bounds.

// transformVectors does what transform does, until a block is past the limits of q.
// It returns how many came before.
func transformVectors(samples []byte, stride int, blocks []block, q *quantization) int {
	if !simd.Enabled {
		return 0
	}
	return transformAVX2(samples[:7*stride+8*len(blocks)], stride, blocks, q)
}

// The other two report whether they did the work. They need a row of at least one
// vector, as the last vector is moved back to end with the row.
const vectorSize = 32

func interpolateVectors(dst, near, far []byte, leftBias, rightBias int) bool {
	if !simd.Enabled || len(dst) < vectorSize {
		return false
	}
	interpolateAVX2(dst[:2*len(near)-2], near, far[:len(near)], leftBias, rightBias)
	return true
}

func fromYCbCrVectors(dst, lumas, blues, reds []byte) bool {
	if !simd.Enabled || len(lumas) < vectorSize {
		return false
	}
	fromYCbCrAVX2(dst[:4*len(lumas)], lumas, blues[:len(lumas)], reds[:len(lumas)])
	return true
}

//go:noescape
func transformAVX2(samples []byte, stride int, blocks []block, q *quantization) int

//go:noescape
func interpolateAVX2(dst, near, far []byte, leftBias, rightBias int)

//go:noescape
func fromYCbCrAVX2(dst, lumas, blues, reds []byte)
