package pixels

import (
	"image"
	"strings"
	"unsafe"
)

// largeSize is where clearing memory, and faulting it in page by page, begin to count.
const largeSize = 32 << 10

// Uncleared returns a picture with arbitrary content. The caller must write every pixel.
func Uncleared(width, height int) *image.RGBA {
	return &image.RGBA{Pix: Bytes(4 * width * height), Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
}

// Bytes returns n bytes of arbitrary content, for a caller about to write them all.
func Bytes(n int) []byte {
	if n < largeSize {
		return make([]byte, n)
	}
	// A Builder is the standard library's one way to get memory that is not
	// cleared first. Its string goes nowhere else, so writing to it is safe.
	var b strings.Builder
	b.Grow(n)
	b.WriteByte(0)
	memory := unsafe.Slice(unsafe.StringData(b.String()), n)
	prefault(memory)
	return memory
}
