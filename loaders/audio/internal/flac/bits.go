package flac

import (
	"encoding/binary"
	"math/bits"
)

// A bitReader reads from the highest bit down. Past the end it gives zeros.
type bitReader struct {
	data []byte
	at   uint64 // in bits
}

// peekBits is how many bits of peek's result are sure to be valid.
const peekBits = 57

func (r *bitReader) peek() uint64 {
	if i := r.at / 8; i+8 <= uint64(len(r.data)) {
		return binary.BigEndian.Uint64(r.data[i:]) << (r.at % 8)
	}
	return r.peekNearEnd()
}

func (r *bitReader) peekNearEnd() uint64 {
	var padded [8]byte
	copy(padded[:], r.data[min(r.at/8, uint64(len(r.data))):])
	return binary.BigEndian.Uint64(padded[:]) << (r.at % 8)
}

func (r *bitReader) overran() bool { return r.at > 8*uint64(len(r.data)) }

func (r *bitReader) unsigned(n int) int {
	v := r.peek() >> (64 - n)
	r.at += uint64(n)
	return int(v)
}

func (r *bitReader) signed(n int) int64 {
	if n == 0 {
		return 0
	}
	v := int64(r.peek()) >> (64 - n)
	r.at += uint64(n)
	return v
}

// unary counts the zeros before the next one.
func (r *bitReader) unary() (count uint64) {
	for !r.overran() {
		if zeros := uint64(bits.LeadingZeros64(r.peek())); zeros < peekBits {
			r.at += zeros + 1
			return count + zeros
		}
		r.at += peekBits
		count += peekBits
	}
	return count
}
