package jpeg

import "cmp"

// defaultConditioning holds the bounds U<<4|L for DC tables, and Kx for AC tables.
var defaultConditioning = [2][4]byte{{0x10, 0x10, 0x10, 0x10}, {5, 5, 5, 5}}

// Where the contexts for a value's magnitude begin (tables F.4 and F.5).
const (
	dcMagnitudes     = 20
	lowACMagnitudes  = 189
	highACMagnitudes = 217
	magnitudeToBits  = 14
)

// A statistic is what has been learnt of the decisions in one context.
type statistic struct{ state, likely uint8 }

// An arithmeticDecoder follows annexes D, F.2.4 and G.2.
type arithmeticDecoder struct {
	*scan
	dc                [4][49]statistic
	ac                [4][245]statistic
	lastDC, dcContext [4]int // by part

	data           []byte
	interval, code uint32 // the registers A and C
	spare          int    // bits of code below its upper half
	invented       int    // zeros read after the data ended
	cut            bool   // whether the file ends there too
	invalid        bool
}

func (a *arithmeticDecoder) start(interval int) {
	from, to := a.bounds(interval)
	*a = arithmeticDecoder{scan: a.scan, data: a.unstuffed[from:to], cut: a.endsFile(interval), interval: 0x10000}
	a.code = a.nextByte()<<24 | a.nextByte()<<16
}

func (a *arithmeticDecoder) decodeUnits(row strip, from, to int) bool {
	for x := from; x < to; x++ {
		for _, s := range a.slots {
			if !a.decode(&row.blocks[s.first+x*s.step], s.part) {
				return false
			}
		}
	}
	// An encoder may drop its last zeros, so reading past a marker is normal. Without
	// one, more than a few mean that the file was cut.
	return !a.cut || a.invented <= 4
}

func (a *arithmeticDecoder) nextByte() uint32 {
	if len(a.data) == 0 {
		a.invented++
		return 0
	}
	b := a.data[0]
	a.data = a.data[1:]
	return uint32(b)
}

func (a *arithmeticDecoder) decide(c *statistic) bool {
	e := estimates[c.state]
	odds, decision := uint32(e.odds), c.likely
	a.interval -= odds
	// The two parts of the interval trade meanings when the likely one is the smaller.
	unlikely := a.interval < odds
	if a.code>>16 >= a.interval {
		a.code -= a.interval << 16
		a.interval, unlikely = odds, !unlikely
	} else if a.interval >= 0x8000 {
		return decision == 1
	}
	if c.state = e.afterLikely; unlikely {
		decision ^= 1
		c.state, c.likely = e.afterUnlikely, c.likely^e.swap
	}
	for ; a.interval < 0x8000; a.spare-- {
		if a.spare == 0 {
			a.code, a.spare = a.code|a.nextByte()<<8, 8
		}
		a.interval, a.code = a.interval<<1, a.code<<1
	}
	return decision == 1
}

// evenOdds decides what does not adapt, such as a sign.
func (a *arithmeticDecoder) evenOdds() bool { return a.decide(&statistic{}) }

// magnitude finishes a value whose top bit is at least top: it finds that bit, then those below.
func (a *arithmeticDecoder) magnitude(top int, contexts []statistic) int {
	for a.decide(&contexts[0]) {
		if top, contexts = top<<1, contexts[1:]; top == 1<<15 {
			a.invalid = true
			return 0
		}
	}
	v := top
	for bit := top >> 1; bit > 0; bit >>= 1 {
		if a.decide(&contexts[magnitudeToBits]) {
			v |= bit
		}
	}
	return v
}

func (a *arithmeticDecoder) decode(b *block, part uint8) bool {
	p := &a.parts[part]
	switch {
	case a.first > 0:
	case !a.refines:
		a.lastDC[part] += a.dcChange(p.dcTable, &a.dcContext[part])
		b[0] = int16(a.lastDC[part] << a.shift)
	case a.evenOdds():
		b[0] |= 1 << a.shift
	}
	if a.last > 0 && a.refines {
		return a.refineAC(b, a.ac[p.acTable][:])
	}
	return a.decodeAC(b, p.acTable) && !a.invalid
}

func (a *arithmeticDecoder) dcChange(table byte, next *int) int {
	contexts, at := a.dc[table][:], *next
	if *next = 0; !a.decide(&contexts[at]) {
		return 0
	}
	negative, size := 0, 1
	if a.decide(&contexts[at+1]) {
		negative = 1
	}
	if a.decide(&contexts[at+2+negative]) {
		size += a.magnitude(1, contexts[dcMagnitudes:])
	}
	// The next block's contexts depend on whether this change was nil, small or large.
	if bounds := a.conditioning[0][table]; size > 1<<(bounds>>4) {
		*next = 12 + 4*negative
	} else if size > 1<<(bounds&15)>>1 {
		*next = 4 + 4*negative
	}
	return size * (1 - 2*negative)
}

// Each coefficient has three contexts: end of block, not zero, and magnitude.
func (a *arithmeticDecoder) decodeAC(b *block, table byte) bool {
	contexts := a.ac[table][:]
	for k := cmp.Or(a.first, 1); k <= a.last && !a.decide(&contexts[3*k-3]); k++ {
		for !a.decide(&contexts[3*k-2]) {
			if k++; k > a.last {
				return false
			}
		}
		negative, size := a.evenOdds(), 1
		switch {
		case !a.decide(&contexts[3*k-1]):
		case !a.decide(&contexts[3*k-1]):
			size++
		case k <= int(a.conditioning[1][table]):
			size += a.magnitude(2, contexts[lowACMagnitudes:])
		default:
			size += a.magnitude(2, contexts[highACMagnitudes:])
		}
		if negative {
			size = -size
		}
		b[zigzag[k]] = int16(size << a.shift)
	}
	return true
}

func (a *arithmeticDecoder) refineAC(b *block, contexts []statistic) bool {
	known := a.last // the block cannot end before its last coefficient that is not zero
	for known > 0 && b[zigzag[known]] == 0 {
		known--
	}
	for k := a.first; k <= a.last && (k <= known || !a.decide(&contexts[3*k-3])); k++ {
		for b[zigzag[k]] == 0 && !a.decide(&contexts[3*k-2]) {
			if k++; k > a.last {
				return false
			}
		}
		switch coefficient := &b[zigzag[k]]; {
		case *coefficient != 0:
			if a.decide(&contexts[3*k-1]) {
				*coefficient += (*coefficient>>15 | 1) << a.shift
			}
		case a.evenOdds():
			*coefficient = -1 << a.shift
		default:
			*coefficient = 1 << a.shift
		}
	}
	return true
}
