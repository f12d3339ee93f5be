package mp3

import "math"

// scaleFactors are one channel's, in the order of its layout's bands.
type scaleFactors struct {
	values [mostBands]uint8
	// unplaced is, for each band, the least value that is no position in intensity stereo.
	unplaced [mostBands]uint8
}

// readMPEG1 leaves alone the groups that have a bit in reused.
func (s *scaleFactors) readMPEG1(r *bitReader, p *part, reused int) {
	low := [16]uint{0, 0, 0, 0, 3, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4}[p.compress]
	high := [16]uint{0, 1, 2, 3, 0, 1, 2, 3, 1, 2, 3, 1, 2, 3, 2, 3}[p.compress]
	at := 0
	for group, count := range &groupSizesMPEG1[p.layout.kind] {
		width := low
		if group >= 2 {
			width = high
		}
		if reused&(8>>group) == 0 {
			s.readGroup(r, at, count, width, 7)
		}
		at += count
	}
	clear(s.values[at:])
}

// How many scale factors are in each of the four groups, by the layout's kind. MPEG-2
// has three such schemes for ordinary channels, and three for positions in intensity stereo.
var (
	groupSizesMPEG1 = [3][4]int{{6, 5, 5, 5}, {9, 9, 9, 9}, {8, 9, 9, 9}}
	groupSizesMPEG2 = [6][3][4]int{
		{{6, 5, 5, 5}, {9, 9, 9, 9}, {6, 9, 9, 9}},
		{{6, 5, 7, 3}, {9, 9, 12, 6}, {6, 9, 12, 6}},
		{{11, 10}, {18, 18}, {15, 18}},
		{{7, 7, 7}, {12, 12, 12}, {6, 15, 12}},
		{{6, 6, 6, 3}, {12, 9, 9, 6}, {6, 12, 9, 6}},
		{{8, 8, 5}, {15, 12, 9}, {6, 18, 9}},
	}
)

// readMPEG2 also sets the part's emphasis, which its scheme implies.
func (s *scaleFactors) readMPEG2(r *bitReader, p *part, positions bool) {
	scheme, widths := schemeOf(uint(p.compress), positions)
	p.emphasis = scheme == 2
	at := 0
	for group, count := range &groupSizesMPEG2[scheme][p.layout.kind] {
		s.readGroup(r, at, count, widths[group], max(uint8(1)<<widths[group]-1, 1))
		at += count
	}
	clear(s.values[at:])
}

func schemeOf(code uint, positions bool) (scheme int, widths [4]uint) {
	if positions {
		code = 512 + code/2
	}
	starts := [...]uint{0, 400, 500, 512, 512 + 180, 512 + 244}
	for scheme+1 < len(starts) && code >= starts[scheme+1] {
		scheme++
	}
	switch n := code - starts[scheme]; scheme {
	case 0:
		return scheme, [4]uint{n / 80, n / 16 % 5, n / 4 % 4, n % 4}
	case 1:
		return scheme, [4]uint{n / 20, n / 4 % 5, n % 4}
	case 3:
		return scheme, [4]uint{n / 36, n / 6 % 6, n % 6}
	case 4:
		return scheme, [4]uint{n / 16, n / 4 % 4, n % 4}
	default:
		return scheme, [4]uint{n / 3, n % 3}
	}
}

func (s *scaleFactors) readGroup(r *bitReader, first, count int, width uint, unplaced uint8) {
	for i := first; i < first+count; i++ {
		s.values[i], s.unplaced[i] = uint8(r.read(width)), unplaced
	}
}

var emphasis = [mostBands]uint8{11: 1, 1, 1, 1, 2, 2, 3, 3, 3, 2}

// gain returns what the values of a band are multiplied by.
func (s *scaleFactors) gain(p *part, band int) float32 {
	quarters, factor := p.gain-210, int(s.values[band])
	if window := p.layout.bands[band].window; window != longWindow {
		quarters -= 8 * p.windowGain[window]
	} else if p.emphasis {
		factor += int(emphasis[band])
	}
	return quarterPower(quarters - factor<<(p.scaleShift&3))
}

var quarterRoots = [4]float32{1, 1.189207115002721, math.Sqrt2, 1.681792830507429}

// quarterPower returns 2 to the power of n/4, for n from -500 to 500.
func quarterPower(n int) float32 {
	return quarterRoots[n&3] * math.Float32frombits(uint32(127+n>>2)<<23)
}
