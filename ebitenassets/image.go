package ebitenassets

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"slices"
	"sync"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/aseprite"
	"github.com/larder-go/larder/loaders/images"
)

// An Image is a request for a picture.
type Image struct{ assets.Handle[*ebiten.Image] }

// LoadImage requests a picture: any file that loads as an *[image.RGBA], or the first frame of an
// Aseprite file. It takes [images.Params] and [aseprite.Params].
func LoadImage(c *Content, path string, opts ...assets.LoadOption) Image {
	return Image{assets.Load[*ebiten.Image](c.Manager, path, opts...)}
}

// Texture returns the picture, or a magenta chequer while there is none; never nil.
// It is shared, so do not draw on it.
func (i Image) Texture() *ebiten.Image { return i.Or(placeholder()) }

// Draw draws [Image.Texture] on dst. opts may be nil.
func (i Image) Draw(dst *ebiten.Image, opts *ebiten.DrawImageOptions) {
	dst.DrawImage(i.Texture(), opts)
}

const placeholderSide = 16

var placeholder = sync.OnceValue(func() *ebiten.Image {
	const half = placeholderSide / 2
	chequer, magenta := image.NewRGBA(image.Rect(0, 0, 2*half, 2*half)), image.NewUniform(color.RGBA{255, 0, 255, 255})
	draw.Draw(chequer, chequer.Rect, image.Black, image.Point{}, draw.Src)
	draw.Draw(chequer, image.Rect(0, 0, half, half), magenta, image.Point{}, draw.Src)
	draw.Draw(chequer, image.Rect(half, half, 2*half, 2*half), magenta, image.Point{}, draw.Src)
	return ebiten.NewImageFromImage(chequer)
})

func imageModule() assets.Module {
	loader := assets.Loader[*ebiten.Image]{Load: loadTexture, Free: (*ebiten.Image).Deallocate, Size: textureSize}
	return module("image", loader, images.Module(), aseprite.Module())
}

// A colorKey is the parameter for a texture in which one colour stands for none.
type colorKey color.NRGBA

func loadTexture(c *assets.LoadContext) (*ebiten.Image, error) {
	pixels, err := assets.Decode[*image.RGBA](c)
	if err != nil {
		return nil, err
	}
	if key := assets.Params[colorKey](c); key.A != 0 {
		for pixel := range slices.Chunk(pixels.Pix, 4) {
			if [4]byte(pixel) == [4]byte{key.R, key.G, key.B, 255} {
				clear(pixel)
			}
		}
	}
	return upload(c, pixels)
}

// maxTextureSide is what common graphics drivers take. Ebitengine does not tell
// the real limit, and ends the game at a picture that is past it.
const maxTextureSide = 16383

func upload(c *assets.LoadContext, pixels *image.RGBA) (texture *ebiten.Image, err error) {
	if size := pixels.Rect.Size(); max(size.X, size.Y) > maxTextureSide {
		return nil, fmt.Errorf("%w: the picture is %d by %d pixels, and a texture's side is at most %d; see images.Params.MaxSize", assets.ErrTooLarge, size.X, size.Y, maxTextureSide)
	}
	err = c.OnMain(func() error {
		texture = ebiten.NewImageFromImage(pixels)
		return nil
	})
	return texture, err
}

func textureSize(t *ebiten.Image) int64 { return 4 * int64(t.Bounds().Dx()) * int64(t.Bounds().Dy()) }

// ownTextures are those of pictures that have no file, and so are no assets of their own.
type ownTextures []*ebiten.Image

func (own *ownTextures) add(c *assets.LoadContext, pixels *image.RGBA) (*ebiten.Image, error) {
	texture, err := upload(c, pixels)
	if err != nil {
		return nil, err
	}
	*own = append(*own, texture)
	return texture, nil
}

func (own *ownTextures) free() {
	for _, t := range *own {
		t.Deallocate()
	}
}

func (own *ownTextures) size() (total int64) {
	for _, t := range *own {
		total += textureSize(t)
	}
	return total
}

// drawAt draws src with place applied before the GeoM of opts, which may be nil.
func drawAt(dst, src *ebiten.Image, place ebiten.GeoM, opts *ebiten.DrawImageOptions) {
	var o ebiten.DrawImageOptions
	if opts != nil {
		o = *opts
	}
	place.Concat(o.GeoM)
	o.GeoM = place
	dst.DrawImage(src, &o)
}
