// Package canvas checks the size that a picture declares before a decoder allocates for it.
package canvas

import (
	"errors"
	"fmt"
	"image"
	"math"
	"runtime"

	"github.com/larder-go/larder/assets"
)

// ErrCutShort reports a file that ends before its last pixel.
var ErrCutShort = errors.New("the file is cut short")

// Limit lowers maxPixels to where every byte offset fits an int and make cannot
// panic, at the eight bytes a pixel that a 16-bit PNG takes.
func Limit(maxPixels int64) int64 {
	if math.MaxInt == math.MaxInt32 || runtime.GOARCH == "wasm" {
		return min(maxPixels, 1<<27)
	}
	return min(maxPixels, 1<<31)
}

// Check refuses a picture that is empty or has more than maxPixels pixels.
func Check(width, height, maxPixels int64) error {
	if width <= 0 || height <= 0 {
		return fmt.Errorf("the picture declares a size of %dx%d", width, height)
	}
	if limit := Limit(maxPixels); width > limit/height {
		return &SizeError{width, height, limit}
	}
	return nil
}

// A SizeError is the [assets.ErrTooLarge] of [Check].
type SizeError struct{ width, height, limit int64 }

func (e *SizeError) Error() string {
	return fmt.Sprintf("%v: the picture is %dx%d, and the limit is %d pixels (MaxPixels)", assets.ErrTooLarge, e.width, e.height, e.limit)
}

func (e *SizeError) Unwrap() error { return assets.ErrTooLarge }

// Pixels returns width times height, or the largest int64 if that is more.
func (e *SizeError) Pixels() int64 {
	if e.width > math.MaxInt64/e.height {
		return math.MaxInt64
	}
	return e.width * e.height
}

// New returns a transparent picture of a size that [Check] has passed.
func New(width, height int) *image.NRGBA {
	return image.NewNRGBA(image.Rect(0, 0, width, height))
}

// Row returns the pixels of row y of a picture from [New].
func Row(m *image.NRGBA, y int) []byte {
	return m.Pix[y*m.Stride:][:m.Stride]
}

// OpaqueIfInvisible makes a picture opaque if every alpha is zero. Writers of
// BMP and TGA files often declare an alpha channel and leave it unset.
func OpaqueIfInvisible(m *image.NRGBA) {
	for i := 3; i < len(m.Pix); i += 4 {
		if m.Pix[i] != 0 {
			return
		}
	}
	MakeOpaque(m)
}

// MakeOpaque discards a picture's alpha channel.
func MakeOpaque(m *image.NRGBA) {
	for i := 3; i < len(m.Pix); i += 4 {
		m.Pix[i] = 0xff
	}
}
