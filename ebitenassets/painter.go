package ebitenassets

import (
	"image"
	"math"
	"sync"

	"github.com/hajimehoshi/ebiten/v2"
)

const batchQuads = 512

// A painter draws parts of textures in batches. DrawImage would need a SubImage, and so an allocation, for each.
type painter struct {
	dst      *ebiten.Image
	seen     box // what of the layer is in view
	toScreen ebiten.GeoM
	color    ebiten.ColorScale
	options  ebiten.DrawTrianglesOptions

	texture  *ebiten.Image // of the batch
	vertices []ebiten.Vertex
	indices  []uint16
}

var painters = sync.Pool{New: func() any {
	return &painter{vertices: make([]ebiten.Vertex, 0, 4*batchQuads), indices: make([]uint16, 0, 6*batchQuads)}
}}

// add draws source, stretched to size and then placed in the layer, if that is in view.
func (p *painter) add(texture *ebiten.Image, source image.Rectangle, size image.Point, place *ebiten.GeoM, opacity float32) {
	if source.Empty() || !boxOf(image.Rectangle{Max: size}).under(place).overlaps(p.seen) {
		return
	}
	if texture != p.texture || len(p.vertices) == cap(p.vertices) {
		p.flush()
		p.texture = texture
	}
	n := uint16(len(p.vertices))
	p.indices = append(p.indices, n, n+1, n+2, n+1, n+2, n+3)
	for _, corner := range [4]image.Point{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		x, y := p.toScreen.Apply(place.Apply(float64(corner.X*size.X), float64(corner.Y*size.Y)))
		p.vertices = append(p.vertices, ebiten.Vertex{
			DstX: float32(x), DstY: float32(y),
			SrcX: float32(source.Min.X + corner.X*source.Dx()), SrcY: float32(source.Min.Y + corner.Y*source.Dy()),
			ColorR: p.color.R() * opacity, ColorG: p.color.G() * opacity, ColorB: p.color.B() * opacity, ColorA: p.color.A() * opacity,
		})
	}
}

func (p *painter) flush() {
	if len(p.vertices) > 0 {
		p.dst.DrawTriangles(p.vertices, p.indices, p.texture, &p.options)
		p.vertices, p.indices = p.vertices[:0], p.indices[:0]
	}
}

func (p *painter) end() {
	p.flush()
	p.dst, p.texture = nil, nil
	painters.Put(p)
}

// A box is an upright rectangle that need not lie on whole pixels.
type box struct{ left, top, right, bottom float64 }

func boxOf(r image.Rectangle) box {
	return box{float64(r.Min.X), float64(r.Min.Y), float64(r.Max.X), float64(r.Max.Y)}
}

// under returns the box around b once it is transformed.
func (b box) under(g *ebiten.GeoM) box {
	x0, y0 := g.Apply(b.left, b.top)
	x1, y1 := g.Apply(b.right, b.top)
	x2, y2 := g.Apply(b.left, b.bottom)
	x3, y3 := g.Apply(b.right, b.bottom)
	return box{min(x0, x1, x2, x3), min(y0, y1, y2, y3), max(x0, x1, x2, x3), max(y0, y1, y2, y3)}
}

func (b box) moved(x, y float64) box { return box{b.left + x, b.top + y, b.right + x, b.bottom + y} }
func (b box) grown(by float64) box   { return box{b.left - by, b.top - by, b.right + by, b.bottom + by} }

func (b box) overlaps(o box) bool {
	return b.left < o.right && o.left < b.right && b.top < o.bottom && o.top < b.bottom
}

func (b box) isFinite() bool { return math.Abs(b.left+b.top+b.right+b.bottom) < math.Inf(1) }
