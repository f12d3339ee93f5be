package ase

import (
	"encoding/binary"
	"image"
	"image/color"
	"strings"
)

// fields reads the format's little-endian values. Past the end it gives zeros
// and sets short, so that callers read like the format and check once.
type fields struct {
	rest  []byte
	short bool
}

// take returns the next n bytes, or nil if there are fewer.
func (f *fields) take(n int64) []byte {
	if n < 0 || n > int64(len(f.rest)) {
		f.rest, f.short = nil, true
		return nil
	}
	taken := f.rest[:n]
	f.rest = f.rest[n:]
	return taken
}

func (f *fields) unsigned(size int64) uint64 {
	var whole [8]byte
	copy(whole[:], f.take(size))
	return binary.LittleEndian.Uint64(whole[:])
}

func (f *fields) signed(size int64) int64 {
	spare := 64 - 8*size
	return int64(f.unsigned(size)) << spare >> spare
}

func (f *fields) byte() int     { return int(f.unsigned(1)) }
func (f *fields) word() int     { return int(f.unsigned(2)) }
func (f *fields) int16() int    { return int(f.signed(2)) }
func (f *fields) dword() uint32 { return uint32(f.unsigned(4)) }

func (f *fields) text() string {
	return strings.ToValidUTF8(string(f.take(int64(f.word()))), "\uFFFD")
}

func (f *fields) color() color.NRGBA {
	c := f.dword()
	return color.NRGBA{R: uint8(c), G: uint8(c >> 8), B: uint8(c >> 16), A: uint8(c >> 24)}
}

// point reads two 32-bit numbers, and keeps them small enough that sums fit any int.
func (f *fields) point() image.Point {
	coordinate := func() int { return int(min(max(f.signed(4), -1<<29), 1<<29)) }
	return image.Pt(coordinate(), coordinate())
}

func (f *fields) rectangle() image.Rectangle {
	corner, size := f.point(), f.point()
	return image.Rectangle{Max: size}.Add(corner)
}
