package inflate

import (
	"math/bits"
	"sync"
)

// An entry says all there is to know about the code that indexes it:
//
//	bits 0-5    input to consume: the code and its extra bits
//	bit 7       isLiteral
//	bits 8-13   the code's own length, a subtable's index width, or the number of literals
//	bits 14-15  isSubtable, isSpecial
//	bits 16-31  one or two literals, a base length or distance, or a subtable's offset
type entry uint32

const (
	isLiteral  = 1 << 7
	isSpecial  = 1 << 15 // a subtable, the end of the block, or no valid code
	isSubtable = 1 << 14

	invalidCode = isSpecial
	endOfBlock  = isSpecial | 1<<16
)

func (e entry) width() uint     { return uint(e & 63) }
func (e entry) codeWidth() uint { return uint(e>>8) & 63 }
func (e entry) literals() int   { return int(e>>8) & 3 }

// withCode completes a symbol's meaning, given its code's length.
func (e entry) withCode(width uint) entry {
	if e&isLiteral != 0 {
		return e + entry(1<<8|width)
	}
	return e + entry(width<<8|width)
}

// number returns a length or distance, given the input that starts with its code.
func (e entry) number(input uint64) int {
	return int(e>>16) + int(input&(1<<e.width()-1)>>e.codeWidth())
}

// subtableIndex locates the entry of a long code, given the input after the root's bits.
func (e entry) subtableIndex(input uint64) int {
	return int(e>>16) + int(input&(1<<e.codeWidth()-1))
}

const (
	maxCodeWidth    = 15
	lengthSymbols   = 288
	distanceSymbols = 32
	widthSymbols    = 19

	// Codes up to a root's width take one look-up, longer ones two.
	lengthRoot   = 11
	distanceRoot = 8
	widthRoot    = 7
)

// codes are the two tables of a block. A subtable of 2^n entries holds at least
// n+1 symbols, which bounds the room needed after each root: 288/5 subtables of
// 16 entries, and 32/8 of 128.
type codes struct {
	lengths   [1<<lengthRoot + 1024]entry // and literals
	distances [1<<distanceRoot + 512]entry
}

// What each symbol means, as an entry that lacks only its code's length.
var lengthMeanings, distanceMeanings, widthMeanings = meanings()

func meanings() (lengths [lengthSymbols]entry, distances [distanceSymbols]entry, widths [widthSymbols]entry) {
	for i := range entry(256) {
		lengths[i] = isLiteral | i<<16
	}
	lengths[256] = endOfBlock
	for i, base := 0, 3; i < 28; i++ {
		extra := max(i/4-1, 0)
		lengths[257+i] = entry(base<<16 | extra)
		base += 1 << extra
	}
	lengths[285], lengths[286], lengths[287] = 258<<16, invalidCode, invalidCode
	for i, base := 0, 1; i < 30; i++ {
		extra := max(i/2-1, 0)
		distances[i] = entry(base<<16 | extra)
		base += 1 << extra
	}
	distances[30], distances[31] = invalidCode, invalidCode
	for i := range widths {
		widths[i] = entry(i << 16)
	}
	return lengths, distances, widths
}

var fixedCodes = sync.OnceValue(func() *codes {
	var widths [lengthSymbols + distanceSymbols]uint8
	for i := range widths {
		switch {
		case i >= lengthSymbols:
			widths[i] = 5
		case i < 144 || i >= 280:
			widths[i] = 8
		case i < 256:
			widths[i] = 9
		default:
			widths[i] = 7
		}
	}
	t := new(codes)
	t.build(widths[:lengthSymbols], widths[lengthSymbols:])
	return t
})

func (t *codes) build(lengths, distances []uint8) bool {
	return buildTable(t.lengths[:], lengthRoot, lengths, lengthMeanings[:]) &&
		buildTable(t.distances[:], distanceRoot, distances, distanceMeanings[:])
}

