package vorbis

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// quickBits is the longest codeword that is found by one look-up.
	quickBits = 10
	// A found codeword is a number, with the length in the bits below it.
	lengthBits = 6
	lengthMask = 1<<lengthBits - 1
	// bytesPerEntry covers an entry's length, number and long codeword.
	bytesPerEntry = 16
)

// A codebook is a Huffman code whose entries are numbers, and perhaps vectors. Entries
// without a codeword are left out, and the others are known by their rank.
type codebook struct {
	// quick is indexed by the next bits. With a length of 0 it holds where to search long.
	quick      [1 << quickBits]uint32
	long       []uint64 // sorted: the codeword at the top, and what quick would hold below
	numbers    []int32  // by rank
	dimensions int
	vectors    []float32 // by rank; nil if the book has none
}

func (p *parser) codebook() *codebook {
	if p.read(24) != 0x564342 {
		p.fail("a codebook lacks its signature")
	}
	dimensions, entries := p.read(16), p.read(24)
	ordered := p.flag()
	if !ordered && !p.holds(int64(entries)) {
		p.fail("a codebook declares more entries than it holds")
	}
	if !p.afford(4<<quickBits + bytesPerEntry*int64(entries)) {
		return nil
	}
	b, lengths := &codebook{dimensions: dimensions}, make([]uint8, entries)
	if ordered {
		p.orderedLengths(lengths)
	} else {
		sparse := p.flag()
		for i := range lengths {
			if !sparse || p.flag() {
				lengths[i] = uint8(p.read(5) + 1)
			}
		}
	}
	if p.err == nil && !b.assignCodewords(lengths) {
		p.fail("a codebook's lengths do not make a code")
	}
	if kind := p.read(4); kind != 0 && p.err == nil {
		p.vectors(b, kind, entries)
	}
	return b
}

func (p *parser) orderedLengths(lengths []uint8) {
	for length := p.read(5) + 1; len(lengths) > 0; length++ {
		count := p.read(width(len(lengths)))
		if count > len(lengths) || length > 32 {
			p.fail("a codebook's lengths do not match its entries")
			return
		}
		for i := range count {
			lengths[i] = uint8(length)
		}
		lengths = lengths[count:]
	}
}

// assignCodewords gives each entry the lowest codeword of its length that is still free,
// and reports whether that fills the tree exactly.
func (b *codebook) assignCodewords(lengths []uint8) bool {
	used, long := 0, 0
	for _, length := range lengths {
		used, long = used+min(int(length), 1), long+min(int(length)/(quickBits+1), 1)
	}
	b.numbers, b.long = make([]int32, 0, used), make([]uint64, 0, long)
	// There is at most one free branch at each depth, and deeper ones are lower.
	var branches [33]uint32
	free := uint64(1)
	for number, length := range lengths {
		if length == 0 {
			continue
		}
		depth := bits.Len64(free&(2<<length-1)) - 1
		if depth < 0 {
			return false
		}
		word := branches[depth]
		for free &^= 1 << depth; depth < int(length); depth++ {
			branches[depth+1], free = word|1<<(31-depth), free|2<<depth
		}
		found := uint32(len(b.numbers))<<lengthBits | uint32(length)
		b.numbers = append(b.numbers, int32(number))
		if used == 1 { // a lone entry is read whatever the bits are
			b.addQuick(0, 0, found)
			b.long = nil
		} else if length <= quickBits {
			b.addQuick(word, length, found)
		} else {
			b.long = append(b.long, uint64(word)<<32|uint64(found))
		}
	}
	slices.Sort(b.long)
	for i, entry := range slices.Backward(b.long) {
		b.quick[bits.Reverse64(entry)&(1<<quickBits-1)] = uint32(i) << lengthBits
	}
	return free == 0 || used <= 1
}

func (b *codebook) addQuick(word uint32, length uint8, found uint32) {
	for i := bits.Reverse32(word); i < 1<<quickBits; i += 1 << length {
		b.quick[i] = found
	}
}

// findLong searches from a place in long, in growing steps and then by halves.
func (b *codebook) findLong(next uint64, from uint32) uint32 {
	long, key := b.long[from:], bits.Reverse64(next)|math.MaxUint32
	step := 8
	for step < len(long) && long[step] <= key {
		step *= 8
	}
	at := 0
	for step /= 2; step > 0; step /= 2 {
		if probe := min(at+step, len(long)-1); long[probe] <= key {
			at = probe
		}
	}
	return uint32(long[at])
}

// rank reads a codeword. The result means nothing if the reader has overrun.
func (b *codebook) rank(r *bitReader) int {
	next := peek(r.data, r.at)
	found := b.quick[next&(1<<quickBits-1)]
	if found&lengthMask == 0 {
		found = b.findLong(next, found>>lengthBits)
	}
	r.skip(uint64(found & lengthMask))
	return int(found >> lengthBits)
}

// number reads an entry's number. A book without entries ends the packet.
func (b *codebook) number(r *bitReader) int {
	if len(b.numbers) == 0 {
		r.at = r.end + 1
		return 0
	}
	return int(b.numbers[b.rank(r)])
}

// vector reads an entry's vector, from a book that has entries.
func (b *codebook) vector(r *bitReader) []float32 {
	return b.vectors[b.rank(r)*b.dimensions:][:b.dimensions]
}
