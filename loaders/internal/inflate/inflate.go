// Package inflate expands a zlib stream (RFC 1950, RFC 1951) whose size is known
// beforehand. With all input and all output in memory there is no window to
// maintain and no state to suspend, which is where a streaming reader's time goes.
package inflate

import (
	"encoding/binary"
	"errors"
)

// The ways in which a stream can be wrong.
var (
	ErrCorrupt  = errors.New("the compressed data is corrupt")
	ErrShort    = errors.New("the compressed data ends early")
	ErrChecksum = errors.New("the compressed data has a wrong checksum")
	// ErrSurplus means that the output is full and the stream goes on.
	ErrSurplus = errors.New("the compressed data is longer than declared")
)

// MaxRatio bounds how far a stream can expand: 258 bytes for two bits.
const MaxRatio = 1032

const (
	storedBlock = iota
	fixedBlock
	dynamicBlock
)

// Decoder holds the tables for one stream at a time. The zero value is ready for use.
type Decoder struct {
	cursor
	dynamic codes
}

// cursor is a position in both buffers. The assembly loop shares it.
type cursor struct {
	src, dst []byte
	in, out  int    // in runs past len(src) once refill has padded with zeros
	bits     uint64 // unread input, next bit lowest
	count    uint   // how many of bits are accounted for by in
}

// Zlib fills dst from the stream at the start of src and verifies its checksum.
func (d *Decoder) Zlib(dst, src []byte) error {
	if len(src) < 2 {
		return ErrShort
	}
	const deflate, presetDictionary = 8, 0x20
	if src[0]&15 != deflate || src[0]>>4 > 7 || src[1]&presetDictionary != 0 || binary.BigEndian.Uint16(src)%31 != 0 {
		return ErrCorrupt
	}
	d.cursor = cursor{src: src, dst: dst, in: 2}
	defer func() { d.cursor = cursor{} }()

	err := d.blocks()
	d.alignToByte()
	switch {
	case d.in > len(src):
		return ErrShort // whatever else went wrong, it came from the padding
	case err != nil:
		return err
	case d.out < len(dst) || len(src)-d.in < 4:
		return ErrShort
	case binary.BigEndian.Uint32(src[d.in:]) != checksum(dst):
		return ErrChecksum
	}
	return nil
}

func (d *Decoder) blocks() error {
	for last := false; !last; {
		d.refill()
		last = d.take(1) == 1
		var err error
		switch d.take(2) {
		case storedBlock:
			err = d.copyStored()
		case fixedBlock:
			err = d.expand(fixedCodes())
		case dynamicBlock:
			if err = d.readCodes(&d.dynamic); err == nil {
				err = d.expand(&d.dynamic)
			}
		default:
			err = ErrCorrupt
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *cursor) copyStored() error {
	c.refill()
	c.take(c.count % 8)
	size, complement := int(c.take(16)), int(c.take(16))
	c.alignToByte()
	if size^complement != 0xffff {
		return ErrCorrupt
	}
	if size > len(c.src)-c.in {
		return ErrShort
	}
	n := copy(c.dst[c.out:], c.src[c.in:c.in+size])
	c.in += n
	c.out += n
	if n < size {
		return ErrSurplus
	}
	return nil
}

// refill makes at least 56 bits available, enough for a length and a distance.
func (c *cursor) refill() {
	var word uint64
	if c.in <= len(c.src)-8 {
		word = binary.LittleEndian.Uint64(c.src[c.in:])
	} else {
		for i := len(c.src) - 1; i >= c.in; i-- {
			word = word<<8 | uint64(c.src[i])
		}
	}
	c.bits |= word << (c.count & 63)
	c.in += int(63-c.count) >> 3
	c.count |= 56
}

func (c *cursor) take(n uint) uint {
	v := c.bits & (1<<(n&63) - 1)
	c.bits >>= n & 63
	c.count -= n
	return uint(v)
}

// alignToByte drops the rest of the current byte and gives whole unread ones back.
func (c *cursor) alignToByte() {
	c.in -= int(c.count / 8)
	c.bits, c.count = 0, 0
}
