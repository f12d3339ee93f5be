// Package blend lays pixels over others with the results that Aseprite gives, to
// the last bit. Pixels are four bytes with straight alpha. It is safe for concurrent use.
package blend

import "encoding/binary"

// pixel is red, green, blue and alpha, each from 0 to 255.
type pixel [4]int

const alpha = 3

// Row lays src over dst, which is as long, at an opacity from 0 to 255.
func Row(dst, src []byte, mode Mode, opacity int) {
	mix, plain := mixers[mode], mode == Normal && opacity == 255
	for ; len(dst) >= 4 && len(src) >= 4; dst, src = dst[4:], src[4:] {
		switch whole := binary.LittleEndian.Uint32(src); {
		case whole == 0:
			continue
		case plain && (src[alpha] == 255 || dst[alpha] == 0):
			binary.LittleEndian.PutUint32(dst, whole)
			continue
		}
		below := pixel{int(dst[0]), int(dst[1]), int(dst[2]), int(dst[3])}
		above := pixel{int(src[0]), int(src[1]), int(src[2]), scale(int(src[3]), opacity)}
		result := over(below, above)
		if mix != nil && below[alpha] != 0 {
			// The mode counts only as far as both pixels are there.
			mixed := over(below, mix(below, above))
			result = result.toward(mixed, below[alpha]).toward(mixed, scale(below[alpha], above[alpha]))
		}
		dst[0], dst[1], dst[2], dst[3] = byte(result[0]), byte(result[1]), byte(result[2]), byte(result[3])
	}
}

// Opacity returns the product of two opacities.
func Opacity(a, b int) int { return scale(a, b) }

// scale returns v × by ÷ 255, rounded.
func scale(v, by int) int {
	product := v*by + 128
	return (product + product>>8) >> 8
}

func over(below, above pixel) pixel {
	if below[alpha] == 0 {
		return above
	}
	cover := above[alpha] + below[alpha] - scale(below[alpha], above[alpha])
	for i := range alpha {
		below[i] += (above[i] - below[i]) * above[alpha] / cover
	}
	below[alpha] = cover
	return below
}

// toward moves a pixel's colour a share, out of 255, of the way to another's.
func (p pixel) toward(goal pixel, share int) pixel {
	for i := range alpha {
		p[i] += scale(goal[i]-p[i], share)
	}
	return p
}
