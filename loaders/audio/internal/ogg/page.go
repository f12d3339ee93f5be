package ogg

import (
	"bytes"
	"encoding/binary"
	"sync"
)

const (
	capture        = "OggS"
	pageHeaderSize = 27
	flagContinued  = 1
	flagFirstPage  = 2
	flagLastPage   = 4
)

var le = binary.LittleEndian

type page struct {
	continued        bool // whether it begins within a packet
	first, last      bool
	granule          int64 // negative when no packet ends on the page
	serial, sequence uint32
	lacing           []byte // the sizes of the body's segments
	body             []byte
}

// A pageReader finds the pages among whatever else a file holds.
type pageReader struct {
	rest []byte
	// trusted spares it the checksums, in a file that has passed them all.
	trusted bool
	// False pages may overlap, so the work of checking them is counted, and held in step with the file.
	wasted, patience int64
	damaged, cut     bool
}

func (r *pageReader) next() (p page, ok bool) {
	for r.wasted <= r.patience {
		start := bytes.Index(r.rest, []byte(capture))
		if start < 0 {
			break
		}
		data := r.rest[start:]
		p, size, whole := readPage(data)
		if whole && (r.trusted || intact(data[:size])) {
			r.rest, r.damaged, r.cut = data[size:], r.damaged || r.cut, false
			return p, true
		}
		r.rest, r.wasted = data[len(capture):], r.wasted+int64(size)
		r.damaged, r.cut = r.damaged || whole, r.cut || !whole
	}
	r.rest = nil
	return p, false
}

// readPage returns the page's size, or how much it read to find that the page is not whole.
func readPage(data []byte) (p page, size int, whole bool) {
	if len(data) < pageHeaderSize {
		return p, 0, false
	}
	start := pageHeaderSize + int(data[pageHeaderSize-1])
	if len(data) < start {
		return p, 0, false
	}
	end := start
	for _, size := range data[pageHeaderSize:start] {
		end += int(size)
	}
	if len(data) < end {
		return p, start, false
	}
	return page{
		continued: data[5]&flagContinued != 0, first: data[5]&flagFirstPage != 0, last: data[5]&flagLastPage != 0,
		granule: int64(le.Uint64(data[6:])), serial: le.Uint32(data[14:]), sequence: le.Uint32(data[18:]),
		lacing: data[pageHeaderSize:start], body: data[start:end],
	}, end, true
}

// intact reports whether a page is of the one known version and matches its checksum.
func intact(page []byte) bool {
	const versionAt, checksumAt = 4, 22
	makeCRCTables.Do(fillCRCTables)
	sum := crc(crc(crc(0, page[:checksumAt]), []byte{0, 0, 0, 0}), page[checksumAt+4:])
	return page[versionAt] == 0 && sum == le.Uint32(page[checksumAt:])
}

// crcTables are for a CRC that takes the highest bit first, which hash/crc32 cannot.
// Each is for a byte with one more after it, so that eight are taken at a time.
var (
	crcTables     [8][256]uint32
	makeCRCTables sync.Once
)

func fillCRCTables() {
	const polynomial = 0x04c11db7
	for i := range 256 {
		sum := uint32(i) << 24
		for k := range crcTables {
			for range 8 {
				sum = sum<<1 ^ sum>>31*polynomial
			}
			crcTables[k][i] = sum
		}
	}
}

func crc(sum uint32, data []byte) uint32 {
	t := &crcTables
	for ; len(data) >= 8; data = data[8:] {
		sum ^= binary.BigEndian.Uint32(data)
		sum = t[3][data[4]] ^ t[2][data[5]] ^ t[1][data[6]] ^ t[0][data[7]] ^
			(t[7][sum>>24] ^ t[6][byte(sum>>16)]) ^ (t[5][byte(sum>>8)] ^ t[4][byte(sum)])
	}
	for _, b := range data {
		sum = sum<<8 ^ t[0][byte(sum>>24)^b]
	}
	return sum
}
