package jpeg

import (
	"image"
	"runtime"
	"sync"
)

// Parallel runs part for each i below n, in any order and perhaps at the same
// time. It returns once none is running, with the first error.
type Parallel func(n int, part func(i int) error) error

const (
	// Below this, waking another worker costs about what it saves.
	leastSharedPixels = 1 << 20
	// A round of the stages must be long beside waking them, and fit the processor's last cache.
	roundBlocks = 8 << 10
	mostStages  = 4
	// A band also reads the strip above it, and the rest of the interval that this begins in.
	leastBandStrips = 16
)

func (d *decoder) render(m *image.RGBA, parallel Parallel) error {
	workers := runtime.GOMAXPROCS(0)
	if parallel == nil || workers == 1 || d.width*d.height < leastSharedPixels {
		return d.renderBand(m, 0, d.unitsDown)
	}
	if s := d.scans[0]; len(d.scans) == 1 {
		if bands := min(2*workers, d.unitsDown/(leastBandStrips*ceilDiv(s.unitsInEach, s.across))); bands > 1 {
			return d.renderInBands(m, parallel, bands)
		}
	}
	return d.renderInStages(m, parallel, min(workers, mostStages), ceilDiv(roundBlocks, d.stripBlocks))
}

// renderInBands is for a single scan, whose restart markers let reading begin anywhere.
func (d *decoder) renderInBands(m *image.RGBA, parallel Parallel, bands int) error {
	return parallel(bands, func(i int) error {
		return d.renderBand(m, i*d.unitsDown/bands, (i+1)*d.unitsDown/bands)
	})
}

func (d *decoder) renderBand(m *image.RGBA, from, to int) error {
	readers, painter, s := d.newReaders(d.scans), d.newPainter(m), newStrip(d.stripBlocks)
	r := &readers[0]
	r.unit = max(from-1, 0) * r.across / r.unitsInEach * r.unitsInEach
	for y := r.unit / r.across; y < to; y++ {
		if err := d.readStrip(readers, s, y); err != nil {
			return err
		}
		if y < from {
			painter.transform(s, y)
		} else {
			painter.paint(s, y)
		}
	}
	return nil
}

// rings holds strips that are empty, as a painter leaves them.
var rings sync.Pool

// renderInStages is for scans that can only be read from their start. Each stage
// reads some of them, and the last one paints. In a round every stage takes a batch
// of strips: the one that the stage before it took in the round before.
func (d *decoder) renderInStages(m *image.RGBA, parallel Parallel, stages, batch int) error {
	shares, painter := d.shareScans(stages), d.newPainter(m)
	stages = len(shares)
	ring, _ := rings.Get().(*strip)
	if size := stages * batch * d.stripBlocks; ring == nil || len(ring.blocks) < size {
		ring = new(newStrip(size))
	}
	for round := range ceilDiv(d.unitsDown, batch) + stages - 1 {
		err := parallel(stages, func(stage int) error {
			for y := max((round-stage)*batch, 0); y < min((round-stage+1)*batch, d.unitsDown); y++ {
				at := y % (stages * batch) * d.stripBlocks
				s := ring.slice(at, at+d.stripBlocks)
				if err := d.readStrip(shares[stage], s, y); err != nil {
					return err
				}
				if stage == stages-1 {
					painter.paint(s, y)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	rings.Put(ring)
	return nil
}

// shareScans divides the scans, in order, among at most so many stages, for about
// equal work. The last stage, which also paints, may get none.
func (d *decoder) shareScans(stages int) [][]reader {
	readers := d.newReaders(d.scans)
	work := paintingCost * int64(d.stripBlocks) * int64(d.unitsDown)
	for _, r := range readers {
		work += r.cost()
	}
	var shares [][]reader
	for ; stages > 1 && len(readers) > 0; stages-- {
		n, taken := 1, readers[0].cost()
		for ; n < len(readers) && taken+readers[n].cost()/2 < work/int64(stages); n++ {
			taken += readers[n].cost()
		}
		shares, readers, work = append(shares, readers[:n]), readers[n:], work-taken
	}
	return append(shares, readers)
}

// Rough costs, where that of a byte of a first scan is 1.
const (
	paintingCost = 3 // of a block
	refiningCost = 3 // of a byte
)

func (s *scan) cost() int64 {
	size := int64(s.ends[len(s.ends)-1])
	if s.refines {
		return refiningCost * size
	}
	return size
}
