package wav

import (
	"io"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// samplesPerBlock is how many plain samples are converted at a time.
const samplesPerBlock = 4096

// blocks are samples that lie in runs of one size, each of which decodes alone.
type blocks struct {
	data               []byte
	frames             int64
	channels           int
	perBlock, byteSize int
	decode             func(dst []float32, block []byte) error
}

type decoder struct {
	blocks
	next    int64
	samples []float32
}

func (b blocks) newDecoder() (pcm.Decoder, error) {
	return &decoder{blocks: b, samples: make([]float32, int(min(int64(b.perBlock), b.frames))*b.channels)}, nil
}

func (d *decoder) MoveTo(frame int64) { d.next = frame / int64(d.perBlock) }

func (d *decoder) Next() (pcm.Block, error) {
	start := d.next * int64(d.perBlock)
	if start >= d.frames {
		return pcm.Block{}, io.EOF
	}
	samples := d.samples[:int(min(int64(d.perBlock), d.frames-start))*d.channels]
	err := d.decode(samples, d.data[d.next*int64(d.byteSize):])
	d.next++
	return pcm.Block{Start: start, Samples: samples}, err
}
