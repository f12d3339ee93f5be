package jpeg

import mathbits "math/bits"

func (h *huffmanDecoder) decodeDC(blocks []block, from, to int) bool {
	for x := from; x < to; x++ {
		w, at := h.window() // it holds a unit, as that has at most 64 blocks
		for _, s := range h.slots {
			dc, bits := &blocks[s.first+x*s.step][0], w.bits(at)
			if h.refines {
				*dc |= int16(bits>>63) << (h.shift & 15)
				at++
				continue
			}
			t := h.parts[s.part].dc
			e := t.lookup[bits>>(64-lookupBits)]
			if e == 0 {
				if e = t.longEntry(bits); e == 0 {
					return false
				}
			}
			h.lastDC[s.part&3] += e.value(bits)
			*dc = h.lastDC[s.part&3] << (h.shift & 15)
			at += e.length()
		}
		if !h.advance(at) {
			return false
		}
	}
	return true
}

func (h *huffmanDecoder) beginAC(row strip) bool {
	for i := 0; ; i++ {
		empty := min(h.emptyRun, len(row.blocks)-i)
		if i, h.emptyRun = i+empty, h.emptyRun-empty; i == len(row.blocks) {
			return true
		}
		if !h.beginBlock(&row.blocks[i], &row.nonzero[i]) {
			return false
		}
	}
}

func (h *huffmanDecoder) beginBlock(b *block, nonzero *uint64) bool {
	w, at := h.window()
	t, scale := h.parts[0].ac, int16(1)<<(h.shift&15)
	bits, e := w.bits(at), entry(0)
	for k := uint(h.first); k <= uint(h.last); k++ {
		e = t.lookup[bits<<e.length()>>(64-lookupBits)]
		bits = w.bits(at)
		if e == 0 {
			if e = t.longEntry(bits); e == 0 {
				return false
			}
		}
		at += e.length()
		if e&endOfBlock != 0 {
			h.emptyRun = int(e.value(bits)) - 1
			break
		}
		if k += e.zeros(); e&onlyZeros == 0 {
			if k >= blockSize { // as libjpeg reads such damage
				k = blockSize - 1
			}
			b[zigzag[k]%blockSize] = e.value(bits) * scale
			*nonzero |= 1 << k
		}
	}
	return h.advance(at)
}

func (h *huffmanDecoder) refineAC(row strip) bool {
	band := ^uint64(0) << h.first & (^uint64(0) >> (blockSize - 1 - h.last))
	for i := range row.blocks {
		if h.emptyRun > 0 && row.nonzero[i]&band == 0 {
			h.emptyRun--
		} else if !h.refineBlock(&row.blocks[i], &row.nonzero[i], band) {
			return false
		}
	}
	return true
}

// refineBlock follows section G.1.2.3: runs count only coefficients that are still
// zero, and each of the others passed on the way has a correction bit. Those bits
// are gathered, and applied at the end.
func (h *huffmanDecoder) refineBlock(b *block, nonzero *uint64, band uint64) bool {
	w, at := h.window()
	t, scale := h.parts[0].ac, int16(1)<<(h.shift&15)
	known := *nonzero & band
	zeros, uncorrected := band&^known, known // both of what lies ahead
	var corrections uint64
	for h.emptyRun == 0 && zeros|uncorrected != 0 {
		bits := w.bits(at)
		e := t.lookup[bits>>(64-lookupBits)]
		if e == 0 {
			if e = t.longEntry(bits); e == 0 {
				return false
			}
		}
		at += e.length()
		if e&endOfBlock != 0 {
			h.emptyRun = int(e.value(bits))
			break
		}
		for range e.zeros() {
			zeros &= zeros - 1
		}
		target := zeros & -zeros
		if zeros ^= target; target != 0 && e&onlyZeros == 0 {
			b[zigzag[mathbits.TrailingZeros64(target)%blockSize]%blockSize] = e.value(bits) * scale
			*nonzero |= target
		}
		passed := uint(mathbits.OnesCount64(uncorrected & (target - 1)))
		corrections, at, uncorrected = w.gather(corrections, at, passed), at+passed, uncorrected&-target
	}
	if h.emptyRun > 0 {
		h.emptyRun--
		passed := uint(mathbits.OnesCount64(uncorrected))
		corrections, at = w.gather(corrections, at, passed), at+passed
	}
	for corrections <<= -uint(mathbits.OnesCount64(known)) & 63; known != 0; known &= known - 1 {
		coefficient := &b[zigzag[mathbits.TrailingZeros64(known)%blockSize]%blockSize]
		*coefficient += (*coefficient>>15 | 1) * scale & int16(int64(corrections)>>63)
		corrections <<= 1
	}
	return h.advance(at)
}

// gather appends n bits, which are fewer than 64, to those below which it has put others.
func (w *window) gather(others uint64, at, n uint) uint64 {
	bits := w.bits(at) | uint64(w[uint(uint8(at>>3))+8])<<(at&7)>>8
	return others<<(n&63) | bits>>1>>(^n&63)
}
