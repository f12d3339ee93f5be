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
	"context"
	"errors"
	"image"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images/internal/jpeg"
	"github.com/larder-go/larder/loaders/images/internal/png"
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
	l := limits.withDefaults()
	return assets.Module{Name: "images", OnLoad: func(m *assets.Manager) error {
		return errors.Join(
			stills{l, extensions, decode, isQuick}.register(m),
			assets.Register(m, loader(l, []string{".gif"}, animationShape, l.loadAnimation)),
		)
	}}
}

// PNGModule returns a module "images" that reads only PNG, for a smaller
// download: the other decoders are not linked. The modules of atlases, fonts
// and maps link them all the same.
func PNGModule(limits Limits) assets.Module {
	return assets.Module{Name: "images", OnLoad: stills{limits.withDefaults(), []string{".png"}, decodePNG, png.Match}.register}
}

func (l Limits) withDefaults() Limits {
	if l.MaxPixels <= 0 {
		l.MaxPixels = defaultMaxPixels
	}
	return l
}

// stills loads the types that hold one picture, from some set of formats.
type stills struct {
	Limits
	extensions []string
	decode     func(ctx context.Context, parallel jpeg.Parallel, data []byte, maxPixels int64, form pixels.Alpha) (*image.RGBA, error)
	isQuick    func(data []byte) bool
}

func (s stills) register(m *assets.Manager) error {
	return errors.Join(
		assets.Register(m, loader(s.Limits, s.extensions, rgbaShape, func(c *assets.LoadContext) (*image.RGBA, error) {
			return s.loadStill(c, pixels.Premultiplied)
		})),
		assets.Register(m, loader(s.Limits, s.extensions, nrgbaShape, func(c *assets.LoadContext) (*image.NRGBA, error) {
			picture, err := s.loadStill(c, pixels.Straight)
			return (*image.NRGBA)(picture), err
		})),
		assets.Register(m, loader(s.Limits, s.extensions, mipmapsShape, s.loadMipmaps)),
	)
}

func loader[T any](l Limits, extensions []string, s shape[T], load func(*assets.LoadContext) (T, error)) assets.Loader[T] {
	return assets.Loader[T]{Extensions: extensions, Load: load, Size: s.size, Cache: s.codec(l)}
}

func (s stills) loadStill(c *assets.LoadContext, form pixels.Alpha) (*image.RGBA, error) {
	picture, worthCaching, err := s.load(c, form)
	if !worthCaching {
		c.SkipCache()
	}
	return picture, err
}

func (s stills) load(c *assets.LoadContext, form pixels.Alpha) (picture *image.RGBA, worthCaching bool, err error) {
	data, err := c.BorrowBytes()
	if err != nil {
		return nil, false, err
	}
	whole, err := s.decode(c.Context(), c.Parallel, data, int64(s.MaxPixels), form)
	if err != nil {
		return nil, false, err
	}
	picture = pixels.Fit(whole, assets.Params[Params](c).MaxSize, form)
	return picture, picture != whole || !s.isQuick(data) || hasSmallEntry(picture, len(data)), nil
}
