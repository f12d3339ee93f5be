// Package meshopt decodes the buffer views of EXT_meshopt_compression and of its
// successor KHR_meshopt_compression. It is safe for concurrent use.
package meshopt

import (
	"encoding/binary"
	"errors"
	"fmt"
)

var (
	errShort   = errors.New("the compressed data ends early")
	errSurplus = errors.New("the compressed data is longer than its count")

	le = binary.LittleEndian
)

// Decode returns count elements of stride bytes. The caller bounds their product.
func Decode(src []byte, count, stride int, mode, filter string) ([]byte, error) {
	var decode func(dst, src []byte, stride int) error
	suits := stride == 2 || stride == 4
	switch mode {
	case "ATTRIBUTES":
		decode, suits = attributes, stride%4 == 0 && 4 <= stride && stride <= maxStride
	case "TRIANGLES":
		decode, suits = triangles, suits && count%3 == 0
	case "INDICES":
		decode = indices
	default:
		return nil, fmt.Errorf("%w: the mode %.20q", errors.ErrUnsupported, mode)
	}
	if !suits {
		return nil, fmt.Errorf("%d elements of %d bytes do not suit the mode %s", count, stride, mode)
	}
	unfilter, err := filterOf(filter, stride)
	if err != nil {
		return nil, err
	}
	if len(src) == 0 || int64(count)*int64(stride) > maxRatio*int64(len(src)) {
		return nil, errShort
	}
	dst := make([]byte, count*stride)
	if err := decode(dst, src, stride); err != nil {
		return nil, err
	}
	unfilter(dst)
	return dst, nil
}

func unknownHeader(header byte) error {
	return fmt.Errorf("the compressed data begins with %#02x: it is corrupt, or of an unknown version", header)
}

// input is the part of a stream between its header and its tail. Past its end it gives zeros, and sets short.
type input struct {
	rest  []byte
	short bool
}

var zeros [maxBlock]byte

// take returns the next n bytes, at most maxBlock.
func (in *input) take(n int) []byte {
	if n > len(in.rest) {
		in.rest, in.short = nil, true
		return zeros[:n]
	}
	taken := in.rest[:n]
	in.rest = in.rest[n:]
	return taken
}

func (in *input) byte() byte { return in.take(1)[0] }

func (in *input) varint() (v uint32) {
	for shift := 0; shift < 35; shift += 7 {
		b := in.byte()
		if v |= uint32(b&0x7f) << shift; b < 0x80 {
			break
		}
	}
	return v
}

// finish checks that the stream held just what was read.
func (in *input) finish() error {
	switch {
	case in.short:
		return errShort
	case len(in.rest) > 0:
		return errSurplus
	}
	return nil
}

func unzigzag[T uint8 | uint16 | uint32](v T) T { return v>>1 ^ -(v & 1) }
