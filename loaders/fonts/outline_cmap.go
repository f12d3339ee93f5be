package fonts

import (
	"slices"
	"unicode"

	"golang.org/x/text/encoding/charmap"
)

// A span gives consecutive glyphs to consecutive characters.
type span struct{ first, last, glyph uint32 }

const (
	// mostSpans is how many the parser takes.
	mostSpans = 20_000
	// lastNarrow is the last character that a table with 16-bit codes can hold.
	lastNarrow = 0xfffe
)

// cmap writes the best of a font's character maps again, in a form that the parser takes.
func (m *mender) cmap(table []byte) []byte {
	spans := bestCmap(table)
	switch {
	case len(spans) == 0:
		m.note("the font has no Unicode character map, so glyphs can be had only by number")
	case len(spans) <= mostSpans:
		m.note("the character map is rebuilt")
	default:
		all, narrow := countCharacters(spans, unicode.MaxRune), countCharacters(spans, lastNarrow)
		kept := max(narrow, countCharacters(spans[:mostSpans], unicode.MaxRune))
		if m.note("the character map is rebuilt"); kept < all {
			m.note("Face.Outlines lacks the last %d of the %d characters in Font.Data", all-kept, all)
		}
		if kept == narrow {
			return narrowCmap(spans)
		}
		spans = spans[:mostSpans]
	}
	return wideCmap(spans)
}

func countCharacters(spans []span, last uint32) (n uint32) {
	for _, s := range spans {
		if s.first <= last {
			n += min(s.last, last) - s.first + 1
		}
	}
	return n
}

// bestCmap reads the subtable that can hold the most, of those that give any character.
func bestCmap(table []byte) []span {
	const headerSize, entrySize, mostTried = 4, 8, 32
	if len(table) < headerSize {
		return nil
	}
	var best []span
	bestRank := 0
	for i := range min(int(be.Uint16(table[2:])), (len(table)-headerSize)/entrySize, mostTried) {
		entry := table[headerSize+entrySize*i:]
		platform, encoding, offset := be.Uint16(entry), be.Uint16(entry[2:]), int64(be.Uint32(entry[4:]))
		rank := 0
		switch {
		case platform == 0 && encoding == 4, platform == 3 && encoding == 10:
			rank = 4
		case platform == 0, platform == 3 && encoding == 1:
			rank = 3
		case platform == 3 && encoding == 0: // symbols
			rank = 2
		case platform == 1 && encoding == 0:
			rank = 1
		}
		if rank <= bestRank || offset+10 > int64(len(table)) {
			continue
		}
		spans := readSubtable(table[offset:])
		if platform == 1 {
			spans = spans.fromMacRoman()
		}
		if len(spans) > 0 {
			best, bestRank = spans, rank
		}
	}
	return best
}

// spanList is in rising order of characters.
type spanList []span

// add ignores what is out of order, and joins what continues the last span.
func (l *spanList) add(s span) {
	if s.glyph == 0 && s.first < s.last {
		s.first, s.glyph = s.first+1, 1
	}
	n := len(*l)
	switch {
	case s.glyph == 0 || s.last < s.first || s.last > unicode.MaxRune || n > 0 && s.first <= (*l)[n-1].last:
	case n > 0 && s.first == (*l)[n-1].last+1 && s.glyph-(*l)[n-1].glyph == s.first-(*l)[n-1].first:
		(*l)[n-1].last = s.last
	default:
		*l = append(*l, s)
	}
}

func (l spanList) fromMacRoman() (out spanList) {
	for _, s := range l {
		for c := s.first; c <= min(s.last, 0xff); c++ {
			r := uint32(charmap.Macintosh.DecodeByte(byte(c)))
			out = append(out, span{r, r, s.glyph + c - s.first})
		}
	}
	slices.SortFunc(out, func(a, b span) int { return int(a.first) - int(b.first) })
	return out
}

// readSubtable reads formats 0, 4, 6, 10 and 12, as far as their bytes go: the lengths that they state are often wrong.
func readSubtable(b []byte) (spans spanList) {
	list := func(first, count uint32, glyphs []byte) {
		for i := range min(count, uint32(len(glyphs)/2)) {
			spans.add(span{first + i, first + i, uint32(be.Uint16(glyphs[2*i:]))})
		}
	}
	switch format := be.Uint16(b); {
	case format == 0:
		for c, glyph := range b[6:min(len(b), 6+256)] {
			spans.add(span{uint32(c), uint32(c), uint32(glyph)})
		}
	case format == 4:
		return readSegments(b)
	case format == 6:
		list(uint32(be.Uint16(b[6:])), uint32(be.Uint16(b[8:])), b[10:])
	case format == 10 && len(b) >= 20:
		list(be.Uint32(b[12:]), be.Uint32(b[16:]), b[20:])
	case format == 12 && len(b) >= 16:
		for i := range min(be.Uint32(b[12:]), uint32(len(b)-16)/12) {
			group := b[16+12*i:]
			spans.add(span{be.Uint32(group), be.Uint32(group[4:]), be.Uint32(group[8:])})
		}
	}
	return spans
}

func readSegments(b []byte) (spans spanList) {
	size := int(be.Uint16(b[6:])) &^ 1 // of each of the four arrays
	if len(b) < 16+4*size {
		return nil
	}
	next := 0
	for i := 0; i < size; i += 2 {
		last, first, delta := int(be.Uint16(b[14+i:])), int(be.Uint16(b[16+size+i:])), be.Uint16(b[16+2*size+i:])
		here := 16 + 3*size + i
		offset := int(be.Uint16(b[here:]))
		for next = max(next, first); next <= min(last, lastNarrow); next++ {
			glyph := uint16(next) + delta
			if offset != 0 {
				at := here + offset + 2*(next-first)
				if at+2 > len(b) || be.Uint16(b[at:]) == 0 {
					continue
				}
				glyph = be.Uint16(b[at:]) + delta
			}
			spans.add(span{uint32(next), uint32(next), uint32(glyph)})
		}
	}
	return spans
}

// wideCmap writes format 12.
func wideCmap(spans []span) []byte {
	out := []byte{0, 0, 0, 1, 0, 3, 0, 10, 0, 0, 0, 12, 0, 12, 0, 0}
	for _, n := range []int{16 + 12*len(spans), 0, len(spans)} {
		out = be.AppendUint32(out, uint32(n))
	}
	for _, s := range spans {
		out = be.AppendUint32(be.AppendUint32(be.AppendUint32(out, s.first), s.last), s.glyph)
	}
	return out
}

// narrowCmap writes format 4 with one segment that lists a glyph for every
// character. That is longer than the format's length field can say, which the
// parser does not read.
func narrowCmap(spans []span) []byte {
	out := []byte{0, 0, 0, 1, 0, 3, 0, 1, 0, 0, 0, 12}
	for _, n := range []uint16{4, 0, 0, 2, 0, 0, 0, lastNarrow, 0, 0, 0, 2} {
		out = be.AppendUint16(out, n)
	}
	out = append(out, make([]byte, 2*(lastNarrow+1))...)
	glyphs := out[len(out)-2*(lastNarrow+1):]
	for _, s := range spans {
		for c := s.first; c <= min(s.last, lastNarrow); c++ {
			be.PutUint16(glyphs[2*c:], uint16(s.glyph+c-s.first))
		}
	}
	return out
}
