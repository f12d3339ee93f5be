package vorbis

import "math"

// A floor is the envelope of a channel's spectrum. It comes before the residue in a
// packet, but is applied after.
type floor interface {
	// read reports whether the channel has any sound in this packet.
	read(r *bitReader, c *curve) bool
	apply(spectrum []float32, c *curve)
}

// A curve is what a floor of either type reads from a packet.
type curve struct {
	amplitude float64
	cosines   [255]float32 // doubled

	heights [mostPoints]int32
	drawn   [mostPoints]bool
}

// decibel is the natural logarithm of one, to the digits that the specification uses.
const decibel = 0.11512925

// floor0 is a filter's response, given by line spectral pairs on the Bark scale.
type floor0 struct {
	order, amplitudeBits int
	offset               float64
	books                []*codebook
	stretches            [2][]stretch // for short and long blocks
}

// A stretch is a run of lines that share a place on the Bark scale.
type stretch struct {
	end    int32
	cosine float32 // doubled
}

func (p *parser) floor0() *floor0 {
	f := &floor0{order: p.read(8)}
	rate, places := p.read(16), p.read(16)
	f.amplitudeBits, f.offset = p.read(6), float64(p.read(8))
	f.books = list(p, 4, p.vectorBook)
	if f.order == 0 || rate == 0 || places == 0 {
		p.fail("a floor has no size")
	}
	for size, bits := range p.blockBits {
		if p.afford(32 << bits) { // more than the memory, for the time that it takes
			f.stretches[size] = barkStretches(1<<bits/2, float32(rate)/2, places)
		}
	}
	return f
}

// barkStretches rounds to 32 bits where the reference decoder does, as that can move a line to the next place.
func barkStretches(lines int, nyquist float32, places int) (stretches []stretch) {
	bark := func(hertz float32) float64 {
		return float64(float32(13.1))*math.Atan(float64(0.00074*hertz)) +
			float64(float32(2.24))*math.Atan(float64(float32(hertz*hertz)*1.85e-8)) + float64(0.0001*hertz)
	}
	scale, last := float64(float32(float64(places)/bark(nyquist))), -1
	for i := range lines {
		place := min(int(bark(nyquist/float32(lines)*float32(i))*scale), places-1)
		if place != last {
			angle := float32(math.Pi/float64(places)) * float32(place)
			stretches, last = append(stretches, stretch{cosine: float32(2 * math.Cos(float64(angle)))}), place
		}
		stretches[len(stretches)-1].end = int32(i + 1)
	}
	return stretches
}

func (f *floor0) read(r *bitReader, c *curve) bool {
	low := min(f.amplitudeBits, 32)
	amplitude := r.wide(low) | r.wide(f.amplitudeBits-low)<<low
	if amplitude == 0 {
		return false
	}
	c.amplitude = float64(float32(amplitude) / float32(uint64(1)<<f.amplitudeBits-1) * float32(f.offset))
	number := r.read(width(len(f.books)))
	if number >= len(f.books) || len(f.books[number].numbers) == 0 {
		return false
	}
	var last float32
	for rest := c.cosines[:f.order]; len(rest) > 0; {
		vector := f.books[number].vector(r)
		vector = vector[:min(len(vector), len(rest))]
		for i, v := range vector {
			rest[i] = float32(2 * math.Cos(float64(v+last)))
		}
		rest, last = rest[len(vector):], last+vector[len(vector)-1]
	}
	return !r.overran()
}

func (f *floor0) apply(spectrum []float32, c *curve) {
	stretches := f.stretches[0]
	if int(stretches[len(stretches)-1].end) != len(spectrum) {
		stretches = f.stretches[1]
	}
	cosines, line := c.cosines[:f.order], 0
	for _, s := range stretches {
		p, q, w := float32(0.5), float32(0.5), s.cosine
		for i := 1; i < len(cosines); i += 2 {
			p, q = p*(w-cosines[i]), q*(w-cosines[i-1])
		}
		if f.order%2 == 1 {
			q *= w - cosines[f.order-1]
			p, q = p*(p*(4-float32(w*w))), q*q
		} else {
			p, q = p*(p*(2-w)), q*(q*(2+w))
		}
		gain := float32(math.Exp(decibel * (c.amplitude/math.Sqrt(float64(p+q)) - f.offset)))
		for ; line < int(s.end); line++ {
			spectrum[line] *= gain
		}
	}
}
