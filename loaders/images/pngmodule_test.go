package images_test

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestPNGModuleReadsPNGAndSaysWhatReadsTheRest(t *testing.T) {
	var photo bytes.Buffer
	fixture.Must(t, jpeg.Encode(&photo, image.NewGray(image.Rect(0, 0, 1, 1)), nil))
	red := color.NRGBA{R: 200, A: 128}
	e := fixture.New(t, fixture.Files{
		"red.png": fixture.SolidPNG(2, 2, red), "large.png": fixture.PNG(3, 3, 0), "photo.png": photo.String(),
	}, images.PNGModule(images.Limits{MaxPixels: 4}))

	fixture.Equal(t, "straight", fixture.Load[*image.NRGBA](e, "red.png").NRGBAAt(1, 1), red)
	fixture.Equal(t, "premultiplied", fixture.Load[*image.RGBA](e, "red.png").RGBAAt(1, 1), color.RGBA{R: 100, A: 128})
	fixture.Equal(t, "levels", len(fixture.Load[*images.Mipmaps](e, "red.png").Levels), 2)
	_ = fixture.Refused[*image.RGBA](e, "large.png", assets.ErrTooLarge.Error())
	_ = fixture.Refused[*image.RGBA](e, "photo.png", "not a PNG", "images.Module")
}
