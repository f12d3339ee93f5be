package mp3

// readSpectrum fills a zeroed grid from a part's Huffman codes, which end at a given
// bit. It reports whether the values that the part declares were all there.
func (h *huffman) readSpectrum(dst *grid, r bitReader, end uint, p *part, scale *scaleFactors) bool {
	bands, cells := p.layout.bands, &p.layout.cells
	line, band := 0, 0
	for region, table := range p.tables {
		for stop := min(p.regionEnds[region], 2*p.pairs); line < stop; {
			next := min(bands[band].end, stop)
			if t := h.pairs[table]; t != nil {
				r.at = h.readPairs(dst, cells[line:next], r, t, uint(escapeBits[table]), scale.gain(p, band))
			}
			if line = next; line == bands[band].end {
				band++
			}
		}
	}
	if r.at > end {
		return false
	}
	if line == lines {
		return true
	}

	quads, gain, bandEnd := &h.quads[p.quadTable], scale.gain(p, band), bands[band].end
	for r.at < end {
		entry := quads[r.store.peek(r.at)>>(64-quadBits)]
		if r.at += uint(entry & 0xff); r.at > end {
			break // what is left is stuffing
		}
		for range 2 { // a band may end within a quad
			dst[cells[line]], dst[cells[line+1]] = units[entry>>8&3]*gain, units[entry>>10&3]*gain
			if entry, line = entry>>4, line+2; line == bandEnd {
				if band++; line == lines {
					return true
				}
				gain, bandEnd = scale.gain(p, band), bands[band].end
			}
		}
	}
	return true
}

// readPairs fills the given cells, and returns the position after their codes.
func (h *huffman) readPairs(dst *grid, cells []uint16, r bitReader, t *pairTable, escapeBits uint, gain float32) uint {
	at := r.at
	bits := r.store.peek(at)
	for i := 1; i < len(cells); i += 2 {
		// The next pair's bits are fetched from this pair's position, so as not to wait for its length.
		ahead := r.store.peek(at)
		entry := t.first[bits>>(64-firstBits)]
		if entry&needsMore != 0 {
			entry = t.second[uint64(entry>>8)+bits<<firstBits>>(-entry&63)]
		}
		length := uint(entry & 63)
		at += length
		if entry&escapes == 0 {
			pair := &h.signed[(uint64(entry>>8)|ahead>>(-length&63)&3)&1023]
			dst[cells[i-1]], dst[cells[i]] = pair[0]*gain, pair[1]*gain
			bits = ahead << length
			continue
		}
		bits = ahead << length
		for k, n := range [2]uint64{uint64(entry >> 14 & 15), uint64(entry >> 10 & 15)} {
			if n == 15 {
				n += bits >> (-escapeBits & 63)
				bits, at = bits<<(escapeBits&63), at+escapeBits
			}
			if n != 0 {
				dst[cells[i-1+k]] = h.powers[n] * gain * units[1|bits>>63<<1]
				bits, at = bits<<1, at+1
			}
		}
		bits = r.store.peek(at)
	}
	return at
}
