package jpeg

import "github.com/larder-go/larder/loaders/internal/canvas"

// A strip holds the coefficients of one row of the frame's units: each
// component's rows of blocks, in turn.
type strip struct {
	blocks  []block
	nonzero []uint64 // for each block, a bit for each AC coefficient that a progression has begun, in zigzag order
}

func newStrip(blocks int) strip { return strip{make([]block, blocks), make([]uint64, blocks)} }

func (s strip) slice(from, to int) strip { return strip{s.blocks[from:to], s.nonzero[from:to]} }

// An entropyDecoder reads the data of one scan.
type entropyDecoder interface {
	start(interval int)
	// decodeUnits adds the scan's bits to some units of a row. It reports whether
	// they made sense, and lay within the interval.
	decodeUnits(row strip, from, to int) bool
}

// A reader is a place in a scan.
type reader struct {
	*scan
	entropy entropyDecoder
	unit    int // the next one, which at first must begin an interval
}

func (f *frame) newReaders(scans []*scan) []reader {
	readers := make([]reader, len(scans))
	for i, s := range scans {
		if readers[i].scan = s; f.arithmetic {
			readers[i].entropy = &arithmeticDecoder{scan: s}
		} else {
			readers[i].entropy = &huffmanDecoder{scan: s}
		}
	}
	return readers
}

// readStrip adds to into what the scans hold of strip y.
func (d *decoder) readStrip(readers []reader, into strip, y int) error {
	for i := range readers {
		if err := d.ctx.Err(); err != nil {
			return err
		}
		r := &readers[i]
		for n := range min(r.rowsInStrip, r.down-y*r.rowsInStrip) {
			if !r.readRow(into.slice(n*r.parts[0].blocksAcross, len(into.blocks)), y*r.rowsInStrip+n) {
				return d.whyUnreadable()
			}
		}
	}
	return d.ctx.Err() // a stage that only paints has no reader
}

// whyUnreadable does not go by which scan failed, since the schedule decides which of two fails first.
func (d *decoder) whyUnreadable() error {
	if d.scans[len(d.scans)-1].lacksAMarker {
		return canvas.ErrCutShort
	}
	return errDamaged
}

func (r *reader) readRow(row strip, y int) bool {
	for first := y * r.across; r.unit < first+r.across; {
		interval, done := r.unit/r.unitsInEach, r.unit%r.unitsInEach
		if done == 0 {
			r.entropy.start(interval)
		}
		from := r.unit - first
		to := min(from+r.unitsInEach-done, r.across)
		if !r.entropy.decodeUnits(row, from, to) {
			return false
		}
		r.unit = first + to
	}
	return true
}