var widthOrder = [widthSymbols]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// readCodes reads the header of a dynamic block into t.
func (c *cursor) readCodes(t *codes) error {
	lengths, distances, given := c.take(5)+257, c.take(5)+1, c.take(4)+4
	if lengths > 286 || distances > 30 {
		return ErrCorrupt
	}
	var header [widthSymbols]uint8
	for _, symbol := range widthOrder[:given] {
		c.refill()
		header[symbol] = uint8(c.take(3))
	}
	var table [1 << widthRoot]entry
	if !buildTable(table[:], widthRoot, header[:], widthMeanings[:]) {
		return ErrCorrupt
	}

	var widths [lengthSymbols + distanceSymbols]uint8
	for i, total := uint(0), lengths+distances; i < total; {
		if c.count < 2*widthRoot {
			c.refill()
		}
		e := table[c.bits%(1<<widthRoot)]
		c.take(e.width())
		width, repeat := uint8(e>>16), uint(1)
		switch {
		case e&isSpecial != 0, width == 16 && i == 0:
			return ErrCorrupt
		case width == 16:
			width, repeat = widths[i-1], 3+c.take(2)
		case width == 17:
			width, repeat = 0, 3+c.take(3)
		case width == 18:
			width, repeat = 0, 11+c.take(7)
		}
		if i+repeat > total {
			return ErrCorrupt
		}
		for end := i + repeat; i < end; i++ {
			widths[i] = width
		}
	}
	if !t.build(widths[:lengths], widths[lengths:lengths+distances]) {
		return ErrCorrupt
	}
	return nil
}

// buildTable fills table for the canonical Huffman code with the given widths. It
// reports whether they make a complete code, or one of the two incomplete ones
// that the format allows: no symbol, or one symbol of one bit.
func buildTable(table []entry, root uint, widths []uint8, meanings []entry) bool {
	var count, next [maxCodeWidth + 1]int
	for _, w := range widths {
		count[w&maxCodeWidth]++
	}
	used, space := 0, 1
	for w := 1; w <= maxCodeWidth; w++ {
		next[w] = used
		used += count[w]
		space = 2*space - count[w]
	}
	if space != 0 && (used > 1 || used != count[1]) {
		return false
	}
	next[0] = used
	var sorted [lengthSymbols]entry
	for symbol, w := range widths {
		sorted[next[w&maxCodeWidth]] = meanings[symbol]
		next[w&maxCodeWidth]++
	}

	// The root doubles with each width, so every short code is written only once.
	pending := sorted[:used]
	code := uint16(0) // left-aligned; reversed, it is the index
	var room [256]literal
	var literals [lengthRoot + 1][]literal // by width
	unused := room[:0]
	table[0] = invalidCode
	for w := uint(1); w <= root; w++ {
		copy(table[1<<(w-1):1<<w], table)
		for _, e := range pending[:count[w]] {
			index := bits.Reverse16(code)
			table[index] = e.withCode(w)
			if e&isLiteral != 0 {
				unused = append(unused, literal{index, uint16(e >> 16)})
			}
			code += 1 << (16 - w)
		}
		pending = pending[count[w]:]
		literals[w], unused = unused, unused[len(unused):]
		addPairs(table, literals[:w])
	}

	var subtable []entry
	free := 1 << root
	for w := root + 1; len(pending) > 0; w++ {
		for ; count[w] > 0; count[w]-- {
			index := int(bits.Reverse16(code))
			if index>>root == 0 { // the first code with this prefix
				size := w - root
				for room := 1<<size - count[w]; room > 0; room = 2*room - count[root+size] {
					size++
				}
				table[index] = isSpecial | isSubtable | entry(uint(free)<<16|size<<8|root)
				subtable = table[free : free+1<<size]
				free += len(subtable)
			}
			rest := w - root
			for i := index >> root; i < len(subtable); i += 1 << rest {
				subtable[i] = pending[0].withCode(rest)
			}
			pending = pending[1:]
			code += 1 << (16 - w)
		}
	}
	return true
}

type literal struct{ code, value uint16 }

// addPairs enters every two literals whose codes together are len(byWidth) bits.
// Filtered pixels are mostly small numbers with short codes, so many come in pairs.
func addPairs(table []entry, byWidth [][]literal) {
	total := len(byWidth)
	for w := 1; w < total; w++ {
		for _, second := range byWidth[total-w] {
			pair, index := entry(second.value)<<24|2<<8|isLiteral|entry(total), second.code<<w
			for _, first := range byWidth[w] {
				table[index|first.code] = pair | entry(first.value)<<16
			}
		}
	}
}
