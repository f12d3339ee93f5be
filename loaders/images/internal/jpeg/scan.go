package jpeg

import (
	"errors"
	"slices"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

// mostBits is how many bits a coefficient has, and so how many scans may touch it.
// It keeps a small file of endless scans from costing endless time.
const mostBits = 14

// A scan carries some bits of some coefficients of some components.
type scan struct {
	parts       []scanPart
	first, last int   // coefficients, in zigzag order
	shift       uint  // the lowest bit that it carries
	refines     bool  // whether it adds one bit to what earlier scans began
	scratch     block // a sequential scan's current block
}

// A scanPart is one component's share of a scan.
type scanPart struct {
	*component
	dcTable, acTable byte
	across, down     int // blocks in a unit
	lastDC           int
	dcContext        int // for arithmetic coding
}

// An entropyDecoder reads the blocks between two restart markers.
type entropyDecoder interface {
	start(data []byte)
	// decode adds the scan's bits to b, and reports whether they made sense.
	decode(b *block, p *scanPart) bool
	// exhausted reports whether it has read further than the data goes.
	exhausted() bool
	// unread returns the data from a point no later than the next marker.
	unread() []byte
}

func (d *decoder) readScan(header []byte) error {
	s, err := d.parseScan(header)
	if err != nil {
		return err
	}
	var entropy entropyDecoder
	if d.arithmetic {
		entropy = &arithmeticDecoder{scan: s, conditioning: d.conditioning}
	} else if entropy, err = newHuffmanDecoder(s, d.huffman); err != nil {
		return err
	}
	across, down := d.unitsAcross, d.unitsDown
	if p := &s.parts[0]; len(s.parts) == 1 {
		across, down, p.across, p.down = ceilDiv(p.width, 8), ceilDiv(p.height, 8), 1, 1
	}
	entropy.start(d.rest)
	for unit := range across * down {
		if d.restartInterval > 0 && unit > 0 && unit%d.restartInterval == 0 {
			if err := d.restart(s, entropy, unit/d.restartInterval-1); err != nil {
				return err
			}
		}
		if !s.decodeUnit(entropy, unit%across, unit/across) || entropy.exhausted() {
			d.rest = entropy.unread()
			if _, goesOn := d.nextMarker(); goesOn {
				return errDamaged
			}
			return canvas.ErrCutShort
		}
	}
	d.rest = entropy.unread()
	return nil
}

func (d *decoder) restart(s *scan, entropy entropyDecoder, number int) error {
	d.rest = entropy.unread()
	if marker, ok := d.nextMarker(); !ok {
		return canvas.ErrCutShort
	} else if int(marker) != markerFirstRestart+number%8 {
		return errDamaged
	}
	for i := range s.parts {
		s.parts[i].lastDC, s.parts[i].dcContext = 0, 0
	}
	entropy.start(d.rest)
	return nil
}

func (s *scan) decodeUnit(entropy entropyDecoder, unitX, unitY int) bool {
	for i := range s.parts {
		p := &s.parts[i]
		for y := unitY * p.down; y < (unitY+1)*p.down; y++ {
			for x := unitX * p.across; x < (unitX+1)*p.across; x++ {
				if p.blocks != nil {
					if !entropy.decode(&p.blocks[y*p.blocksAcross+x], p) {
						return false
					}
					continue
				}
				s.scratch = block{}
				if !entropy.decode(&s.scratch, p) {
					return false
				}
				p.transform(&s.scratch, x, y)
			}
		}
	}
	return true
}

func (d *decoder) parseScan(header []byte) (*scan, error) {
	if len(header) < 1 || header[0] < 1 || len(header) < 4+2*int(header[0]) {
		return nil, malformed("scan header")
	}
	specs, tail := header[1:1+2*int(header[0])], header[1+2*int(header[0]):]
	s := &scan{last: blockSize - 1}
	if d.progressive { // sequential files often hold nonsense here
		s = &scan{first: int(tail[0]), last: int(tail[1]), shift: uint(tail[2] & 15), refines: tail[2]>>4 != 0}
		if s.first > s.last || s.last >= blockSize || s.shift >= mostBits || s.last > 0 && (s.first == 0 || len(specs) > 2) {
			return nil, malformed("scan header")
		}
	}
	// Some cameras give every component the same identifier, so each is taken once.
	unused := slices.Clone(d.components)
	for spec := range slices.Chunk(specs, 2) {
		i := slices.IndexFunc(unused, func(c *component) bool { return c.id == spec[0] })
		if i < 0 {
			return nil, errors.New("a scan names a channel that no frame header has declared")
		}
		c := unused[i]
		unused = slices.Delete(unused, i, i+1)
		if c.quantization == nil {
			if c.quantization = d.quantization[c.tableID]; c.quantization == nil {
				return nil, errors.New("a quantization table is missing")
			}
		}
		for k := s.first; k <= s.last; k++ {
			if c.scans[k]++; c.scans[k] > mostBits {
				return nil, errors.New("the scans repeat themselves")
			}
			if s.shift == 0 {
				c.finished |= 1 << k
			}
		}
		s.parts = append(s.parts, scanPart{component: c, dcTable: spec[1] >> 4 & 3, acTable: spec[1] & 3, across: c.h, down: c.v})
	}
	return s, nil
}

// refine adds a bit to the magnitude of a coefficient that is not zero.
func (s *scan) refine(coefficient *int16) {
	if *coefficient > 0 {
		*coefficient += 1 << s.shift
	} else {
		*coefficient -= 1 << s.shift
	}
}

// nextByte returns a byte of entropy-coded data and what follows it. At a marker or the end, ok is false.
func nextByte(data []byte) (b byte, rest []byte, ok bool) {
	if len(data) > 0 && data[0] != 0xff {
		return data[0], data[1:], true
	}
	for len(data) > 1 && data[1] == 0xff { // fill bytes
		data = data[1:]
	}
	if len(data) > 1 && data[1] == 0 {
		return 0xff, data[2:], true
	}
	return 0, data, false
}
