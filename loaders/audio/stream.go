package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"

	"github.com/larder-go/larder/loaders/audio/internal/convert"
	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// StreamOptions say what a [Stream] gives. The zero value is 16-bit samples at the
// file's own rate and channels, played once.
type StreamOptions struct {
	// SampleRate and Channels are the mixer's, as in [Params].
	SampleRate, Channels int
	// Float asks for 32-bit floats, instead of signed 16-bit integers.
	Float bool
	// Repeat makes the stream endless. It plays from the start to the end of a loop, and
	// then the loop again and again, with no gap. What comes before the loop is an intro.
	Repeat bool
	// Loop is the part to repeat, in the file's frames; an End of 0 is the sound's end.
	// The default is the file's first loop, or without one the whole sound.
	Loop *Loop
}

// A Stream decodes a sound as it is read, into interleaved little-endian samples. It is
// an [io.ReadSeeker], which Ebitengine's and Oto's players take as it is.
//
// Its memory does not depend on the sound's length, reading and seeking do not allocate,
// and it needs no closing. It is safe for concurrent use.
type Stream struct {
	mu        sync.Mutex
	source    pcm.Source
	put       func(dst []byte, samples []float32) []byte
	channels  int
	frameSize int64
	length    int64 // -1 if it repeats
	position  int64

	samples  []float32
	buffered []byte // the bytes from origin on
	origin   int64
}

// Stream returns a new reader of the sound, at its start. opts may be nil. Any number
// of streams share Data, and each stays usable after a reload or an unload.
//
// It looks through the whole file without decoding it, which takes a few milliseconds
// for a piece of music. It fails for Opus, and for more than eight channels out.
func (e *Encoded) Stream(opts *StreamOptions) (*Stream, error) {
	o := *cmp.Or(opts, new(StreamOptions))
	if err := (Params{o.SampleRate, o.Channels}).check("StreamOptions"); err != nil {
		return nil, err
	}
	f, err := reopen(e.Data, e.Frames, math.MaxInt)
	if err != nil {
		return nil, err
	}
	s := &Stream{put: appendInt16, channels: cmp.Or(o.Channels, f.Channels), length: -1}
	if s.channels > maxMixerChannels {
		return nil, fmt.Errorf("the file has %d channels, and a stream gives at most %d: set audio.StreamOptions.Channels", f.Channels, maxMixerChannels)
	}
	rates := convert.Rates{From: f.SampleRate, To: cmp.Or(o.SampleRate, f.SampleRate)}
	if s.source, err = f.source(o, rates); err != nil {
		return nil, fmt.Errorf("%s: %w", f.format, err)
	}
	if s.frameSize = 2 * int64(s.channels); o.Float {
		s.put, s.frameSize = appendFloat32, 2*s.frameSize
	}
	if !o.Repeat || f.Frames == 0 {
		s.length = rates.Length(f.Frames) * s.frameSize
	}
	const bufferFrames = 1024
	s.samples, s.buffered = make([]float32, bufferFrames*s.channels), make([]byte, 0, bufferFrames*s.frameSize)
	return s, nil
}

// source loops before it resamples, so that the filter runs across the seam as it does anywhere else.
func (f *file) source(o StreamOptions, rates convert.Rates) (src pcm.Source, err error) {
	if src, err = f.NewReader(context.Background()); err != nil {
		return nil, err
	}
	channels, speakers := min(cmp.Or(o.Channels, f.Channels), f.Channels), pcm.UsualSpeakers(o.Channels)
	if channels < f.Channels {
		src = convert.Remixed(src, f.Channels, f.Speakers, speakers)
	}
	loop, err := f.loopFor(o.Loop)
	switch {
	case err != nil:
		return nil, err
	case !o.Repeat || f.Frames == 0:
		src = pcm.Once(src, channels, f.Frames)
	default:
		if src, err = pcm.Looped(src, channels, loop); err != nil {
			return nil, err
		}
	}
	if src = rates.Resampled(src, channels); o.Channels >= f.Channels {
		src = convert.Remixed(src, f.Channels, f.Speakers, speakers)
	}
	return src, nil
}

func (f *file) loopFor(asked *Loop) (pcm.Loop, error) {
	switch {
	case asked == nil && len(f.Loops) > 0:
		return f.Loops[0], nil
	case asked == nil:
		return pcm.Loop{End: f.Frames}, nil
	}
	l := pcm.Loop{Start: asked.Start, End: cmp.Or(asked.End, f.Frames)}
	if l.Start < 0 || l.Start >= l.End || l.End > f.Frames {
		return l, fmt.Errorf("audio.StreamOptions.Loop is from frame %d to %d, which is no part of the sound's %d frames", l.Start, l.End, f.Frames)
	}
	return l, nil
}

// Length returns the stream's size in bytes, or -1 if it repeats.
func (s *Stream) Length() int64 { return s.length }

// Read fills all of p, unless the sound ends or cannot be decoded, as a damaged FLAC frame cannot.
func (s *Stream) Read(p []byte) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for n < len(p) {
		if s.length >= 0 && s.position >= s.length {
			if n == 0 {
				err = io.EOF
			}
			break
		}
		if s.position < s.origin || s.position >= s.origin+int64(len(s.buffered)) {
			if err = s.refillLocked(); err != nil {
				break
			}
		}
		copied := copy(p[n:], s.buffered[s.position-s.origin:])
		n, s.position = n+copied, s.position+int64(copied)
	}
	return n, err
}

// refillLocked keeps to fixed pieces, so that the bytes are the same however they are reached.
func (s *Stream) refillLocked() error {
	frames := int64(len(s.samples) / s.channels)
	first := s.position / s.frameSize / frames * frames
	if s.origin, s.buffered = first*s.frameSize, s.buffered[:0]; s.length >= 0 {
		frames = min(frames, s.length/s.frameSize-first)
	}
	samples := s.samples[:int(frames)*s.channels]
	err := s.source.Fill(samples, first)
	if err == nil {
		s.buffered = s.put(s.buffered, samples)
	}
	return err
}

// Seek sets the byte that is read next. What follows is exactly what reading from the start
// would give there. In a stream that repeats, positions go on counting through every
// repetition, and there is no end to seek from.
func (s *Stream) Seek(offset int64, whence int) (int64, error) {
	const farthest = 1 << 50 // over a century of stereo, and no change of rate overflows it
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case whence == io.SeekCurrent:
		offset += s.position
	case whence == io.SeekEnd && s.length >= 0:
		offset += s.length
	case whence == io.SeekEnd:
		return s.position, errors.New("a stream that repeats has no end to seek from")
	case whence != io.SeekStart:
		return s.position, fmt.Errorf("%d is no place to seek from", whence)
	}
	if offset < 0 || offset > farthest {
		return s.position, fmt.Errorf("a stream has no position %d", offset)
	}
	s.position = offset
	return offset, nil
}
