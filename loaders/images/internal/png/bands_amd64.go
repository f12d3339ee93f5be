//go:build !purego

package png

import (
	"image"

	"github.com/larder-go/larder/loaders/internal/pixels"
	"github.com/larder-go/larder/loaders/internal/simd"
)

// A pixel cannot be unfiltered before its left neighbour, so vectors gain little
// along a row. They can work down a diagonal, though: here a vector holds one
// pixel from each of eight rows, and each row runs four pixels behind the one
// above. The rows are copied into a band that has this slant built in:
//
//	AAAAAAAAAAAA........    the last row of the band before
//	000000000000........
//	....111111111111....    zeros on the left stay zeros under every filter,
//	........222222222222    and what lies on the right affects no pixel
//
// Filters treat channels alike, so RGB and grey with alpha are widened to four
// channels on the way in, and one kernel serves all three colour types.
const (
	bandRows = 8
	slant    = 16 // bytes

	// Past this width the band would outgrow the cache, and a picture of few rows itself.
	maxBandWidth = 1 << 16
)

// laneMasks have all bits set for the rows that use a term of the prediction.
type laneMasks struct {
	left, up, average, paeth [bandRows]int32
}

var filterTerms = [...]struct{ left, up, average, paeth int32 }{
	filterNone:    {},
	filterSub:     {left: -1},
	filterUp:      {up: -1},
	filterAverage: {average: -1},
	filterPaeth:   {left: -1, paeth: -1},
}

// unfilterBandAVX2 restores the first size bytes of the rows after the band's first.
// Its arithmetic leaves the memory bus idle, so meanwhile it has the processor
// fetch where these rows will go, out, and where the next ones come from.
//
//go:noescape
func unfilterBandAVX2(band *byte, stride, size int, masks *laneMasks, out, next *byte)

// paintBands fills m, or reports that this picture or processor is not for it.
func (d *decoder) paintBands(m *image.RGBA, form pixels.Alpha) bool {
	if !simd.Enabled || channels[d.colourType] == 1 || d.width > maxBandWidth {
		return false
	}
	size := (m.Stride+slant-1)&^(slant-1) + (bandRows-1)*slant
	stride := (size+63)&^63 | 64 // an odd number of cache lines, so that rows use different sets
	d.work = resize(d.work, (1+bandRows)*stride)
	clear(d.work)
	above := d.work[:m.Stride]
	lane := func(i int) []byte { return d.work[(1+i)*stride+i*slant:][:m.Stride] }

	for top := 0; top < d.height; top += bandRows {
		rows := min(bandRows, d.height-top)
		var masks laneMasks
		for i := range rows {
			filter, row := d.row(top + i)
			t := filterTerms[filter]
			masks.left[i], masks.up[i], masks.average[i], masks.paeth[i] = t.left, t.up, t.average, t.paeth
			switch d.colourType {
			case rgb:
				pixels.FromRGB(lane(i), row)
			case greyAlpha:
				pixels.FromGreyAlpha(lane(i), row)
			case rgba:
				copy(lane(i), row)
			}
		}
		if masks != (laneMasks{}) {
			unfilterBandAVX2(&d.work[0], stride, size, &masks, &m.Pix[top*m.Stride], &d.filtered[(top+rows)*(1+d.rowSize())-1])
		}
		for i := range rows {
			out := m.Pix[(top+i)*m.Stride:][:m.Stride]
			if d.colourType == rgb {
				pixels.CopyOpaque(out, lane(i))
			} else {
				finish(out, lane(i), form)
			}
		}
		copy(above, lane(rows-1))
	}
	return true
}
