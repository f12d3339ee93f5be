package jpeg

import (
	"errors"
	"fmt"
	"slices"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const blockSize = 64

// A block is 8x8 coefficients, laid out for a multiplier that takes them in pairs.
// Each quarter interleaves two rows: 0 and 4, 2 and 6, 1 and 3, 5 and 7. The columns
// run in that same order.
type block [blockSize]int16

// zigzag gives the place in a block of each coefficient, in the order they are coded.
var zigzag = [blockSize]uint8{
	0, 8, 32, 16, 40, 4, 10, 36, 24, 33, 1, 41, 20, 42, 2, 12, 34, 26, 37, 9, 48, 17, 56, 5, 43, 18, 44, 6, 14, 38, 28, 35,
	11, 52, 25, 49, 57, 21, 58, 3, 45, 22, 46, 30, 39, 13, 50, 27, 53, 59, 19, 60, 7, 47, 15, 54, 29, 51, 61, 23, 62, 31, 55, 63,
}

// A frame is the picture's size and coding process.
type frame struct {
	width, height           int
	progressive, arithmetic bool
	maxH, maxV              int
	unitsAcross, unitsDown  int // minimum coded units in an interleaved scan
	stripBlocks             int // in one row of those
	components              []*component
}

// A component is one channel of the picture.
type component struct {
	id, tableID   byte
	h, v          int // sampling factors
	precision     int
	width, height int // in samples
	blocksAcross  int // padded to whole units
	firstBlock    int // in a strip
	quantization  *quantization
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
		if count == 1 { // the factors are only relative
			c.h, c.v = 1, 1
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
		c.blocksAcross, c.firstBlock = d.unitsAcross*c.h, d.stripBlocks
		d.stripBlocks += c.blocksAcross * c.v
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
