package mp3

import (
	"math"
	"slices"
)

const halfPower = math.Sqrt2 / 2

func midSidePortable(left, right *grid) {
	for i, mid := range left {
		side := right[i]
		left[i], right[i] = (mid+side)*halfPower, (mid-side)*halfPower
	}
}

// intensityStereo spreads the left channel over both, in the bands above the right one's
// last value, where its scale factors are positions. The part and the factors are the right channel's.
func intensityStereo(left, right *grid, h header, p *part, positions *scaleFactors) {
	bands, cells := p.layout.bands, &p.layout.cells
	lastCoded := [4]int{-1, -1, -1, -1} // by window
	for i, b := range bands {
		if slices.ContainsFunc(cells[b.start:b.end], func(cell uint16) bool { return right[cell] != 0 }) {
			lastCoded[b.window], lastCoded[longWindow] = i, i
		}
	}
	windows := 1
	if p.block == shortBlocks {
		windows = 3
	}
	for i, b := range bands {
		from := i
		if i >= len(bands)-windows { // the highest band has no scale factor, and goes by the one below
			from -= windows
		}
		position, placed := int(positions.values[from]), positions.values[from] < positions.unplaced[from]
		if from <= lastCoded[b.window] {
			position, placed = centre(h), true
		}
		if i > lastCoded[b.window] && placed {
			toLeft, toRight := shares(h, p, position)
			for _, cell := range cells[b.start:b.end] {
				left[cell], right[cell] = left[cell]*toLeft, left[cell]*toRight
			}
		} else if h.midSideStereo() {
			for _, cell := range cells[b.start:b.end] {
				left[cell], right[cell] = (left[cell]+right[cell])*halfPower, (left[cell]-right[cell])*halfPower
			}
		}
	}
}

func centre(h header) int {
	if h.version() == mpeg1 {
		return 3
	}
	return 0
}

// leftShares are t/(1+t), where t is the tangent of 15° times an MPEG-1 position.
var leftShares = [7]float32{0, 0.21132486540518713, 0.36602540378443865, 0.5, 0.6339745962155613, 0.7886751345948129, 1}

func shares(h header, p *part, position int) (left, right float32) {
	if h.version() == mpeg1 {
		return leftShares[position], leftShares[6-position]
	}
	lesser := quarterPower(-((position + 1) / 2 << (p.compress & 1)))
	if position%2 == 1 {
		return lesser, 1
	}
	return 1, lesser
}
