// Package pixels makes and converts pictures of four bytes a pixel.
package pixels

import (
	"image"
	"image/color"
	"image/draw"
)

// Alpha says how a picture's colours relate to its alpha channel.
type Alpha bool

// The two forms. A picture is kept in an [image.RGBA] in either, since
// [image.NRGBA] has the same fields and converts for nothing.
const (
	Premultiplied Alpha = true
	Straight      Alpha = false
)

// Convert returns m in the given form with its origin at zero and no gap between
// rows. It may take over m's memory.
func Convert(m image.Image, form Alpha) *image.RGBA {
	size := m.Bounds().Size()
	packed := func(p *image.RGBA) bool {
		return p.Rect.Min == image.Point{} && p.Stride == 4*size.X && len(p.Pix) == p.Stride*size.Y
	}
	switch m := m.(type) {
	case *image.RGBA:
		if packed(m) && (form == Premultiplied || binaryAlpha(m.Pix)) {
			return m
		}
	case *image.NRGBA:
		if p := (*image.RGBA)(m); packed(p) {
			if form == Premultiplied {
				Premultiply(p.Pix, p.Pix)
			}
			return p
		}
	}

	out := image.NewRGBA(image.Rectangle{Max: size})
	if o, ok := m.(interface{ Opaque() bool }); form == Premultiplied || ok && o.Opaque() {
		draw.Draw(out, out.Rect, m, m.Bounds().Min, draw.Src)
		return out
	}
	straight := func(x, y int) color.NRGBA { return color.NRGBAModel.Convert(m.At(x, y)).(color.NRGBA) }
	if deep, ok := m.(*image.NRGBA64); ok {
		// The model would go through premultiplied colour, and lose that of faint pixels.
		straight = func(x, y int) color.NRGBA {
			c := deep.NRGBA64At(x, y)
			return color.NRGBA{R: uint8(c.R >> 8), G: uint8(c.G >> 8), B: uint8(c.B >> 8), A: uint8(c.A >> 8)}
		}
	}
	origin := m.Bounds().Min
	for y := range size.Y {
		for x := range size.X {
			out.SetRGBA(x, y, color.RGBA(straight(origin.X+x, origin.Y+y)))
		}
	}
	return out
}

// binaryAlpha reports whether premultiplied pixels read the same as straight ones.
func binaryAlpha(pix []byte) bool {
	for i := 3; i < len(pix); i += 4 {
		if pix[i] != 0 && pix[i] != 0xff {
			return false
		}
	}
	return true
}
