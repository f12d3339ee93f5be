package jpeg

import (
	"errors"
	"fmt"
	"slices"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const blockSize = 64

// A block is 8x8 coefficients, row by row.
type block [blockSize]int16

// zigzag gives the place in a block of each coefficient, in the order they are coded.
var zigzag = [blockSize]uint8{
	0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21, 28,
	35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63,
}

// A frame is the picture's size and coding process.
type frame struct {
	width, height           int
	progressive, arithmetic bool
	maxH, maxV              int
	unitsAcross, unitsDown  int // minimum coded units in an interleaved scan
	components              []*component
}

// A component is one channel of the picture.
type component struct {
	id, tableID   byte
	h, v          int // sampling factors
	precision     int
	width, height int // in samples
	blocksAcross  int // padded to whole units
	quantization  *[blockSize]uint16
	samples       []byte  // rows of 8*blocksAcross
	blocks        []block // kept between the scans of a progression
	scans         [blockSize]uint8
	finished      uint64 // a bit for each coefficient whose last bit has come
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func (d *decoder) readFrame(marker byte, segment []byte) error {
	const lossless, progressive, hierarchical, arithmetic = 3, 2, 4, 8
	switch {
	case d.components != nil:
		return errors.New("there are two frame headers")
	case marker&hierarchical != 0 || marker&3 == lossless:
		return errors.New("lossless and hierarchical JPEG are not supported")
	case len(segment) < 6 || len(segment) < 6+3*int(segment[5]):
		return malformed("frame header")
	}
	precision, count := int(segment[0]), int(segment[5])
	if precision != 8 && precision != 12 || count != 1 && count != 3 && count != 4 {
		return fmt.Errorf("%d channels of %d bits are not supported", count, precision)
	}
	d.height, d.width = word(segment[1:]), word(segment[3:])
	if d.height == 0 {
		d.height = deferredHeight(d.rest)
	}
	d.progressive, d.arithmetic = marker&3 == progressive, marker&arithmetic != 0
	if err := canvas.Check(int64(d.width), int64(d.height), d.maxPixels); err != nil {
		return err
	}
	for spec := range slices.Chunk(segment[6:6+3*count], 3) {
		c := &component{id: spec[0], h: int(spec[1] >> 4), v: int(spec[1] & 15), tableID: spec[2], precision: precision}
		if c.h < 1 || c.h > 4 || c.v < 1 || c.v > 4 || c.tableID > 3 {
			return malformed("frame header")
		}
		d.maxH, d.maxV = max(d.maxH, c.h), max(d.maxV, c.v)
		d.components = append(d.components, c)
	}
	d.unitsAcross, d.unitsDown = ceilDiv(d.width, 8*d.maxH), ceilDiv(d.height, 8*d.maxV)
	for _, c := range d.components {
		c.width, c.height = ceilDiv(d.width*c.h, d.maxH), ceilDiv(d.height*c.v, d.maxV)
		if !d.arithmetic && c.width*c.height/blockSize/8 > len(d.rest) { // a block takes at least a bit
			return canvas.ErrCutShort
		}
		c.blocksAcross = d.unitsAcross * c.h
		blocks := c.blocksAcross * d.unitsDown * c.v
		c.samples = make([]byte, blocks*blockSize)
		if d.progressive {
			c.blocks = make([]block, blocks)
		}
	}
	return nil
}

// deferredHeight finds the number of lines that an encoder which did not know it
// at first gives after the first scan. It returns 0 if there is none.
func deferredHeight(rest []byte) int {
	for ahead := (decoder{rest: rest}); ; {
		switch marker, ok := ahead.nextMarker(); {
		case !ok, marker == markerEnd, len(ahead.rest) < 4:
			return 0
		case marker == markerLines:
			return word(ahead.rest[2:])
		case hasSegment(marker):
			ahead.rest = ahead.rest[min(word(ahead.rest), len(ahead.rest)):]
		}
	}
}

// started reports whether every component has had a scan.
func (f *frame) started() bool {
	return f.components != nil && !slices.ContainsFunc(f.components, func(c *component) bool { return c.scans[0] == 0 })
}

// complete reports whether every bit of every coefficient has come.
func (f *frame) complete() bool {
	return f.components != nil && !slices.ContainsFunc(f.components, func(c *component) bool { return ^c.finished != 0 })
}

// transformAll turns a progression's coefficients into samples.
func (c *component) transformAll() {
	for i := range c.blocks {
		c.transform(&c.blocks[i], i%c.blocksAcross, i/c.blocksAcross)
	}
	c.blocks = nil
}
