// Package packed stores pixels in a form that is read back at nearly the speed of
// a memory copy. It is a byte-aligned LZ77 that takes only long repeats: the flat,
// empty and tiled areas of a picture. Short ones save little and cost the most time.
//
// The form is a sequence of steps, each three uvarints and some pixels: how many
// pixels follow as they are, how many then repeat earlier ones, and from how far back.
package packed

import (
	"encoding/binary"
	"errors"
	"slices"
)

// ErrCorrupt reports data that [Append] did not write for that many pixels.
var ErrCorrupt = errors.New("packed pixels are corrupt")

const (
	pixelSize = 4
	minRepeat = 16 * pixelSize
	probeStep = minRepeat / 2 // a repeat is found from its middle, so most places need no look
	hashBits  = 12

	typicalStepSize = 6
)

var le = binary.LittleEndian

// Append packs pix, whose rows are stride bytes apart, onto out.
func Append(out, pix []byte, stride int) []byte {
	// Finding the steps first lets out grow once, by no more than is needed.
	steps := findSteps(pix, stride)
	size := 0
	for _, s := range steps {
		size += s.literal + typicalStepSize
	}
	out = slices.Grow(out, size+3*binary.MaxVarintLen64)
	for _, s := range steps {
		for _, n := range [...]int{s.literal, s.length, s.distance} {
			out = binary.AppendUvarint(out, uint64(n/pixelSize))
		}
		out = append(out, pix[:s.literal]...)
		pix = pix[s.literal+s.length:]
	}
	return out
}

// step counts in bytes.
type step struct{ literal, length, distance int }

func findSteps(pix []byte, stride int) (steps []step) {
	var seen [1 << hashBits]int
	start := 0
	for at := pixelSize; at+probeStep <= len(pix); {
		first, last := ends(pix, at)
		slot := &seen[(first*0x9e3779b97f4a7c15^last)*0xff51afd7ed558ccd>>(64-hashBits)]
		var begin, end, distance int
		for _, d := range [...]int{pixelSize, stride, at - *slot} {
			if d > at || d == distance || end-begin >= 8*minRepeat {
				continue
			}
			if f, l := ends(pix, at-d); (f^first)|(l^last) == 0 {
				if b, e := extend(pix, max(start, d), at, d); e-b > end-begin {
					begin, end, distance = b, e, d
				}
			}
		}
		*slot = at
		if end-begin < minRepeat {
			at += probeStep
			continue
		}
		steps = append(steps, step{begin - start, end - begin, distance})
		start, at = end, end
	}
	if start < len(pix) {
		steps = append(steps, step{literal: len(pix) - start})
	}
	return steps
}

// ends returns the first and last two pixels of one probe.
func ends(pix []byte, at int) (first, last uint64) {
	probe := pix[at : at+probeStep]
	return le.Uint64(probe), le.Uint64(probe[probeStep-8:])
}

// extend finds the stretch around at, from floor on, that repeats what lies distance before it.
func extend(pix []byte, floor, at, distance int) (begin, end int) {
	begin = at
	for begin > floor && le.Uint32(pix[begin-pixelSize:]) == le.Uint32(pix[begin-pixelSize-distance:]) {
		begin -= pixelSize
	}
	ahead := pix[at:]
	for behind := pix[at-distance:]; len(ahead) >= 16 && len(behind) >= 16 && [16]byte(ahead) == [16]byte(behind); {
		ahead, behind = ahead[16:], behind[16:]
	}
	end = len(pix) - len(ahead)
	for end < len(pix) && le.Uint32(pix[end:]) == le.Uint32(pix[end-distance:]) {
		end += pixelSize
	}
	return begin, end
}

// Read fills pix from the start of data and returns the rest of data.
func Read(pix, data []byte) (rest []byte, err error) {
	for at := 0; at < len(pix); {
		var numbers [3]int
		for i := range numbers {
			n, size := binary.Uvarint(data)
			if size <= 0 || n > uint64(len(pix)/pixelSize) {
				return nil, ErrCorrupt
			}
			numbers[i], data = int(n)*pixelSize, data[size:]
		}
		literal, length, distance := numbers[0], numbers[1], numbers[2]
		if literal > len(data) || length > len(pix)-at-literal || distance > at+literal || distance == 0 && length > 0 {
			return nil, ErrCorrupt
		}
		at += copy(pix[at:], data[:literal])
		data = data[literal:]
		repeat(pix[at-distance:at+length], distance)
		at += length
	}
	return data, nil
}

// repeat fills b with copies of its first n bytes.
func repeat(b []byte, n int) {
	if n == pixelSize && le.Uint32(b) == 0 {
		clear(b)
		return
	}
	for n < len(b) {
		n += copy(b[n:], b[:n])
	}
}
