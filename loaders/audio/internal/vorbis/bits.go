package vorbis

import (
	"encoding/binary"
	"math/bits"
)

// padding is how many zeros follow a packet's copy, so that a read just past its end needs no care.
const padding = 16

// A bitReader reads a packet from each byte's lowest bit up. Past the end it gives zeros.
type bitReader struct {
	data    []byte
	at, end uint64 // in bits; at stays within a codeword of end
}

func (r *bitReader) load(packet []byte) {
	var zeros [padding]byte
	r.data, r.at, r.end = append(append(r.data[:0], packet...), zeros[:]...), 0, 8*uint64(len(packet))
}

// peek returns at least 57 bits.
func peek(data []byte, at uint64) uint64 {
	i := at >> 3
	return binary.LittleEndian.Uint64(data[i:i+8:i+8]) >> (at & 7)
}

func (r *bitReader) overran() bool { return r.at > r.end }

func (r *bitReader) skip(n uint64) { r.at = min(r.at+n, r.end+1) }

// holds reports whether so many bits are left.
func (r *bitReader) holds(n int64) bool { return r.at+uint64(n) <= r.end }

// wide reads up to 57 bits.
func (r *bitReader) wide(n int) uint64 {
	v := peek(r.data, r.at) & (1<<n - 1)
	r.skip(uint64(n))
	return v
}

// read reads up to 31 bits.
func (r *bitReader) read(n int) int { return int(r.wide(n)) }

func (r *bitReader) flag() bool { return r.wide(1) == 1 }

// width is the number of bits that hold n.
func width(n int) int { return bits.Len(uint(n)) }
