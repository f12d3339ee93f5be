package flac

import (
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
	for i := range (channels + 1) / 2 {
		d.pairs[i].samples = make([]int64, 0, 2*longest)
	}
	return d
}

// Decode returns the samples of the frame at the start of data, which last until the next call.
func (d *FrameDecoder) Decode(m *Metadata, data []byte) ([]float32, error) {
	d.Metadata, d.rest = m, data
	if err := d.next(); err != nil {
		return nil, err
	}
	d.samples = slices.Grow(d.samples[:0], d.size*m.Channels)[:d.size*m.Channels]
	d.restore(d.samples)
	return d.samples, nil
}

// FrameSize returns how many samples a channel has in the frame at the start of data, or 0 if none starts there.
func (m *Metadata) FrameSize(data []byte) int {
	if !startsFrame(data) {
		return 0
	}
	h, err := m.readHeader(&bitReader{data: data, at: 16})
	if err != nil {
		return 0
	}
	return h.size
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
		return pcm.Block{}, failedAt(d.at, d.total, err)
	}
	block := pcm.Block{Start: d.at, Samples: samples}
	d.rest, d.at = d.frames.rest, d.at+int64(len(samples)/d.meta.Channels)
	return block, nil
}

func failedAt(sample, total int64, err error) error {
	return fmt.Errorf("at sample %d of %d: %w", sample, total, err)
}

// MoveTo halves the file until little is left, going by the numbers in the frames' headers.
func (d *fileDecoder) MoveTo(frame int64) {
	const nearEnough = 8 << 10
	d.rest, d.at = d.all, 0
	d.frames.Metadata = d.meta
	n := d.frames.numbering(d.all)
	for low, high := 0, len(d.all); n.unit > 0 && high-low > nearEnough; {
		middle := low + (high-low)/2
		offset, found := d.frames.findFrame(d.all, middle, high)
		if start := n.start(d.frames.number); found && start > d.at && start <= frame {
			low, d.rest, d.at = offset, d.all[offset:], start
		} else {
			high = middle
		}
	}
}
