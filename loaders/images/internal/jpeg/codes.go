package jpeg

import (
	"bytes"
	"errors"
	"image"
	"image/jpeg"
	"sync"
)

const (
	longestCode = 16
	lookupBits  = 10
)

// huffmanCodes are a table as the file has it: how many codes there are of each
// length, and then their symbols.
type huffmanCodes []byte

func readHuffmanCodes(tables *[2][4]huffmanCodes, segment []byte) error {
	for len(segment) > longestCode {
		class, id, codes := segment[0]>>4, segment[0]&15, segment[1:]
		size, unused := longestCode, 1
		for _, count := range codes[:longestCode] {
			if size, unused = size+int(count), 2*unused-int(count); unused < 0 {
				break
			}
		}
		if class > 1 || id > 3 || unused < 0 || size > len(codes) {
			return malformed("Huffman table")
		}
		tables[class][id], segment = codes[:size], codes[size:]
	}
	return nil
}

// typicalCodes are those of the standard's annex K, which frames saved from
// Motion JPEG leave out. The standard library's encoder writes exactly these.
var typicalCodes = sync.OnceValue(func() (tables [2][4]huffmanCodes) {
	var file bytes.Buffer
	if jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) == nil {
		if _, segment, ok := bytes.Cut(file.Bytes(), []byte{0xff, markerHuffman}); ok {
			_ = readHuffmanCodes(&tables, segment[2:word(segment)]) // a table left nil is reported as missing
		}
	}
	return tables
})

// An entry tells how to read a code together with the value after it. From the
// bottom, it has their length in 8 bits, the zeros before the value in 4, two flags,
// and in the upper half what turns all those bits, read as a number, into the value.
// That takes away the code and applies the sign, so it depends on one bit past the code.
type entry uint32

const (
	endOfBlock entry = 1 << 14 // the value is the number of blocks that end
	onlyZeros  entry = 1 << 15 // sixteen of them, and the value is zero
)

func (e entry) length() uint { return uint(e & 63) }
func (e entry) zeros() uint  { return uint(e >> 8 & 15) }

// value takes bits that begin, at the top, with the entry's code.
func (e entry) value(bits uint64) int16 { return int16(bits>>(-e&63)) + int16(e>>16) }

// A meaning is what a table's symbols stand for.
type meaning uint8

const (
	dcChanges meaning = iota
	sequentialAC
	firstAC
	refiningAC
)

type huffmanTable struct {
	lookup  [1 << lookupBits]entry // 0 where that many bits do not decide
	limit   [longestCode + 1]int   // one past the last code of each length
	offset  [longestCode + 1]int   // from a code of each length to its place in symbols
	symbols []byte
	meaning meaning
}

func newHuffmanTable(codes huffmanCodes, m meaning) *huffmanTable {
	t := &huffmanTable{symbols: codes[longestCode:], meaning: m}
	code, total, filled := 0, 0, 0
	for length := 1; length <= longestCode; length++ {
		count := int(codes[length-1])
		t.limit[length], t.offset[length] = code+count, total-code
		for i := 0; i < 2*count && length < lookupBits; i++ {
			e, span := t.entry(2*code+i, length), t.lookup[filled:][:1<<(lookupBits-length-1)]
			for j := range span {
				span[j] = e
			}
			filled += len(span)
		}
		code, total = (code+count)<<1, total+count
	}
	return t
}

// entry takes a code of the given length with the bit that follows it.
func (t *huffmanTable) entry(codeAndBit, length int) entry {
	code := codeAndBit >> 1
	symbol := t.symbols[code+t.offset[length]]
	zeros, size := symbol>>4, symbol&15
	var flags entry
	var lowest int // the value of size bits that are all zero
	switch {
	case size > 0 || t.meaning == dcChanges:
		if t.meaning == refiningAC {
			size = 1
		}
		if codeAndBit&1 == 0 {
			lowest = 1 - 1<<size
		}
	case zeros == 15:
		flags = onlyZeros
	case t.meaning == sequentialAC:
		flags = endOfBlock
	default:
		flags, size, lowest = endOfBlock, zeros, 1<<zeros
	}
	return entry(lowest-code<<size)<<16 | flags | entry(zeros)<<8 | entry(length+int(size))
}

// longEntry is for bits whose lookup is 0. It returns 0 if they begin with no code.
func (t *huffmanTable) longEntry(bits uint64) entry {
	top := int(bits >> (63 - longestCode))
	for length := lookupBits; length <= longestCode; length++ {
		if codeAndBit := top >> uint(longestCode-length); codeAndBit>>1 < t.limit[length] {
			return t.entry(codeAndBit, length)
		}
	}
	return 0
}

func (s *scan) buildHuffmanTables(defined *[2][4]huffmanCodes) error {
	var built [2][4]*huffmanTable
	missing := false
	build := func(class int, id byte, m meaning) *huffmanTable {
		codes := defined[class][id]
		if codes == nil {
			codes = typicalCodes()[class][id]
		}
		if codes == nil {
			missing = true
		} else if built[class][id] == nil {
			built[class][id] = newHuffmanTable(codes, m)
		}
		return built[class][id]
	}
	for i := range s.parts {
		p := &s.parts[i]
		if s.first == 0 && !s.refines {
			p.dc = build(0, p.dcTable, dcChanges)
		}
		switch {
		case s.last == 0:
		case s.first == 0:
			p.ac = build(1, p.acTable, sequentialAC)
		case s.refines:
			p.ac = build(1, p.acTable, refiningAC)
		default:
			p.ac = build(1, p.acTable, firstAC)
		}
	}
	if missing {
		return errors.New("a Huffman table is missing")
	}
	return nil
}
