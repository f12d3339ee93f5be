package fonts

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"math/bits"
	"slices"
	"strconv"

	"github.com/larder-go/larder/internal/textenc"
)

const (
	binaryMagic   = "BMF"
	binaryVersion = 3

	blockInfo, blockCommon, blockPages, blockChars, blockKerning = 1, 2, 3, 4, 5
	infoSize, commonSize, charSize, kerningSize                  = 14, 15, 20, 10

	// The format's description counts bits from the most significant one. A
	// generator that counts from the least sets the reserved ones.
	bitUnicode, bitItalic, bitBold, bitsReserved = 0x40, 0x20, 0x10, 0x07
)

func u16(b []byte) int { return int(binary.LittleEndian.Uint16(b)) }
func i16(b []byte) int { return int(int16(binary.LittleEndian.Uint16(b))) }
func id(b []byte) rune { return rune(binary.LittleEndian.Uint32(b)) }

func (d *description) readBinary(data []byte) error {
	data = data[len(binaryMagic):]
	if len(data) == 0 {
		return errCutShort
	}
	if data[0] != binaryVersion {
		return fmt.Errorf("binary BMFont version %d is not supported; export it again as version %d", data[0], binaryVersion)
	}
	const headerSize = 5
	for data = data[1:]; len(data) > 0; {
		if len(data) < headerSize {
			return errCutShort
		}
		kind, size := data[0], binary.LittleEndian.Uint32(data[1:])
		if data = data[headerSize:]; int64(size) > int64(len(data)) {
			return errCutShort
		}
		if err := d.readBlock(kind, data[:size]); err != nil {
			return err
		}
		data = data[size:]
	}
	return nil
}

func (d *description) readBlock(kind byte, b []byte) error {
	switch {
	case kind == blockInfo && len(b) >= infoSize:
		return d.readInfoBlock(b)
	case kind == blockCommon && len(b) >= commonSize:
		d.hasCommon = true
		d.LineHeight, d.Base, d.Packed = u16(b), u16(b[2:]), b[10] != 0
		d.Contents = [4]int{int(b[11]), int(b[12]), int(b[13]), int(b[14])}
	case kind == blockPages:
		return d.readPagesBlock(b)
	case kind == blockChars && len(b)%charSize == 0:
		for c := range slices.Chunk(b, charSize) {
			err := d.addGlyph(id(c), Glyph{
				Rect:     image.Rect(0, 0, u16(c[8:]), u16(c[10:])).Add(image.Pt(u16(c[4:]), u16(c[6:]))),
				Offset:   image.Pt(i16(c[12:]), i16(c[14:])),
				Advance:  i16(c[16:]),
				Page:     int(c[18]),
				Channels: c[19],
			}, nil)
			if err != nil {
				return err
			}
		}
	case kind == blockKerning && len(b)%kerningSize == 0:
		for k := range slices.Chunk(b, kerningSize) {
			if err := d.addKerning(Pair{id(k), id(k[4:])}, i16(k[8:]), nil); err != nil {
				return err
			}
		}
	case blockInfo <= kind && kind <= blockKerning:
		return fmt.Errorf("a block of type %d cannot be %d bytes long", kind, len(b))
	}
	return nil
}

func (d *description) readInfoBlock(b []byte) error {
	flags := b[2]
	if flags&bitsReserved != 0 && flags&bits.Reverse8(bitsReserved) == 0 {
		flags = bits.Reverse8(flags)
	}
	d.Size, d.Bold, d.Italic = i16(b), flags&bitBold != 0, flags&bitItalic != 0
	if flags&bitUnicode == 0 {
		d.charset = strconv.Itoa(int(b[3]))
	}
	d.Padding = [4]int{int(b[7]), int(b[8]), int(b[9]), int(b[10])}
	d.Spacing, d.Outline = image.Pt(int(b[11]), int(b[12])), int(b[13])
	name, _, _ := bytes.Cut(b[infoSize:], []byte{0})
	name, err := textenc.Decode(name)
	d.Name = string(name)
	return err
}

func (d *description) readPagesBlock(b []byte) error {
	for file := range bytes.FieldsFuncSeq(b, func(r rune) bool { return r == 0 }) {
		file, err := textenc.Decode(file)
		if err == nil {
			err = d.addPage(len(d.pageFiles), string(file))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
