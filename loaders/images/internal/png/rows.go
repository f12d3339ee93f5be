package png

import (
	"image"

	"github.com/larder-go/larder/loaders/internal/pixels"
)

// paintRows fills m one row at a time, in portable Go.
func (d *decoder) paintRows(m *image.RGBA, form pixels.Alpha) {
	if channels[d.colourType] == 1 {
		d.fillColours(form)
	}
	d.work = resize(d.work, d.rowSize())
	clear(d.work)
	above := d.work
	for y := range d.height {
		filter, row := d.row(y)
		unfilter(filter, row, above, channels[d.colourType])
		above = row

		out := m.Pix[y*m.Stride:][:m.Stride]
		switch d.colourType {
		case grey, indexed:
			pixels.FromIndices(out, row, d.depth, &d.colours)
		case rgb:
			pixels.FromRGB(out, row)
		case greyAlpha:
			pixels.FromGreyAlpha(out, row)
			finish(out, out, form)
		case rgba:
			finish(out, row, form)
		}
	}
}

// finish copies straight pixels into their final form.
func finish(dst, src []byte, form pixels.Alpha) {
	if form == pixels.Premultiplied {
		pixels.Premultiply(dst, src)
	} else {
		copy(dst, src)
	}
}

// fillColours works out the finished pixel for every index or level of grey. An
// index past the palette is black, as in image/png.
func (d *decoder) fillColours(form pixels.Alpha) {
	count := 1 << d.depth
	colours := d.colours[:4*count]
	step := byte(0xff / (count - 1))
	for i := range count {
		c := [4]byte{3: 0xff}
		if d.colourType == grey {
			level := byte(i) * step
			c[0], c[1], c[2] = level, level, level
			if d.transparency != nil && d.transparency[1]*step == level {
				c[3] = 0
			}
		} else {
			if 3*i < len(d.palette) {
				c[0], c[1], c[2] = d.palette[3*i], d.palette[3*i+1], d.palette[3*i+2]
			}
			if i < len(d.transparency) {
				c[3] = d.transparency[i]
			}
		}
		*(*[4]byte)(colours[4*i:]) = c
	}
	finish(colours, colours, form)
}

// applyColourKey hides the one colour that an RGB file declares transparent.
func (d *decoder) applyColourKey(pix []byte, form pixels.Alpha) {
	key := [4]byte{d.transparency[1], d.transparency[3], d.transparency[5], 0xff}
	var hidden [4]byte
	if form == pixels.Straight {
		copy(hidden[:], key[:3])
	}
	for ; len(pix) >= 4; pix = pix[4:] {
		if p := (*[4]byte)(pix); *p == key {
			*p = hidden
		}
	}
}
