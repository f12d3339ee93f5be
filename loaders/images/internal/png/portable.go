//go:build !amd64 || purego

package png

import (
	"image"

	"github.com/larder-go/larder/loaders/internal/pixels"
)

func (*decoder) paintBands(*image.RGBA, pixels.Alpha) bool { return false }
