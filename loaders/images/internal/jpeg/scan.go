package jpeg

import (
	"errors"
	"slices"
)

// mostBits is how many bits a coefficient has, and so how many scans may touch it.
// It keeps a small file of endless scans from costing endless time.
const mostBits = 14

// A scan carries some bits of some coefficients of some components. It does not
// change once it is parsed, so several readers may share it.
type scan struct {
	parts       []scanPart
	first, last int  // coefficients, in zigzag order
	shift       uint // the lowest bit that it carries
	refines     bool // whether it adds one bit to what earlier scans began

	across, down int    // in units
	rowsInStrip  int    // of units
	slots        []slot // the blocks of a unit
	conditioning [2][4]byte
	intervals
}

// A scanPart is one component's share of a scan.
type scanPart struct {
	*component
	dcTable, acTable byte
	dc, ac           *huffmanTable
}

// A slot is one block of every unit. That of unit x is block first+x*step of its strip.
type slot struct {
	part        uint8
	first, step int
}

func (d *decoder) readScan(header []byte) error {
	s, err := d.parseScan(header)
	if err != nil {
		return err
	}
	if d.arithmetic {
		s.conditioning = d.conditioning
	} else if err := s.buildHuffmanTables(&d.huffman); err != nil {
		return err
	}
	s.layOut(&d.frame)
	d.scans = append(d.scans, s)
	return d.readIntervals(s)
}

func (s *scan) layOut(f *frame) {
	if len(s.parts) == 1 { // a unit is then one block, and the padding is left out
		p := s.parts[0]
		s.across, s.down, s.rowsInStrip = ceilDiv(p.width, 8), ceilDiv(p.height, 8), p.v
		s.slots = []slot{{first: p.firstBlock, step: 1}}
		return
	}
	s.across, s.down, s.rowsInStrip = f.unitsAcross, f.unitsDown, 1
	for i, p := range s.parts {
		for n := range p.h * p.v {
			s.slots = append(s.slots, slot{part: uint8(i), first: p.firstBlock + n/p.h*p.blocksAcross + n%p.h, step: p.h})
		}
	}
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
			c.quantization.findLimits()
		}
		for k := s.first; k <= s.last; k++ {
			if c.scans[k]++; c.scans[k] > mostBits {
				return nil, errors.New("the scans repeat themselves")
			}
			if s.shift == 0 {
				c.finished |= 1 << k
			}
		}
		s.parts = append(s.parts, scanPart{component: c, dcTable: spec[1] >> 4 & 3, acTable: spec[1] & 3})
	}
	return s, nil
}
