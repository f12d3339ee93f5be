package jpeg

import "encoding/binary"

// A window is the data from where a block begins. No block outruns it: it has at
// most 64 codes of 16 bits, each with a value of 15.
type window [windowSize]byte

const windowSize = 256 + 8

// bits returns at least 57 bits, from the top.
func (w *window) bits(at uint) uint64 {
	return binary.BigEndian.Uint64(w[uint(uint8(at>>3)):]) << (at & 7)
}

// A huffmanDecoder follows annexes F.2.2 and G.2. It sees whether a block ran past
// its interval only afterwards, which is why the data is padded.
type huffmanDecoder struct {
	*scan
	at, end  uint64   // in bits
	lastDC   [4]int16 // by part
	emptyRun int      // blocks still to come with no new coefficient
}

func (h *huffmanDecoder) start(interval int) {
	from, to := h.bounds(interval)
	*h = huffmanDecoder{scan: h.scan, at: 8 * uint64(from), end: 8 * uint64(to)}
}

func (h *huffmanDecoder) window() (w *window, at uint) {
	return (*window)(h.unstuffed[h.at>>3:]), uint(h.at & 7)
}

// advance moves to a place in the window, and reports whether the interval reaches it.
func (h *huffmanDecoder) advance(at uint) bool {
	h.at = h.at&^7 + uint64(at)
	return h.at <= h.end
}

func (h *huffmanDecoder) decodeUnits(row strip, from, to int) bool {
	if h.first > 0 {
		row = row.slice(h.slots[0].first+from, h.slots[0].first+to)
		if h.refines {
			return h.refineAC(row)
		}
		return h.beginAC(row)
	}
	if h.last == 0 {
		return h.decodeDC(row.blocks, from, to)
	}
	for x := from; x < to; x++ {
		for _, s := range h.slots {
			if !h.decodeWhole(&row.blocks[s.first+x*s.step], s.part) {
				return false
			}
		}
	}
	return true
}

// decodeWhole reads a block of a sequential scan. Each lookup takes its index
// from the bits that are left over, so it need not wait for new ones to load.
func (h *huffmanDecoder) decodeWhole(b *block, part uint8) bool {
	w, at := h.window()
	p := &h.parts[part]
	bits := w.bits(at)
	e := p.dc.lookup[bits>>(64-lookupBits)]
	if e == 0 {
		if e = p.dc.longEntry(bits); e == 0 {
			return false
		}
	}
	h.lastDC[part&3] += e.value(bits)
	b[0] = h.lastDC[part&3]
	at += e.length()
	t := p.ac
	for k := uint(1); k < blockSize; k++ {
		e = t.lookup[bits<<e.length()>>(64-lookupBits)]
		bits = w.bits(at)
		if e == 0 {
			if e = t.longEntry(bits); e == 0 {
				return false
			}
		}
		at += e.length()
		if e&endOfBlock != 0 {
			break
		}
		if k += e.zeros(); k >= blockSize { // as libjpeg reads such damage
			if e&onlyZeros == 0 {
				b[zigzag[blockSize-1]%blockSize] = e.value(bits)
			}
			break
		}
		b[zigzag[k]%blockSize] = e.value(bits)
	}
	return h.advance(at)
}
