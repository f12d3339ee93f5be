package meshopt

import (
	"fmt"
	"math/bits"
	"slices"
)

const (
	maxStride = 256
	maxBlock  = 256 // elements
	groupSize = 16
	// maxRatio is how far a stream can expand: one control byte for four bytes of a block that does not change.
	maxRatio = 4 * maxBlock
)

// The bits that each delta of a group takes, by the group's two bits in the header.
var (
	version0Widths = [4]int{0, 2, 4, 8}
	version1Widths = [2][4]int{{0, 1, 2, 4}, {1, 2, 4, 8}}
)

// attributes decodes blocks of elements. A block holds a plane of deltas for each
// byte of the element, and four planes are a channel.
func attributes(dst, src []byte, stride int) error {
	channels := stride / 4
	tail, leastTail := stride, 32
	version1 := src[0] == 0xa1
	if version1 {
		tail, leastTail = stride+channels, 24
	} else if src[0] != 0xa0 {
		return unknownHeader(src[0])
	}
	if len(src) < 1+max(tail, leastTail) {
		return errShort
	}
	in := &input{rest: src[1 : len(src)-max(tail, leastTail)]}
	previous, modes := src[len(src)-tail:][:stride], zeros[:channels]
	if version1 {
		modes = src[len(src)-channels:]
	}
	if i := slices.IndexFunc(modes, func(mode byte) bool { return mode > 1 && mode&15 != 2 }); i >= 0 {
		return fmt.Errorf("the compressed data has the unknown channel mode %#02x", modes[i])
	}
	var planes [4][maxBlock]byte
	for block := range slices.Chunk(dst, stride*min(8192/stride&^(groupSize-1), maxBlock)) {
		count := len(block) / stride
		var controls []byte
		if version1 {
			controls = in.take(channels)
		}
		for channel, mode := range modes {
			for i := range planes {
				if version1 {
					in.controlledPlane(&planes[i], count, controls[channel]>>(2*i)&3)
				} else {
					in.plane(&planes[i], count, &version0Widths)
				}
			}
			accumulate(block[4*channel:], stride, le.Uint32(previous[4*channel:]), &planes, count, mode)
		}
		if previous = block[len(block)-stride:]; in.short {
			break
		}
	}
	return in.finish()
}

func (in *input) controlledPlane(deltas *[maxBlock]byte, count int, control byte) {
	const allZero, literal = 2, 3
	switch control {
	case allZero:
		clear(deltas[:count])
	case literal:
		copy(deltas[:], in.take(count))
	default:
		in.plane(deltas, count, &version1Widths[control])
	}
}

func (in *input) plane(deltas *[maxBlock]byte, count int, widths *[4]int) {
	groups := (count + groupSize - 1) / groupSize
	header := in.take((groups + 3) / 4)
	for g := range groups {
		in.group((*[groupSize]byte)(deltas[g*groupSize:]), widths[header[g/4]>>(g%4*2)&3])
	}
}

// group reads deltas of so many bits. One with all of them set is in a byte that follows the group.
func (in *input) group(deltas *[groupSize]byte, width int) {
	packed := in.take(groupSize * width / 8)
	switch width {
	case 0:
		clear(deltas[:])
		return
	case 8:
		copy(deltas[:], packed)
		return
	}
	escape := byte(1)<<width - 1
	for i := range deltas {
		bit := i * width
		shift := 8 - width - bit%8
		if width == 1 { // these alone begin at the low end
			shift = bit % 8
		}
		if deltas[i] = packed[bit/8] >> shift & escape; deltas[i] == escape {
			deltas[i] = in.byte()
		}
	}
}

// accumulate writes one channel of a block's elements, starting from the value of the element before.
func accumulate(dst []byte, stride int, value uint32, planes *[4][maxBlock]byte, count int, mode byte) {
	const byBytes, byHalves = 0, 1
	for i := range count {
		a, b, c, d := planes[0][i], planes[1][i], planes[2][i], planes[3][i]
		switch mode {
		case byBytes:
			value = join(byte(value)+unzigzag(a), byte(value>>8)+unzigzag(b), byte(value>>16)+unzigzag(c), byte(value>>24)+unzigzag(d))
		case byHalves:
			low, high := uint16(value)+unzigzag(uint16(a)|uint16(b)<<8), uint16(value>>16)+unzigzag(uint16(c)|uint16(d)<<8)
			value = uint32(low) | uint32(high)<<16
		default:
			value ^= bits.RotateLeft32(join(a, b, c, d), -int(mode>>4))
		}
		le.PutUint32(dst[i*stride:], value)
	}
}

func join(a, b, c, d byte) uint32 { return uint32(a) | uint32(b)<<8 | uint32(c)<<16 | uint32(d)<<24 }
