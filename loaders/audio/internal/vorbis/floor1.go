package vorbis

import (
	"cmp"
	"slices"
)

// mostPoints is the specification's limit on the corners of a floor.
const mostPoints = 65

// floor1 is a line through points, on a scale of decibels.
type floor1 struct {
	partitions  []*pointClass
	points      []point // in the order in which they are coded
	leftToRight []uint8
	multiplier  int32
	ceiling     int32 // heights lie below it
	gains       *[256]float32
}

// A pointClass says how a few points in a row are coded.
type pointClass struct {
	size, choiceBits int
	chooser          *codebook
	books            [8]*codebook // nil for a point that keeps its prediction
}

// A point's height is predicted from the nearest earlier points on each side.
type point struct {
	x           int32
	left, right uint8
}

func (p *parser) floor1() *floor1 {
	var numbers []int
	classCount := 0
	for range p.read(5) {
		numbers = append(numbers, p.read(4))
		classCount = max(classCount, numbers[len(numbers)-1]+1)
	}
	classes := make([]pointClass, classCount)
	for i := range classes {
		classes[i] = p.pointClass()
	}
	f := &floor1{multiplier: int32(p.read(2) + 1), gains: floorGains()}
	f.ceiling = [...]int32{256, 128, 86, 64}[f.multiplier-1]
	xBits := p.read(4)
	f.points = []point{{x: 0}, {x: 1 << xBits}}
	for _, number := range numbers {
		f.partitions = append(f.partitions, &classes[number])
		for range classes[number].size {
			if !f.addPoint(int32(p.read(xBits))) {
				p.fail("a floor has too many points, or two in one place")
			}
		}
	}
	for i := range f.points {
		f.leftToRight = append(f.leftToRight, uint8(i))
	}
	slices.SortFunc(f.leftToRight, func(a, b uint8) int { return cmp.Compare(f.points[a].x, f.points[b].x) })
	return f
}

func (p *parser) pointClass() pointClass {
	c := pointClass{size: p.read(3) + 1, choiceBits: p.read(2)}
	if c.choiceBits > 0 {
		c.chooser = pick(p, p.books, p.read(8), "codebook")
	}
	for i := range 1 << c.choiceBits {
		if number := p.read(8); number > 0 {
			c.books[i] = pick(p, p.books, number-1, "codebook")
		}
	}
	return c
}

func (f *floor1) addPoint(x int32) bool {
	added := point{x: x, left: 0, right: 1}
	for i, other := range f.points {
		switch {
		case other.x == x || i+1 == mostPoints:
			return false
		case other.x < x && other.x > f.points[added.left].x:
			added.left = uint8(i)
		case other.x > x && other.x < f.points[added.right].x:
			added.right = uint8(i)
		}
	}
	f.points = append(f.points, added)
	return true
}

func (f *floor1) read(r *bitReader, c *curve) bool {
	if !r.flag() {
		return false
	}
	heightBits := width(int(f.ceiling - 1))
	c.heights[0], c.heights[1] = int32(r.read(heightBits)), int32(r.read(heightBits))
	rest := c.heights[2:]
	for _, class := range f.partitions {
		choices := 0
		if class.chooser != nil {
			choices = class.chooser.number(r)
		}
		for i := range class.size {
			rest[i] = 0
			if book := class.books[choices&(1<<class.choiceBits-1)]; book != nil {
				rest[i] = int32(book.number(r))
			}
			choices >>= class.choiceBits
		}
		rest = rest[class.size:]
	}
	f.resolve(c)
	return !r.overran()
}

// resolve turns the coded differences from each point's prediction into heights.
func (f *floor1) resolve(c *curve) {
	c.drawn[0], c.drawn[1] = true, true
	for i := 2; i < len(f.points); i++ {
		p := f.points[i]
		x0, y0 := f.points[p.left].x, c.heights[p.left]
		predicted := y0 + (c.heights[p.right]-y0)*(p.x-x0)/(f.points[p.right].x-x0)
		coded, below, above := c.heights[i], predicted, f.ceiling-predicted
		height := predicted + (coded>>1 ^ -(coded & 1))
		if coded != 0 && coded >= 2*min(below, above) { // one side has run out of room
			if height = coded; above <= below {
				height = f.ceiling - 1 - coded
			}
		}
		c.heights[i] = min(max(height, 0), 255)
		if c.drawn[i] = coded != 0; coded != 0 {
			c.drawn[p.left], c.drawn[p.right] = true, true
		}
	}
}

func (f *floor1) apply(spectrum []float32, c *curve) {
	level := func(i uint8) int64 { return int64(min(c.heights[i]*f.multiplier, 255)) }
	x0, y0 := 0, level(0)
	for _, i := range f.leftToRight[1:] {
		if !c.drawn[i] {
			continue
		}
		x1, y1 := int(f.points[i].x), level(i)
		// With 32 bits of fraction, these steps give exactly the specification's whole-number line.
		run, y := int64(x1-x0), y0<<32
		step := (max(y1-y0, y0-y1)<<32 + run - 1) / run
		if y1 < y0 {
			y, step = y+1<<32-1, -step
		}
		scaleAlong(spectrum[x0:min(x1, len(spectrum))], f.gains, y, step)
		if x0, y0 = x1, y1; x0 >= len(spectrum) {
			return
		}
	}
	scaleAlong(spectrum[x0:], f.gains, y0<<32, 0)
}

func scaleAlong(spectrum []float32, gains *[256]float32, y, step int64) {
	for i := range spectrum {
		spectrum[i] *= gains[uint8(y>>32)]
		y += step
	}
}
