package images

import (
	"context"
	"errors"
	"image"

	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/loaders/images/internal/bmp"
	"github.com/larder-go/larder/loaders/images/internal/gif"
	"github.com/larder-go/larder/loaders/images/internal/jpeg"
	"github.com/larder-go/larder/loaders/images/internal/png"
	"github.com/larder-go/larder/loaders/images/internal/qoi"
	"github.com/larder-go/larder/loaders/images/internal/tga"
	"github.com/larder-go/larder/loaders/images/internal/webp"
	"github.com/larder-go/larder/loaders/internal/canvas"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// formats are those whose pictures are converted after decoding.
var formats = []struct {
	match  func(data []byte) bool
	decode func(data []byte, maxPixels int64) (image.Image, error)
}{
	{gif.Match, gif.Decode},
	{webp.Match, webp.Decode},
	{qoi.Match, qoi.Decode},
	{bmp.Match, bmp.Decode},
	{tga.Match, tga.Decode}, // last, as it has no signature
}

var errUnknownFormat = errors.New("the content is not a PNG, JPEG, GIF, BMP, WebP, TGA or QOI image")

// DeclaredPixels returns the width times the height that a picture's header
// states, or 0 if it has no readable one. A loader of a format that embeds pictures
// can so refuse too many before decoding any. It is safe for concurrent use.
func DeclaredPixels(data []byte) int64 {
	_, err := decode(context.Background(), nil, data, 0, pixels.Straight) // every decoder stops at the header, to refuse it
	if size, ok := errors.AsType[*canvas.SizeError](err); ok {
		return size.Pixels()
	}
	return 0
}

func decode(ctx context.Context, parallel jpeg.Parallel, data []byte, maxPixels int64, form pixels.Alpha) (*image.RGBA, error) {
	switch {
	case png.Match(data):
		return png.Decode(data, maxPixels, form)
	case jpeg.Match(data): // opaque, so the same in both forms
		return jpeg.Decode(ctx, data, maxPixels, parallel)
	}
	for _, format := range formats {
		if format.match(data) {
			picture, err := format.decode(data, maxPixels)
			if err != nil {
				return nil, err
			}
			return pixels.Convert(picture, form), nil
		}
	}
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	return nil, errUnknownFormat
}

// isQuick reports a format that decodes not much slower than its pixels can be copied.
func isQuick(data []byte) bool { return !jpeg.Match(data) && !webp.Match(data) && !gif.Match(data) }

func decodePNG(_ context.Context, _ jpeg.Parallel, data []byte, maxPixels int64, form pixels.Alpha) (*image.RGBA, error) {
	if png.Match(data) {
		return png.Decode(data, maxPixels, form)
	}
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	return nil, errors.New("the content is not a PNG image, and images.PNGModule reads no other; images.Module does")
}
