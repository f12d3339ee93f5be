package mp3

import (
	"io"
	"sync"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
	"github.com/larder-go/larder/loaders/audio/internal/vector"
)

// longestReach is how far back into earlier frames a frame's data can start, in bytes.
const longestReach = 511

// tables are shared by all decoders, and made on first use.
type tables struct {
	hybrid    hybridTables
	synthesis synthesisTables
	huffman   huffman
}

var (
	shared     *tables
	makeShared sync.Once
)

// A channel is what one channel carries from granule to granule.
type channel struct {
	tail    grid
	history history
}

type decoder struct {
	grids    [2]grid
	channels [2]channel
	runs     [2]run
	samples  [2 * 2 * lines]float32
	scales   [2]scaleFactors
	side     sideInfo
	layouts  layouts

	reservoir store // the audio data of the latest frames, without their headers
	held      int   // bytes in it
	resumed   bool  // whether it was emptied at a gap in the file

	*tables
	file *file
	at   place
}

func newDecoder(f *file) *decoder {
	makeShared.Do(func() {
		shared = new(tables)
		shared.hybrid.init()
		shared.synthesis.init()
		shared.huffman.init()
	})
	d := &decoder{tables: shared, file: f, at: f.start}
	d.layouts.init(f.first.sampleRate())
	return d
}

// MoveTo starts two granules early: one fills the overlap, and the next the history.
func (d *decoder) MoveTo(frame int64) {
	const mostFramesReached = 256 // MPEG-2 reaches back 255 bytes, and a frame may add only one
	size := int64(d.file.first.samples())
	first := (frame+d.file.skip)/size*size - 2*lines
	var indexed bool
	if d.at, indexed = d.file.index.Before(first - mostFramesReached*size); !indexed {
		d.at = d.file.start
	}
	d.held, d.resumed, d.channels = 0, false, [2]channel{}
	for d.at.sample < first {
		if frame, _ := d.take(); frame == nil {
			return
		}
	}
}

// take adds the next frame's data to the reservoir, and returns where in there it starts.
func (d *decoder) take() (frame []byte, own int) {
	frame, afterGap := d.at.next()
	if frame == nil {
		return nil, 0
	}
	if afterGap {
		d.held, d.resumed = 0, d.held > 0 || d.resumed
	}
	_, sideEnd := headerOf(frame).sideSpan()
	if d.held+len(frame) > storeSize {
		d.held = copy(d.reservoir[:], d.reservoir[d.held-longestReach:d.held])
	}
	own = d.held
	d.held += copy(d.reservoir[own:], frame[sideEnd:])
	d.at.sample += int64(headerOf(frame).samples())
	return frame, own
}

func (d *decoder) Next() (pcm.Block, error) {
	block := pcm.Block{Start: d.at.sample - d.file.skip}
	frame, own := d.take()
	if frame == nil {
		return block, io.EOF
	}
	h := headerOf(frame)
	bits, ok := d.side.read(frame, &d.layouts)
	// A frame whose data began before the file did, as in a clip cut from a longer one, is silent but not damaged.
	present := d.side.reach <= own
	r := bitReader{&d.reservoir, 8 * uint(max(own-d.side.reach, 0))}
	block.Damaged = present && (!ok || r.at+bits > 8*uint(d.held)) || !present && d.resumed
	audible := present && !block.Damaged

	size := lines * d.file.channels
	d.scales = [2]scaleFactors{}
	for g := range h.samples() / lines {
		d.grids = [2]grid{}
		if audible && !d.readGranule(&r, h, g) {
			block.Damaged = true
		}
		d.render(d.samples[g*size:][:size], h.channels(), &d.side.parts[g])
	}
	block.Samples = d.samples[:h.samples()*d.file.channels]
	return block, nil
}

// readGranule fills the grids with the left and right channels' lines, and reports whether all were there.
func (d *decoder) readGranule(r *bitReader, h header, granule int) (whole bool) {
	whole = true
	for c := range h.channels() {
		p, scale := &d.side.parts[granule][c], &d.scales[c]
		end := r.at + p.bits
		switch {
		case h.version() != mpeg1:
			scale.readMPEG2(r, p, c == 1 && h.intensityStereo())
		case granule == 1 && p.block != shortBlocks:
			scale.readMPEG1(r, p, d.side.reused[c])
		default:
			scale.readMPEG1(r, p, 0)
		}
		if r.at > end {
			*scale = scaleFactors{} // they are another part's bits
		}
		if p.bits > 0 && !d.huffman.readSpectrum(&d.grids[c], *r, end, p, scale) {
			d.grids[c], whole = grid{}, false
		}
		r.at = end
	}
	if h.intensityStereo() {
		intensityStereo(&d.grids[0], &d.grids[1], h, &d.side.parts[granule][1], &d.scales[1])
	} else if h.midSideStereo() {
		midSide(&d.grids[0], &d.grids[1])
	}
	return whole
}

// render turns the grids into interleaved samples. A mono frame in a stereo file plays on both sides.
func (d *decoder) render(dst []float32, channels int, parts *[2]part) {
	for c := range channels {
		d.hybrid.transform(&d.grids[c], &d.channels[c].tail, &parts[c], d.layouts.mixedSubbands)
		d.synthesis.synthesize(&d.runs[c], &d.channels[c].history, &d.grids[c])
	}
	if d.file.channels == 1 {
		copy(dst, d.runs[0][:])
		return
	}
	if channels == 1 {
		d.channels[1] = channel{}
	}
	vector.Interleave(dst, d.runs[0][:lines], d.runs[channels-1][:lines])
}
