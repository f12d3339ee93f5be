package jpeg

import "encoding/binary"

func (p *plane) row(y int) []byte {
	return p.samples[(min(max(y, 0), p.height-1)-p.top)*p.stride:][:p.width]
}

// fullRow returns a component's values for row y of the picture. A halved axis is
// interpolated 3:1; other ratios repeat their samples. The rounding alternates, so
// that it has no bias.
func (f *frame) fullRow(p *plane, y int) []byte {
	near, out := p.row(y*p.v/f.maxV), p.stretched
	wholeAcross, halfAcross := p.h == f.maxH, 2*p.h == f.maxH && p.width > 2
	wholeDown, halfDown := p.v == f.maxV, 2*p.v == f.maxV
	switch {
	case wholeAcross && wholeDown:
		return near
	case wholeAcross && halfDown:
		for x, far := range p.row(y/2 + y%2*2 - 1) {
			out[x] = byte((3*int(near[x]) + int(far) + 1 + y&1) >> 2)
		}
	case halfAcross && wholeDown:
		double(out, near, near, 4, 8)
	case halfAcross && halfDown:
		double(out, near, p.row(y/2+y%2*2-1), 8, 7)
	default:
		for x := range f.width {
			out[x] = near[x*p.h/f.maxH]
		}
	}
	return out
}

// double mixes two rows 3:1, and stretches the mix to twice its width.
func double(dst, near, far []byte, evenBias, oddBias int) {
	last := len(near) - 1
	dst[0] = byte((4*(3*int(near[0])+int(far[0])) + evenBias) >> 4)
	dst[2*last+1] = byte((4*(3*int(near[last])+int(far[last])) + oddBias) >> 4)
	if between := dst[1 : 2*last+1]; !interpolateVectors(between, near, far, oddBias, evenBias) {
		interpolate(between, near, far, oddBias, evenBias)
	}
}

// interpolate writes two samples between each two of the mix. It takes four at a
// time, in the quarters of a word.
func interpolate(dst, near, far []byte, leftBias, rightBias int) {
	const quarters = 0x0001_0001_0001_0001
	leftBiases, rightBiases := uint64(leftBias)*quarters, uint64(rightBias)*quarters
	far = far[:len(near)]
	x := 0
	for ; x < len(near)-4; x += 4 {
		n, f := near[x:x+5:x+5], far[x:x+5:x+5]
		left := 3*widen(n) + widen(f)
		right := left>>16 | (3*uint64(n[4])+uint64(f[4]))<<48
		binary.LittleEndian.PutUint64(dst[2*x:2*x+8:2*x+8],
			(3*left+right+leftBiases)>>4&(0xff*quarters)|(3*right+left+rightBiases)<<4&(0xff00*quarters))
	}
	for ; x < len(near)-1; x++ {
		left, right := 3*int(near[x])+int(far[x]), 3*int(near[x+1])+int(far[x+1])
		dst[2*x], dst[2*x+1] = byte((3*left+right+leftBias)>>4), byte((3*right+left+rightBias)>>4)
	}
}

func widen(four []byte) uint64 {
	v := uint64(binary.LittleEndian.Uint32(four))
	v = (v | v<<16) & 0x0000ffff_0000ffff
	return (v | v<<8) & 0x00ff00ff_00ff00ff
}
