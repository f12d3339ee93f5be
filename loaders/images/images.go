// Package images loads PNG, JPEG, GIF, BMP, WebP, TGA and QOI files.
//
//	err := m.Install(images.Module())
//	hero := assets.Load[*image.RGBA](m, "sprites/hero.png")
//
// A file can be loaded as any of these:
//
//   - *[image.RGBA], with premultiplied alpha, which is also what [assets.LoadAny] gives
//   - *[image.NRGBA], with straight alpha, which keeps the colour of invisible pixels
//   - *[Mipmaps]
//   - *[Animation], for a GIF file
//
// Every picture has its origin at zero and no gap between rows, so Pix can go to a
// graphics API as it is. Values are shared between all who load them: read them
// from any goroutine, and never change them.
//
// The extension chooses this package and the content chooses the format, so a JPEG
// named .png loads. A JPEG is turned as its EXIF orientation says. Colour profiles
// and gamma are not applied, and 16-bit channels are cut to 8. A still picture of an
// animated file is its first frame.
//
// With [assets.Options.CacheDir], decoded pictures are kept between runs.
package images

import (
	"errors"
	"image"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// Limits bound what a file may declare. They are checked before memory is
// allocated, and a file past one fails with [assets.ErrTooLarge].
// A field that is not positive means its default.
type Limits struct {
	// MaxPixels bounds width times height, over all the frames of an [Animation].
	// The default is 134,217,728: 16,384 by 8,192, or 512 MiB of pixels. However
	// high it is set, it stops at 2^31, and at 2^27 where addresses have 32 bits.
	MaxPixels int
}

const defaultMaxPixels = 1 << 27

// Params are given to a load with [assets.With].
type Params struct {
	// MaxSize, if positive, bounds the width and the height. A larger picture is
	// scaled down to fit and keeps its proportions; a smaller one stays as it is.
	MaxSize int
}

var extensions = []string{".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".gif", ".bmp", ".webp", ".tga", ".qoi"}

// Module returns the module "images", with the default limits.
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith returns the module "images" with the given limits.
func ModuleWith(limits Limits) assets.Module {
	if limits.MaxPixels <= 0 {
		limits.MaxPixels = defaultMaxPixels
	}
	return assets.Module{Name: "images", OnLoad: limits.register}
}

func (l Limits) register(m *assets.Manager) error {
	return errors.Join(
		assets.Register(m, loader(l, extensions, rgbaShape, func(c *assets.LoadContext) (*image.RGBA, error) {
			return l.loadStill(c, pixels.Premultiplied)
		})),
		assets.Register(m, loader(l, extensions, nrgbaShape, func(c *assets.LoadContext) (*image.NRGBA, error) {
			picture, err := l.loadStill(c, pixels.Straight)
			return (*image.NRGBA)(picture), err
		})),
		assets.Register(m, loader(l, extensions, mipmapsShape, l.loadMipmaps)),
		assets.Register(m, loader(l, []string{".gif"}, animationShape, l.loadAnimation)),
	)
}

func loader[T any](l Limits, extensions []string, s shape[T], load func(*assets.LoadContext) (T, error)) assets.Loader[T] {
	return assets.Loader[T]{Extensions: extensions, Load: load, Size: s.size, Cache: s.codec(l)}
}

func (l Limits) loadStill(c *assets.LoadContext, form pixels.Alpha) (*image.RGBA, error) {
	data, err := c.BorrowBytes()
	if err != nil {
		return nil, err
	}
	picture, err := decode(data, int64(l.MaxPixels), form)
	if err != nil {
		return nil, err
	}
	return pixels.Fit(picture, assets.Params[Params](c).MaxSize, form), nil
}
