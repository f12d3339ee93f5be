package mp3

import "encoding/binary"

const (
	lines     = 576 // of a granule's spectrum
	mostPairs = lines / 2
)

// The shapes of a block's window.
const (
	normalBlock = iota
	startBlock
	shortBlocks
	stopBlock
)

// A part says how one channel of one granule is coded.
type part struct {
	bits       uint // of its scale factors and Huffman codes
	pairs      int
	gain       int
	compress   int // picks the widths of the scale factors
	block      int
	mixed      bool // whether the lowest subbands have a normal block whatever the others have
	tables     [3]int
	regionEnds [3]int // the line at which each table's region ends
	windowGain [3]int
	emphasis   bool
	scaleShift uint // turns a scale factor into quarters of a power of two
	quadTable  int
	layout     *layout
}

// sideInfo says how a frame's audio data is coded.
type sideInfo struct {
	reach  int    // how many bytes before this frame's own its data starts
	reused [2]int // by channel, a bit for each group of scale factors that the second granule keeps
	parts  [2][2]part
}

// A sideReader reads a copy of a frame's side information.
type sideReader struct {
	bytes [64 + 8]byte
	at    uint
}

func (r *sideReader) load(frame []byte) {
	start, end := headerOf(frame).sideSpan()
	copy(r.bytes[:], frame[start:end])
}

func (r *sideReader) read(n uint) int {
	v := binary.BigEndian.Uint64(r.bytes[r.at>>3&63:]) << (r.at & 7) >> ((64 - n) & 63)
	r.at += n
	return int(v)
}

// declaresTooMuch reports whether a part has more values than a granule has lines.
func declaresTooMuch(frame []byte) bool {
	var r sideReader
	r.load(frame)
	channels := uint(headerOf(frame).channels())
	first, size, count := 8+channels, uint(63), channels
	if headerOf(frame).version() == mpeg1 {
		first, size, count = 16+2*channels, 59, 2*channels
	}
	for i := range count {
		if r.at = first + i*size + 12; r.read(9) > mostPairs {
			return true
		}
	}
	return false
}

// read returns the bits of audio data that the frame declares, and whether it can be decoded.
func (s *sideInfo) read(frame []byte, l *layouts) (bits uint, ok bool) {
	var r sideReader
	r.load(frame)
	h := headerOf(frame)
	channels := h.channels()
	if h.version() == mpeg1 {
		s.reach = r.read(9)
		r.at += uint(7 - 2*channels) // private bits
		for c := range channels {
			s.reused[c] = r.read(4)
		}
	} else {
		s.reach = r.read(8)
		r.at += uint(channels)
	}
	ok = true
	for g := range h.samples() / lines {
		for c := range channels {
			p := &s.parts[g][c]
			p.read(&r, h.version() == mpeg1, l)
			bits, ok = bits+p.bits, ok && p.pairs <= mostPairs
		}
	}
	return bits, ok
}

func (p *part) read(r *sideReader, isMPEG1 bool, l *layouts) {
	*p = part{bits: uint(r.read(12)), pairs: r.read(9), gain: r.read(8), layout: &l.long}
	if isMPEG1 {
		p.compress = r.read(4)
	} else {
		p.compress = r.read(9)
	}
	if switched := r.read(1) == 1; switched {
		p.block, p.mixed = r.read(2), r.read(1) == 1
		p.tables = [3]int{r.read(5), r.read(5)}
		p.windowGain = [3]int{r.read(3), r.read(3), r.read(3)}
		p.regionEnds = [3]int{l.long.bands[7].end, lines, lines}
	} else {
		p.tables = [3]int{r.read(5), r.read(5), r.read(5)}
		first := r.read(4)
		second := min(first+1+r.read(3), len(l.long.bands)-1)
		p.regionEnds = [3]int{l.long.bands[first].end, l.long.bands[second].end, lines}
	}
	if p.block == shortBlocks {
		if p.layout = &l.short; p.mixed {
			p.layout = &l.mixed
		}
		p.regionEnds[0] = l.short.bands[8].end
	}
	p.emphasis = isMPEG1 && r.read(1) == 1
	p.scaleShift, p.quadTable = uint(1+r.read(1)), r.read(1)
}
