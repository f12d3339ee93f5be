package sheet

import (
	"image"

	"github.com/larder-go/larder/assets"
)

// Bounded is a picture in any form.
type Bounded interface{ Bounds() image.Rectangle }

// As makes RequireAll require its pictures as T. Each Sheet.Image then has only its Rect.
func As[T Bounded]() assets.LoadOption { return assets.With(params{as[T]{}}) }

type wait func() (*image.RGBA, error)

type params struct {
	form interface {
		require(c *assets.LoadContext, ref string) wait
	}
}

type as[T Bounded] struct{}

func (as[T]) require(c *assets.LoadContext, ref string) wait {
	dep := assets.Require[T](c, ref)
	return func() (*image.RGBA, error) {
		picture, err := dep.Wait()
		if err != nil {
			return nil, err
		}
		return &image.RGBA{Rect: picture.Bounds()}, nil
	}
}

func require(c *assets.LoadContext, ref string) wait {
	if form := assets.Params[params](c).form; form != nil {
		return form.require(c, ref)
	}
	return assets.Require[*image.RGBA](c, ref).Wait
}
