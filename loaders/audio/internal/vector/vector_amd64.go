//go:build !purego

package vector

import "golang.org/x/sys/cpu"

func available() bool { return cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI2 }

// These return how many samples they dealt with. The kernels under them take a
// positive multiple of 16. Callers pass a block at a time, as the scheduler cannot
// interrupt assembly.

func whole(samples []float32) int {
	if !Enabled {
		return 0
	}
	return len(samples) &^ 15
}

func interleaveVectors(dst, left, right []float32) int {
	n := whole(left)
	if n > 0 {
		interleaveAVX2(&dst[0], &left[0], &right[0], n)
	}
	return n
}

func deinterleaveVectors(left, right, src []float32) int {
	n := whole(left)
	if n > 0 {
		deinterleaveAVX2(&left[0], &right[0], &src[0], n)
	}
	return n
}

func dotVectors(a, b []float32) (sum float32, n int) {
	if n = whole(a); n > 0 {
		sum = dotAVX2(&a[0], &b[0], n)
	}
	return sum, n
}

func silenceWildVectors(samples []float32) int {
	n := whole(samples)
	if n > 0 {
		silenceWildAVX2(&samples[0], n)
	}
	return n
}

func putInt16Vectors(dst []byte, samples []float32) int {
	n := whole(samples)
	if n > 0 {
		putInt16AVX2(&dst[0], &samples[0], n)
	}
	return n
}

//go:noescape
func interleaveAVX2(dst, left, right *float32, n int)

//go:noescape
func deinterleaveAVX2(left, right, src *float32, n int)

//go:noescape
func dotAVX2(a, b *float32, n int) float32

//go:noescape
func silenceWildAVX2(samples *float32, n int)

//go:noescape
func putInt16AVX2(dst *byte, samples *float32, n int)
