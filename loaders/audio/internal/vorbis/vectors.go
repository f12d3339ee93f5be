package vorbis

import "math"

// The ways in which a codebook gives its vectors.
const (
	lattice = 1 // an entry's number, in digits, picks from one short list
	listed  = 2
)

// vectors reads a codebook's values, and works out the vector of each entry that has a codeword.
func (p *parser) vectors(b *codebook, kind, entries int) {
	least, step := p.float(), p.float()
	valueBits, cumulative := p.read(4)+1, p.flag()
	count := int64(entries) * int64(b.dimensions)
	switch {
	case kind > listed || b.dimensions == 0:
		p.fail("a codebook's vectors are of an unknown kind")
	case kind == lattice:
		count = wholeRoot(entries, b.dimensions)
	}
	if !p.holds(count * int64(valueBits)) {
		p.fail("a codebook declares more values than it holds")
	}
	if !p.afford(4 * (count + int64(len(b.numbers))*int64(b.dimensions))) {
		return
	}
	values := make([]float32, count)
	for i := range values {
		values[i] = float32(float64(p.read(valueBits))*step + least)
	}
	b.vectors = make([]float32, 0, len(b.numbers)*b.dimensions)
	for _, number := range b.numbers {
		var v, last float32
		digits := uint32(number)
		for i := range b.dimensions {
			if kind == lattice {
				v, digits = values[digits%uint32(count)], digits/uint32(count)
			} else {
				v = values[int(number)*b.dimensions+i]
			}
			if cumulative {
				v += last
			}
			b.vectors, last = append(b.vectors, v), v
		}
	}
}

func (p *parser) float() float64 {
	mantissa, exponent, negative := float64(p.read(21)), p.read(10), p.flag()
	if negative {
		mantissa = -mantissa
	}
	return math.Ldexp(mantissa, exponent-788)
}

// wholeRoot returns the greatest whole number whose given power is at most n.
func wholeRoot(n, power int) int64 {
	root := math.Round(math.Pow(float64(n), 1/float64(power)))
	if math.Pow(root, float64(power)) > float64(n)+0.5 {
		root--
	}
	return int64(root)
}

// vectorBook reads the number of a codebook that must have vectors.
func (p *parser) vectorBook() *codebook {
	b := pick(p, p.books, p.read(8), "codebook")
	if b != nil && b.vectors == nil {
		p.fail("a codebook has no vectors where they are needed")
	}
	return b
}
