// Package mp3 decodes layer III of MPEG-1 (ISO/IEC 11172-3), MPEG-2 (13818-3) and
// MPEG 2.5, and trims the silence that the encoder added, so that loops have no gap.
package mp3

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

const (
	// decoderDelay is how many samples the format's filter banks lag by.
	decoderDelay = 529
	// junkAllowed is how far into an untagged file the first frame may lie.
	junkAllowed = 32 << 10
)

// A file is what decoders need to know of one. It does not change once opened.
type file struct {
	first    header
	channels int
	skip     int64 // samples before the sound's start
	start    place
	index    pcm.Index[place]
}

// A place is a frame's, in the bytes and in the samples.
type place struct {
	cursor
	sample int64
}

// Match reports whether data looks like MPEG audio. The format has no signature,
// so ask every other format first.
func Match(data []byte) bool {
	if bytes.HasPrefix(data, []byte("ID3")) {
		return true
	}
	start := data[:min(len(data), junkAllowed)]
	run := findRun(start, unmeasured)
	atStart := len(run.rest) == len(start)
	return run.step() != nil && (atStart || len(run.rest) > 0)
}

// Open counts a file's frames.
func Open(data []byte) (pcm.Stream, error) {
	run := findRun(trimTags(pcm.SkipID3(data)), unmeasured)
	if run.rest == nil {
		return pcm.Stream{}, errors.New("there is no MPEG audio frame")
	}
	if run.first.layer() != layer3 {
		return pcm.Stream{}, errors.New("the file is MPEG layer II (MP2), which is not supported")
	}
	f := &file{first: run.first, start: place{cursor: run}}
	about, described := readSummary(run.step())
	if described {
		f.start.cursor = run
	}
	s := pcm.Stream{SampleRate: f.first.sampleRate()}
	count, err := f.survey(&s)
	if err != nil {
		return s, err
	}
	if count < about.frames {
		s.Warning = fmt.Sprintf("the file is cut short or damaged: %d of its %d frames are missing", about.frames-count, about.frames)
	}
	trim := 0
	if about.gapless {
		f.skip = int64(about.delay + decoderDelay)
		if about.frames == 0 || about.frames == count {
			trim = max(about.padding-decoderDelay, 0)
		}
	}
	s.Channels, s.Speakers = f.channels, pcm.UsualSpeakers(f.channels)
	s.Frames = max(count*int64(f.first.samples())-f.skip-int64(trim), 0)
	s.NewDecoder = func() (pcm.Decoder, error) { return newDecoder(f), nil }
	return s, nil
}

// survey walks the frames, to count, check and index them.
func (f *file) survey(s *pcm.Stream) (count int64, err error) {
	for at := f.start; ; count++ {
		f.index.Offer(at.sample, at)
		frame, _ := at.next()
		if frame == nil {
			break
		}
		h := headerOf(frame)
		if !h.sameStream(f.first) {
			return 0, fmt.Errorf("the format changes at frame %d, from %d Hz to %d Hz", count, s.SampleRate, h.sampleRate())
		}
		if declaresTooMuch(frame) {
			s.Warning = fmt.Sprintf("frame %d is damaged, and is left silent", count)
		}
		f.channels, at.sample = max(f.channels, h.channels()), at.sample+int64(h.samples())
	}
	if count == 0 {
		return 0, fmt.Errorf("%w before its first sample", pcm.ErrCutShort)
	}
	return count, nil
}
