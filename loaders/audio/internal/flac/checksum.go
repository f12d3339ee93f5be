package flac

import (
	"encoding/binary"
	"math/bits"
)

// checksumHolds reports whether a frame, its CRC-16 included, is a multiple of the CRC's polynomial.
//
// That is x^16+x^15+x^2+1, the product of x+1 and x^15+x+1. Multiples of the first have an even number
// of ones. Modulo the second, x^64 is x^8+x^4 and x^128 is x^16+x^8, so shifts do the work of a table.
func checksumHolds(frame []byte) bool {
	var high, low uint64
	for _, b := range frame[:len(frame)%8] {
		low = low<<8 | uint64(b)
	}
	parity := low
	for frame = frame[len(frame)%8:]; len(frame) >= 8; frame = frame[8:] {
		word := binary.BigEndian.Uint64(frame)
		parity ^= word
		high, low = low^high>>48^high>>56, word^high<<16^high<<8
	}
	high = remainder(high)
	return bits.OnesCount64(parity)%2 == 0 && remainder(high<<8^high<<4^low) == 0
}

// remainder divides by x^15+x+1.
func remainder(v uint64) uint64 {
	for v>>15 != 0 {
		v = v&(1<<15-1) ^ v>>15 ^ v>>15<<1
	}
	return v
}
