package convert

import (
	"slices"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// bufferSamples is about how much a source asks of the one before it at a time.
const bufferSamples = 4096

type remixed struct {
	remix
	src    pcm.Source
	buffer []float32
}

// Remixed is [Remix] for a source.
func Remixed(src pcm.Source, channels int, from, to pcm.Speakers) pcm.Source {
	m, needed := newRemix(channels, from, to)
	if !needed {
		return src
	}
	return &remixed{m, src, make([]float32, max(bufferSamples/channels, 1)*channels)}
}

func (s *remixed) Fill(dst []float32, frame int64) error {
	step := len(s.buffer) / s.in
	for out := range slices.Chunk(dst, step*s.out) {
		in := s.buffer[:len(out)/s.out*s.in]
		if err := s.src.Fill(in, frame); err != nil {
			return err
		}
		s.apply(out, in)
		frame += int64(step)
	}
	return nil
}

type resampled struct {
	*filter
	src      pcm.Source
	step     int         // the most frames of output that the windows suffice for
	windows  [][]float32 // the latest input, by channel
	origin   int64       // their first frame
	incoming []float32
}

// Resampled gives a source at the other rate. It asks for frames on both sides
// of the sound, and for each only once while it is read in order.
func (r Rates) Resampled(src pcm.Source, channels int) pcm.Source {
	if r.From == r.To {
		return src
	}
	frames := bufferSamples / channels
	s := &resampled{filter: newFilter(r.From, r.To), src: src, incoming: make([]float32, frames*channels)}
	s.step = max(int(int64(frames)*int64(r.To)/int64(r.From)), 1)
	for range channels {
		s.windows = append(s.windows, make([]float32, 0, frames+s.taps+1))
	}
	return s
}

func (s *resampled) Fill(dst []float32, frame int64) error {
	channels := len(s.windows)
	for out := range slices.Chunk(dst, s.step*channels) {
		if err := s.slide(s.reach(frame, len(out)/channels)); err != nil {
			return err
		}
		for c, window := range s.windows {
			s.run(out[c:], channels, frame, window, s.origin)
		}
		frame += int64(s.step)
	}
	return nil
}

// slide makes the windows start at one frame of the input, and reach to another.
func (s *resampled) slide(first, end int64) error {
	channels, dropped := len(s.windows), int64(len(s.windows[0]))
	if first >= s.origin {
		dropped = min(dropped, first-s.origin)
	}
	for c, window := range s.windows {
		s.windows[c] = window[:copy(window, window[dropped:])]
	}
	s.origin = first
	for next := first + int64(len(s.windows[0])); next < end; {
		in := s.incoming[:min(int(end-next)*channels, len(s.incoming))]
		if err := s.src.Fill(in, next); err != nil {
			return err
		}
		for c, window := range s.windows {
			for i := c; i < len(in); i += channels {
				window = append(window, in[i])
			}
			s.windows[c] = window
		}
		next += int64(len(in) / channels)
	}
	return nil
}
