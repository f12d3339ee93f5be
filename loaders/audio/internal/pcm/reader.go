package pcm

import (
	"context"
	"errors"
	"io"
)

// A Block is a run of interleaved samples.
type Block struct {
	Start   int64 // the first one's frame; negative within an encoder's delay
	Samples []float32
	Damaged bool // whether silence stands for something that could not be decoded
}

// A Decoder gives a sound block by block. Once going, it does not allocate.
type Decoder interface {
	// Next returns the block that follows, which lasts until the next call, or io.EOF.
	Next() (Block, error)
	// MoveTo makes the blocks go on from a frame or shortly before it, with the
	// samples that decoding from the start would give.
	MoveTo(frame int64)
}

// A Source gives the samples of any place in a sound, most quickly when they are asked for in order.
type Source interface {
	// Fill fills dst with whole frames, from the given one on.
	Fill(dst []float32, frame int64) error
}

// A Reader is the [Source] of a file's frames. It must be asked only for those that the file has.
type Reader struct {
	ctx      context.Context
	decoder  Decoder
	channels int
	block    Block
	lost     bool // after an error, the decoder's place is unknown
	// FirstDamage is the start of the first damaged block that was read, or -1.
	FirstDamage int64
}

// NewReader returns a reader with a decoder of its own, which stops at the next block once ctx ends.
func (s *Stream) NewReader(ctx context.Context) (*Reader, error) {
	d, err := s.NewDecoder()
	return &Reader{ctx: ctx, decoder: d, channels: s.Channels, FirstDamage: -1}, err
}

// Fill implements [Source].
func (r *Reader) Fill(dst []float32, frame int64) error {
	if r.lost || frame < r.block.Start || frame > r.end() {
		r.decoder.MoveTo(frame)
		r.block, r.lost = Block{Start: frame}, false
	}
	for len(dst) > 0 {
		if frame >= r.end() {
			if err := r.advance(frame); err != nil {
				return err
			}
			continue
		}
		n := copy(dst, r.block.Samples[int(frame-r.block.Start)*r.channels:])
		dst, frame = dst[n:], frame+int64(n/r.channels)
	}
	return nil
}

func (r *Reader) end() int64 { return r.block.Start + int64(len(r.block.Samples)/r.channels) }

func (r *Reader) advance(wanted int64) (err error) {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	r.block, err = r.decoder.Next()
	if errors.Is(err, io.EOF) || err == nil && r.block.Start > wanted {
		err = ErrCutShort
	}
	if r.lost = err != nil; r.block.Damaged && r.FirstDamage < 0 {
		r.FirstDamage = max(r.block.Start, 0)
	}
	return err
}
