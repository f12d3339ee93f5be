package jpeg

import (
	"image"

	"github.com/larder-go/larder/loaders/internal/pixels"
)

func (d *decoder) newPicture() *image.RGBA {
	p := d.orientation.place(d.width, d.height)
	return pixels.Uncleared(p.width, p.height)
}

// A painter turns strips, in order, into upright pixels. The last row of each waits
// for the next strip, as its chroma may be interpolated between the two.
type painter struct {
	*frame
	pix       []byte
	placement placement
	convert   func(dst []byte, rows *[4][]byte)
	planes    [4]plane
	rows      [4][]byte // one of each component, at full size
	turned    []byte    // a strip's pixels, where its rows are not the picture's
}

// A plane is a component's samples of one strip, after the last row of the strip before.
type plane struct {
	*component
	samples   []byte
	stride    int
	top       int // the component's row that samples begin with
	stretched []byte
}

func (d *decoder) newPainter(m *image.RGBA) *painter {
	p := &painter{frame: &d.frame, pix: m.Pix, placement: d.orientation.place(d.width, d.height), convert: d.converter()}
	for i, c := range d.components {
		stride := 8*c.blocksAcross | 64 // never a power of two, whose rows would contend for the cache
		p.planes[i] = plane{component: c, samples: make([]byte, (1+8*c.v)*stride), stride: stride}
		p.planes[i].stretched = make([]byte, d.width+1) // doubling an odd width makes one more
	}
	if p.placement.across != 1 {
		p.turned = make([]byte, 4*d.width*min(8*d.maxV+1, d.height))
	}
	return p
}

// transform takes the samples of strip y from s, and leaves s empty.
func (p *painter) transform(s strip, y int) {
	for i, c := range p.components {
		plane := &p.planes[i]
		plane.top = 8*c.v*y - 1
		copy(plane.samples, plane.samples[8*c.v*plane.stride:])
		for n := range c.v {
			c.transform(plane.samples[(1+8*n)*plane.stride:], plane.stride, s.blocks[c.firstBlock+n*c.blocksAcross:][:c.blocksAcross])
		}
	}
	clear(s.nonzero)
}

// paint writes the pixels that strip y completes, and leaves s empty.
func (p *painter) paint(s strip, y int) {
	p.transform(s, y)
	from, to := max(8*p.maxV*y-1, 0), 8*p.maxV*(y+1)-1
	if y == p.unitsDown-1 {
		to = p.height
	}
	size := 4 * p.width
	for row := from; row < to; row++ {
		for i := range p.components {
			p.rows[i] = p.fullRow(&p.planes[i], row)
		}
		if p.turned == nil {
			p.convert(p.pix[4*(p.placement.origin+row*p.placement.down):][:size], &p.rows)
		} else {
			p.convert(p.turned[(row-from)*size:][:size], &p.rows)
		}
	}
	if p.turned != nil {
		p.turn(from, to)
	}
}

// turn goes column by column, so that after a quarter turn it writes neighbours together.
func (p *painter) turn(from, to int) {
	pix, turned, size, down := p.pix, p.turned[:4*p.width*(to-from)], 4*p.width, 4*p.placement.down
	for x := range p.width {
		at := 4*(p.placement.origin+x*p.placement.across) + from*down
		for i := 4 * x; i < len(turned); i, at = i+size, at+down {
			*(*[4]byte)(pix[at : at+4 : at+4]) = [4]byte(turned[i : i+4 : i+4])
		}
	}
}
