package blend

import "math"

// A Mode is a blend mode, by its number in the file.
type Mode uint16

// Normal is the mode that mixes no colours.
const Normal Mode = 0

// Known reports whether [Row] takes the mode.
func (m Mode) Known() bool { return int(m) < len(mixers) }

// A mixer returns above with the colour that its mode makes of the two.
type mixer func(below, above pixel) pixel

// mixers are in the order of the modes' numbers. The formulas are those of the
// W3C's "Compositing and Blending", with three more.
var mixers = [...]mixer{
	Normal:           nil,
	byChannel(scale), // multiply
	byChannel(screen),
	byChannel(func(b, a int) int { return hardLight(a, b) }),        // overlay
	byChannel(func(b, a int) int { return min(b, a) }),              // darken
	byChannel(func(b, a int) int { return max(b, a) }),              // lighten
	byChannel(func(b, a int) int { return divide(b, 255-a) }),       // colour dodge
	byChannel(func(b, a int) int { return 255 - divide(255-b, a) }), // colour burn
	byChannel(hardLight),
	byChannel(softLight),
	byChannel(func(b, a int) int { return max(b-a, a-b) }),                                                 // difference
	byChannel(func(b, a int) int { return b + a - 2*scale(b, a) }),                                         // exclusion
	byColor(func(b, a rgb) rgb { return a.withSaturation(b.saturation()).withLuminosity(b.luminosity()) }), // hue
	byColor(func(b, a rgb) rgb { return b.withSaturation(a.saturation()).withLuminosity(b.luminosity()) }), // saturation
	byColor(func(b, a rgb) rgb { return a.withLuminosity(b.luminosity()) }),                                // colour
	byColor(func(b, a rgb) rgb { return b.withLuminosity(a.luminosity()) }),                                // luminosity
	byChannel(func(b, a int) int { return min(b+a, 255) }),                                                 // addition
	byChannel(func(b, a int) int { return max(b-a, 0) }),                                                   // subtract
	byChannel(divide),
}

func byChannel(mix func(below, above int) int) mixer {
	return func(b, a pixel) pixel { return pixel{mix(b[0], a[0]), mix(b[1], a[1]), mix(b[2], a[2]), a[alpha]} }
}

func screen(b, a int) int { return b + a - scale(b, a) }

func hardLight(b, a int) int {
	if a < 128 {
		return scale(b, 2*a)
	}
	return screen(b, 2*a-255)
}

func divide(b, a int) int {
	if b >= a {
		return 255 * min(b, 1)
	}
	return (255*b + a/2) / a
}

// The conversions to float64 below keep a product from being fused with a sum,
// which rounds differently and so would give some processors other pixels.

func softLight(below, above int) int {
	b, a := float64(below)/255, float64(above)/255
	var pull float64
	switch {
	case a <= 0.5:
		pull = b * (1 - b)
	case b <= 0.25:
		pull = float64((float64((float64(16*b)-12)*b)+4)*b) - b
	default:
		pull = math.Sqrt(b) - b
	}
	return int(float64(255*(b+float64((2*a-1)*pull))) + 0.5)
}

// rgb is a colour with channels from 0 to 1.
type rgb [3]float64

func byColor(mix func(below, above rgb) rgb) mixer {
	unit := func(p pixel) rgb { return rgb{float64(p[0]) / 255, float64(p[1]) / 255, float64(p[2]) / 255} }
	return func(b, a pixel) pixel {
		c := mix(unit(b), unit(a))
		return pixel{int(255 * c[0]), int(255 * c[1]), int(255 * c[2]), a[alpha]}
	}
}

func (c rgb) extremes() (low, high float64) { return min(c[0], c[1], c[2]), max(c[0], c[1], c[2]) }

func (c rgb) luminosity() float64 {
	return float64(0.3*c[0]) + float64(0.59*c[1]) + float64(0.11*c[2])
}

func (c rgb) saturation() float64 {
	low, high := c.extremes()
	return high - low
}

func (c rgb) withLuminosity(goal float64) rgb {
	shift := goal - c.luminosity()
	c = rgb{c[0] + shift, c[1] + shift, c[2] + shift}
	grey := c.luminosity()
	low, high := c.extremes()
	for i := range c { // what left the range is drawn in toward grey
		if low < 0 {
			c[i] = grey + (c[i]-grey)*grey/(grey-low)
		}
		if high > 1 {
			c[i] = grey + (c[i]-grey)*(1-grey)/(high-grey)
		}
	}
	return c
}

func (c rgb) withSaturation(goal float64) (out rgb) {
	if low, high := c.extremes(); high > low {
		highest := 0
		for i, v := range c {
			if out[i] = (v - low) * goal / (high - low); v == high {
				highest = i
			}
		}
		out[highest] = goal
	}
	// Unlike the standard, Aseprite leaves alone the first of two neighbouring channels that tie for lowest.
	switch {
	case c[0] == c[1] && c[1] <= c[2]:
		out[0] = c[0]
	case c[1] == c[2] && c[1] < c[0]:
		out[1] = c[1]
	}
	return out
}
