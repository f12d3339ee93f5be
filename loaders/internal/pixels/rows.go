package pixels

import "encoding/binary"

// Each function here lets a vector kernel convert as many whole vectors as it
// can, and does the rest itself.

const opaque = 0xff << 24

var le = binary.LittleEndian

// Premultiply fills dst from the straight pixels of src, rounding as image/draw
// does. They may be the same slice.
func Premultiply(dst, src []byte) {
	src = src[:len(dst)]
	for i := premultiplyVectors(dst, src); i+4 <= len(dst); i += 4 {
		p := le.Uint32(src[i : i+4])
		switch a := p >> 24; a {
		case 0:
			p = 0
		case 0xff:
		default:
			// For every colour c and alpha a, c*a*33025>>23 equals c*a*0x101/0xff>>8.
			scale := a * 33025
			p = p&0xff*scale>>23 | p>>8&0xff*scale>>23<<8 | p>>16&0xff*scale>>23<<16 | a<<24
		}
		le.PutUint32(dst[i:i+4], p)
	}
}

// CopyOpaque fills dst from src with every alpha at its maximum.
func CopyOpaque(dst, src []byte) {
	src = src[:len(dst)]
	for i := copyOpaqueVectors(dst, src); i+4 <= len(dst); i += 4 {
		le.PutUint32(dst[i:i+4], le.Uint32(src[i:i+4])|opaque)
	}
}

// FromRGB fills dst with opaque pixels from three bytes each.
func FromRGB(dst, src []byte) {
	for i := widenVectors(dst, src, 3) / 4; i < len(dst)/4; i++ {
		s := src[3*i : 3*i+3]
		le.PutUint32(dst[4*i:4*i+4], uint32(le.Uint16(s))|uint32(s[2])<<16|opaque)
	}
}

// FromGreyAlpha fills dst with straight pixels from two bytes each.
func FromGreyAlpha(dst, src []byte) {
	for i := widenVectors(dst, src, 2) / 4; i < len(dst)/4; i++ {
		s := src[2*i : 2*i+2]
		le.PutUint32(dst[4*i:4*i+4], uint32(s[0])*0x010101|uint32(s[1])<<24)
	}
}

// Palette holds 256 pixels.
type Palette [4 * 256]byte

// FromIndices fills dst from indices of depth bits, packed highest first.
func FromIndices(dst, src []byte, depth int, p *Palette) {
	if depth == 8 {
		for ; len(dst) >= 16 && len(src) >= 4; dst, src = dst[16:], src[4:] {
			le.PutUint64(dst, p.at(src[0])|p.at(src[1])<<32)
			le.PutUint64(dst[8:], p.at(src[2])|p.at(src[3])<<32)
		}
	}
	for _, packed := range src {
		bits := uint(packed)
		for left := 8; left > 0 && len(dst) >= 4; left, dst = left-depth, dst[4:] {
			bits = bits & 0xff << (depth & 15)
			le.PutUint32(dst, uint32(p.at(byte(bits>>8))))
		}
	}
}

func (p *Palette) at(index byte) uint64 { return uint64(le.Uint32(p[4*int(index):])) }
