package pixels

import "image"

// Fit scales a picture down, keeping its proportions, until no side is longer than
// maxSize. It returns m itself if that is so already, or if maxSize is not positive.
func Fit(m *image.RGBA, maxSize int, form Alpha) *image.RGBA {
	size := m.Rect.Size()
	longest := int64(max(size.X, size.Y))
	if maxSize <= 0 || longest <= int64(maxSize) {
		return m
	}
	scale := func(n int) int { return max(1, int((int64(n)*int64(maxSize)+longest/2)/longest)) }
	return Shrink(m, scale(size.X), scale(size.Y), form)
}

// Shrink returns m at a size no larger than its own. Each new pixel is the mean
// of the area that it covers. Straight colours are weighted by their alpha, so
// that invisible pixels do not tint their neighbours.
func Shrink(m *image.RGBA, width, height int, form Alpha) *image.RGBA {
	out := Uncleared(width, height)
	from := m.Rect.Size()
	if form == Premultiplied && from.X == 2*width && from.Y == 2*height {
		halve(out, m)
		return out
	}
	area := uint64(from.X) * uint64(from.Y)
	for y := range height {
		rows := cover(y, height, from.Y)
		for x := range width {
			columns := cover(x, width, from.X)
			var r, g, b, a uint64
			for sy := rows.first; sy <= rows.last; sy++ {
				row, share := m.Pix[sy*m.Stride:], rows.weight(sy)
				for sx := columns.first; sx <= columns.last; sx++ {
					p, weight := row[4*sx:4*sx+4], share*columns.weight(sx)
					a += weight * uint64(p[3])
					if form == Straight {
						weight *= uint64(p[3])
					}
					r, g, b = r+weight*uint64(p[0]), g+weight*uint64(p[1]), b+weight*uint64(p[2])
				}
			}
			total := area
			if form == Straight {
				total = max(a, 1)
			}
			*(*[4]byte)(out.Pix[y*out.Stride+4*x:]) = [4]byte{mean(r, total), mean(g, total), mean(b, total), mean(a, area)}
		}
	}
	return out
}

func mean(sum, total uint64) byte { return byte((sum + total/2) / total) }

// span is the old pixels that a new one covers along one axis. It measures in
// units that make both kinds of pixel a whole number long.
type span struct {
	first, last          int
	start, end, oldPixel uint64
}

func cover(i, newCount, oldCount int) span {
	start, end, oldPixel := uint64(i)*uint64(oldCount), uint64(i+1)*uint64(oldCount), uint64(newCount)
	return span{int(start / oldPixel), int((end - 1) / oldPixel), start, end, oldPixel}
}

func (s *span) weight(i int) uint64 {
	return min(s.end, uint64(i+1)*s.oldPixel) - max(s.start, uint64(i)*s.oldPixel)
}

// halve is the case that mipmaps mostly need. It sums two channels in each word.
func halve(out, m *image.RGBA) {
	const even, half = 0x00ff00ff00ff00ff, 0x00020002
	for y := range out.Rect.Dy() {
		dst, upper, lower := out.Pix[y*out.Stride:][:out.Stride], m.Pix[2*y*m.Stride:], m.Pix[(2*y+1)*m.Stride:]
		for i := 0; i < len(dst); i += 4 {
			u, l := le.Uint64(upper[2*i:]), le.Uint64(lower[2*i:])
			rb, ga := u&even+l&even, u>>8&even+l>>8&even
			le.PutUint32(dst[i:], uint32((rb+rb>>32+half)>>2&even|(ga+ga>>32+half)>>2&even<<8))
		}
	}
}
