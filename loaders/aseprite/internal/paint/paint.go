package paint

import (
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"slices"

	"github.com/larder-go/larder/loaders/aseprite/internal/ase"
	"github.com/larder-go/larder/loaders/aseprite/internal/blend"
	"github.com/larder-go/larder/loaders/internal/inflate"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// A Painter draws plans that [Afford] has passed. It is not safe for concurrent use.
type Painter struct {
	// Cels counts those that were to be drawn, and Lost those among them that could not be read.
	Cels, Lost int
	// FirstLoss says why the first was lost.
	FirstLoss error

	sprite   *ase.Sprite
	palette  *ase.Palette
	inflater inflate.Decoder
	expanded []byte // the cel in hand
	row      []byte
	groups   []*image.RGBA // one for each depth
	tilesets map[*ase.Tileset]tiles
}

// NewPainter returns a painter of a sprite's frames.
func NewPainter(s *ase.Sprite) *Painter {
	return &Painter{sprite: s, row: make([]byte, 4*s.Size.X), tilesets: map[*ase.Tileset]tiles{}}
}

// Paint draws a plan, with straight alpha, on a transparent picture of the sprite's
// size that may be part of a larger one. Only the context can make it fail.
func (p *Painter) Paint(ctx context.Context, dst *image.RGBA, plan Plan) error {
	p.palette = plan.palette
	p.steps(ctx, &image.RGBA{Pix: dst.Pix, Stride: dst.Stride, Rect: image.Rectangle{Max: p.sprite.Size}}, plan.steps, 0)
	return ctx.Err()
}

func (p *Painter) steps(ctx context.Context, dst *image.RGBA, steps []step, depth int) {
	for _, t := range steps {
		if ctx.Err() != nil {
			return
		}
		layer := &p.sprite.Layers[t.layer]
		if t.cel != nil {
			p.Cels++
			if err := p.cel(dst, t.cel, layer); err != nil {
				if p.Lost++; p.FirstLoss == nil {
					p.FirstLoss = fmt.Errorf("layer %q: %w", layer.Name, err)
				}
			}
			continue
		}
		if depth == len(p.groups) {
			p.groups = append(p.groups, image.NewRGBA(dst.Rect))
		}
		group := p.groups[depth]
		clear(group.Pix)
		p.steps(ctx, group, t.members, depth+1)
		for y := range dst.Rect.Dy() {
			blend.Row(dst.Pix[y*dst.Stride:][:group.Stride], group.Pix[y*group.Stride:], layer.Mode, layer.Opacity)
		}
	}
}

// A source returns n pixels of a cel as RGBA, from a place that counts from its corner.
type source func(at image.Point, n int) []byte

func (p *Painter) cel(dst *image.RGBA, c *ase.Cel, layer *ase.Layer) error {
	open := p.picture
	if c.Tiles != nil {
		open = p.tilemap
	}
	read, err := open(c, layer)
	if err != nil {
		return err
	}
	part, opacity := covered(p.sprite, c), blend.Opacity(c.Opacity, layer.Opacity)
	for at := part.Min; at.Y < part.Max.Y; at.Y++ {
		blend.Row(dst.Pix[dst.PixOffset(at.X, at.Y):][:4*part.Dx()], read(at.Sub(c.At), part.Dx()), layer.Mode, opacity)
	}
	return nil
}

func (p *Painter) picture(c *ase.Cel, layer *ase.Layer) (source, error) {
	size := p.sprite.PixelSize
	stored, err := p.content(c, size)
	return func(at image.Point, n int) []byte {
		return p.widen(p.row[:4*n], stored[(at.Y*c.Size.X+at.X)*size:], layer)
	}, err
}

// widen returns stored pixels as RGBA, as many as dst holds: in dst, or where they are.
func (p *Painter) widen(dst, stored []byte, layer *ase.Layer) []byte {
	switch p.sprite.PixelSize {
	case 4:
		return stored[:len(dst)]
	case 2:
		pixels.FromGreyAlpha(dst, stored[:len(dst)/2])
	default:
		for i, index := range stored[:len(dst)/4] {
			pixel := p.palette[index]
			if index == p.sprite.Transparent && !layer.Background {
				pixel = 0
			}
			binary.LittleEndian.PutUint32(dst[4*i:], pixel)
		}
	}
	return dst
}

// content returns a cel's pixels or cells, which last until the next call.
func (p *Painter) content(c *ase.Cel, size int) (stored []byte, err error) {
	length := area(c.Size) * int64(size)
	if c.Compressed {
		p.expanded, err = p.expand(p.expanded, c.Data, length)
		return p.expanded, err
	}
	if int64(len(c.Data)) < length {
		return nil, fmt.Errorf("a cel has %d of its %d bytes", len(c.Data), length)
	}
	return c.Data, nil
}

func (p *Painter) expand(buffer, compressed []byte, length int64) ([]byte, error) {
	if length > inflate.MaxRatio*int64(len(compressed)) {
		return buffer, inflate.ErrShort
	}
	buffer = slices.Grow(buffer[:0], int(length))[:length]
	return buffer, p.inflater.Zlib(buffer, compressed)
}
