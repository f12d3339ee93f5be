package vorbis

import (
	"math"
	"math/bits"
	"sync"
)

// Tables are made on first use and shared by all decoders.
var (
	gains     [256]float32
	makeGains sync.Once

	transforms [mostBlockBits + 1]struct {
		once sync.Once
		transform
	}
)

// floorGains returns the specification's table, which spans 140 dB in 256 steps.
func floorGains() *[256]float32 {
	makeGains.Do(func() {
		for i := range gains {
			gains[i] = float32(math.Exp(decibel * 140 / 256 * float64(i-255)))
		}
	})
	return &gains
}

// transformFor returns the transform of a block with so many lines.
func transformFor(lines int) *transform {
	t := &transforms[width(lines)]
	t.once.Do(func() { t.init(lines) })
	return &t.transform
}

// A transform holds the tables for one size of block.
type transform struct {
	window []float32 // the rising half
	// The DCT-IV is a Fourier transform of half as many points, each turned before and after.
	turnRe, turnIm []float32
	rootRe, rootIm []float32 // of unity, clockwise
	reversed       []uint16  // each point's number with its bits backwards
}

func (t *transform) init(lines int) {
	points := lines / 2
	t.window, t.reversed = make([]float32, lines), make([]uint16, points)
	for i := range t.window {
		sine := math.Sin((float64(i) + 0.5) / float64(lines) * math.Pi / 2)
		t.window[i] = float32(math.Sin(math.Pi / 2 * sine * sine))
	}
	for _, table := range []*[]float32{&t.turnRe, &t.turnIm, &t.rootRe, &t.rootIm} {
		*table = make([]float32, points)
	}
	for i := range points {
		sin, cos := math.Sincos(-math.Pi * (float64(i) + 0.125) / float64(lines))
		t.turnRe[i], t.turnIm[i] = float32(cos), float32(sin)
		sin, cos = math.Sincos(-2 * math.Pi * float64(i) / float64(points))
		t.rootRe[i], t.rootIm[i] = float32(cos), float32(sin)
		t.reversed[i] = bits.Reverse16(uint16(i)) >> (16 - width(points-1))
	}
}
