package flac

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// A FrameDecoder turns frames into interleaved samples.
type FrameDecoder struct {
	decoder
	samples []float32
}

// NewFrameDecoder returns a decoder with room for the longest frame that any of the streams declares.
func NewFrameDecoder(streams ...*Metadata) *FrameDecoder {
	longest, channels := 0, streams[0].Channels
	for _, m := range streams {
		longest = max(longest, m.longestFrame)
		if m.frames > 0 && len(streams) == 1 {
			longest = int(min(int64(longest), m.frames))
		}
	}
	d := &FrameDecoder{samples: make([]float32, 0, longest*channels)}
	for c := range channels {
		d.buffers[c] = make([]int64, 0, longest)
	}
	return d
}

// Decode returns the samples of the frame at the start of data, which last until the next call.
func (d *FrameDecoder) Decode(m *Metadata, data []byte) ([]float32, error) {
	d.Metadata, d.rest = m, data
	block, err := d.next()
	if err != nil {
		return nil, err
	}
	size, scale := len(block[0])*len(block), 1/float32(int64(1)<<(m.bits-1))
	d.samples = slices.Grow(d.samples[:0], size)[:size]
	for c, samples := range block {
		out := d.samples[c:]
		for i, v := range samples {
			out[i*len(block)] = float32(v) * scale
		}
	}
	return d.samples, nil
}

// FrameSize returns how many samples a channel has in the frame at the start of data, or 0 if none starts there.
func (m *Metadata) FrameSize(data []byte) int {
	d := decoder{rest: data, Metadata: m}
	if !d.atFrame() {
		return 0
	}
	size, _, _ := d.readHeader(&bitReader{data: data, at: 16})
	return size
}

// A fileDecoder reads the frames of a plain FLAC file.
type fileDecoder struct {
	frames    *FrameDecoder
	meta      *Metadata
	all, rest []byte
	at, total int64
}

func (d *fileDecoder) Next() (pcm.Block, error) {
	samples, err := d.frames.Decode(d.meta, d.rest)
	if err != nil {
		return pcm.Block{}, fmt.Errorf("at sample %d of %d: %w", d.at, d.total, err)
	}
	block := pcm.Block{Start: d.at, Samples: samples}
	d.rest, d.at = d.frames.rest, d.at+int64(len(samples)/d.meta.Channels)
	return block, nil
}

// MoveTo halves the file until little is left, going by the numbers in the frames' headers.
func (d *fileDecoder) MoveTo(frame int64) {
	const nearEnough = 8 << 10
	d.rest, d.at = d.all, 0
	origin, unit := d.numbering()
	for low, high := 0, len(d.all); unit > 0 && high-low > nearEnough; {
		middle := low + (high-low)/2
		offset, found := d.findFrame(middle, high)
		if start := (d.frames.number - origin) * unit; found && start > d.at && start <= frame {
			low, d.rest, d.at = offset, d.all[offset:], start
		} else {
			high = middle
		}
	}
}

// numbering returns the first frame's number, and how many samples one more stands
// for: a frame's, or one. It is 0 if the first two frames do not tell.
func (d *fileDecoder) numbering() (origin, unit int64) {
	samples, err := d.frames.Decode(d.meta, d.all)
	size, origin := int64(len(samples)/d.meta.Channels), d.frames.number
	if err == nil {
		_, err = d.frames.Decode(d.meta, d.frames.rest)
	}
	if step := d.frames.number - origin; err == nil && (step == 1 || step == size) {
		return origin, size / step
	}
	return 0, 0
}

// findFrame decodes the first frame that starts between two offsets. Only a checksum
// tells one from samples that look like a header, so it gives up after a few of those.
func (d *fileDecoder) findFrame(from, to int) (offset int, found bool) {
	for tries := 16; tries > 0; from++ {
		skip := bytes.IndexByte(d.all[from:to], 0xff)
		if skip < 0 {
			break
		}
		if from += skip; d.meta.FrameSize(d.all[from:]) > 0 {
			if _, err := d.frames.Decode(d.meta, d.all[from:]); err == nil {
				return from, true
			}
			tries--
		}
	}
	return 0, false
}
