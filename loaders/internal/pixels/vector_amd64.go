//go:build !purego

package pixels

import "github.com/larder-go/larder/loaders/internal/simd"

// These return how many bytes of dst they filled. The kernels under them fill
// all of dst, whose length is a positive multiple of vectorSize.

const vectorSize = 32

func premultiplyVectors(dst, src []byte) int {
	n := wholeVectors(len(dst))
	for at := 0; at < n; at += stint {
		premultiplyStint(dst[at:min(at+stint, n)], src[at:n])
	}
	return n
}

// stint bounds one call's work on a whole picture. The scheduler cannot interrupt
// assembly, so a long call would hold up a garbage collection and every goroutine.
const stint = 64 << 10

// premultiplyStint is not inlined, as its entry is where the scheduler gets its turn.
//
//go:noinline
func premultiplyStint(dst, src []byte) { premultiplyAVX2(dst, src) }

func copyOpaqueVectors(dst, src []byte) int {
	n := wholeVectors(len(dst))
	if n > 0 {
		copyOpaqueAVX2(dst[:n], src[:n])
	}
	return n
}

// widenVectors converts pixels of two or three bytes.
func widenVectors(dst, src []byte, pixelSize int) int {
	const overread = 8
	n := wholeVectors(min(len(dst), (len(src)-overread)/pixelSize*4))
	if n > 0 {
		widenAVX2(dst[:n], src, 4*pixelSize, &widenings[pixelSize])
	}
	return n
}

func wholeVectors(n int) int {
	if !simd.Enabled || n < 0 {
		return 0
	}
	return n &^ (vectorSize - 1)
}

// widenings say, by pixel size, where each byte of four pixels comes from. 0xff stands for itself.
var widenings = [...][16]byte{
	2: {0, 0, 0, 1, 2, 2, 2, 3, 4, 4, 4, 5, 6, 6, 6, 7},
	3: {0, 1, 2, 0xff, 3, 4, 5, 0xff, 6, 7, 8, 0xff, 9, 10, 11, 0xff},
}

//go:noescape
func premultiplyAVX2(dst, src []byte)

//go:noescape
func copyOpaqueAVX2(dst, src []byte)

//go:noescape
func widenAVX2(dst, src []byte, fourPixels int, shuffle *[16]byte)
