package mp3

import "math"

const (
	// firstBits is how many bits index the first level of a pair table.
	firstBits = 9
	// A longer codeword takes a second level, of as many bits as its group needs.
	needsMore = 1 << 6
	// A value of 15 in a table with escape bits has them before its sign.
	escapes = 1 << 7
	// quadBits is enough for a quad's codeword and its signs.
	quadBits = 10
)

// A pairTable is indexed by the next bits. An entry's low six bits are a count: of the
// codeword and its signs, of the codeword alone if it escapes, or of the bits that index
// the second level. From bit 8 it holds four times 16x+y, or where the second level starts.
type pairTable struct {
	first  [1 << firstBits]uint32
	second []uint32
}

// huffman holds the standard's codes in the form in which they are quickest to read.
type huffman struct {
	pairs [32]*pairTable // nil for those whose values are all zero
	// signed gives a pair's values by four times 16x+y, plus the last two bits that it takes.
	signed [1024][2]float32
	// A quad's entry has its length in the low byte, and then two bits for each value: an index of units.
	quads  [2][1 << quadBits]uint16
	powers [16 + 1<<13]float32 // n to the power of 4/3
}

var units = [4]float32{0, 1, 0, -1}

func (h *huffman) init() {
	for n := range h.powers {
		h.powers[n] = float32(float64(n) * math.Cbrt(float64(n)))
	}
	for i := range h.signed {
		x, y, signs := h.powers[i>>6], h.powers[i>>2&15], i&3
		if y != 0 {
			y, signs = y*float32(1-signs&1*2), signs>>1
		}
		if x != 0 {
			x *= float32(1 - signs&1*2)
		}
		h.signed[i] = [2]float32{x, y}
	}
	for i := range h.pairs {
		if i < len(pairCodes) && pairCodes[i].words != nil {
			h.pairs[i] = newPairTable(pairCodes[i], escapeBits[i] > 0)
		} else if escapeBits[i] > 0 {
			h.pairs[i] = h.pairs[i-1]
		}
	}
	for values := range 16 {
		addQuad(&h.quads[0], values, int(quadCode.words[values]), int(quadCode.lengths[values]))
		addQuad(&h.quads[1], values, 15-values, 4)
	}
}

func newPairTable(c code, escaping bool) *pairTable {
	t, side := new(pairTable), int(math.Sqrt(float64(len(c.words))))
	for i, word := range c.words {
		if over := int(c.lengths[i]) - firstBits; over > 0 {
			t.first[word>>over] = max(t.first[word>>over], needsMore|uint32(over))
		}
	}
	for i, entry := range t.first {
		if entry != 0 {
			t.first[i] |= uint32(len(t.second)) << 8
			t.second = append(t.second, make([]uint32, 1<<(entry&63))...)
		}
	}
	for i, word := range c.words {
		x, y, length := i/side, i%side, int(c.lengths[i])
		entry := uint32((16*x+y)<<10 | (length + min(x, 1) + min(y, 1)))
		if escaping && max(x, y) == 15 {
			entry = uint32((16*x+y)<<10 | escapes | length)
		}
		if over := length - firstBits; over > 0 {
			group := t.first[word>>over]
			fill(t.second[group>>8:], int(word)&(1<<over-1), int(group&63)-over, entry)
		} else {
			fill(t.first[:], int(word), -over, entry)
		}
	}
	return t
}

// fill sets every entry whose index is word, followed by any spare bits.
func fill[T any](table []T, word, spare int, entry T) {
	for i := range 1 << spare {
		table[word<<spare|i] = entry
	}
}

func addQuad(table *[1 << quadBits]uint16, values, word, length int) {
	for signs := range 16 {
		word, length, entry := word, length, 0
		for i := range 4 {
			if values&(8>>i) != 0 {
				sign := signs >> i & 1
				word, length, entry = word<<1|sign, length+1, entry|(1+2*sign)<<(8+2*i)
			}
		}
		fill(table[:], word, quadBits-length, uint16(entry|length))
	}
}
