package audio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/audio/internal/flac"
	"github.com/larder-go/larder/loaders/audio/internal/pcm"
	"github.com/larder-go/larder/loaders/audio/internal/vector"
	"github.com/larder-go/larder/loaders/audio/internal/wav"
)

// A cache entry is little-endian: a version byte, the bytes in a sample (2 or 4),
// the channels in 16 bits, the rate and the channel mask in 32 each, the marks, and then
// the samples. They are not compressed, since a general compressor gains little on sound.
//
// The marks are varints: the number of loops and each one's start and end, then the number
// of cues and each one's frame, the length of its name, and the name. Version 1 has none.
const (
	// entryVersion must rise when the layout changes, or any decoder's or converter's output.
	// It is part of an entry's key; earlierVersion says which older entries still serve.
	entryVersion    = 2
	entryHeaderSize = 12
)

var errBadEntry = errors.New("not a cached sound of this version")

func (l Limits) cacheVersion(entry int) string {
	return fmt.Sprintf("audio %d, %d samples", entry, l.MaxSamples)
}

// earlierVersion keeps the entries of version 1 that are right. It had no marks, got MP3
// and low-lying samples wrong, and ended a resampled sound otherwise.
func (l Limits) earlierVersion(c *assets.LoadContext) (version string, ok bool) {
	data, err := c.BorrowBytes()
	if err != nil || !wav.Match(data) && !flac.Match(data) {
		return "", false
	}
	f, err := open(data, l.MaxSamples)
	if err != nil || f.format == WAV && !f.Verbatim || len(f.Loops)+len(f.Cues) > 0 {
		return "", false
	}
	rate := assets.Params[Params](c).SampleRate
	return l.cacheVersion(1), rate == 0 || rate == f.SampleRate
}

func encodeEntry(dst []byte, s *Sound) ([]byte, error) {
	width, appendSamples := 2, appendInt16
	if slices.ContainsFunc(s.Samples, needsFloat) {
		width, appendSamples = 4, appendFloat32
	}
	entry := binary.LittleEndian.AppendUint16(append(dst, entryVersion, byte(width)), uint16(s.Channels))
	entry = binary.LittleEndian.AppendUint32(entry, uint32(s.SampleRate))
	entry = binary.LittleEndian.AppendUint32(entry, s.ChannelMask)
	entry = appendNumbers(entry, int64(len(s.Loops)))
	for _, l := range s.Loops {
		entry = appendNumbers(entry, l.Start, l.End)
	}
	entry = appendNumbers(entry, int64(len(s.Cues)))
	for _, c := range s.Cues {
		entry = append(appendNumbers(entry, c.Frame, int64(len(c.Name))), c.Name...)
	}
	return appendSamples(slices.Grow(entry, width*len(s.Samples)), s.Samples), nil
}

func appendNumbers(dst []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		dst = binary.AppendUvarint(dst, uint64(n))
	}
	return dst
}

func needsFloat(v float32) bool {
	return math.Float32bits(float32(vector.ToInt16(v))/32768) != math.Float32bits(v)
}

func decodeEntry(entry []byte) (*Sound, error) {
	if len(entry) < entryHeaderSize || entry[0] < 1 || entry[0] > entryVersion {
		return nil, errBadEntry
	}
	le, width, samples, ok := binary.LittleEndian, int(entry[1]), entry[entryHeaderSize:], true
	s := &Sound{Channels: int(le.Uint16(entry[2:])), SampleRate: int(le.Uint32(entry[4:])), ChannelMask: le.Uint32(entry[8:])}
	if entry[0] > 1 {
		samples, ok = s.decodeMarks(samples)
	}
	if !ok || width != 2 && width != 4 || pcm.CheckFormat(int64(s.SampleRate), s.Channels) != nil || len(samples)%(width*s.Channels) != 0 {
		return nil, errBadEntry
	}
	s.Samples = make([]float32, len(samples)/width)
	if width == 2 {
		pcm.FromInt16LE(s.Samples, samples)
		return s, nil
	}
	for i := range s.Samples {
		s.Samples[i] = math.Float32frombits(le.Uint32(samples[4*i:]))
	}
	return s, nil
}

func (s *Sound) decodeMarks(data []byte) (rest []byte, ok bool) {
	ok = true
	number := func() int64 {
		n, size := binary.Uvarint(data)
		if ok = ok && size > 0 && n <= math.MaxInt64; !ok {
			return 0
		}
		data = data[size:]
		return int64(n)
	}
	for n := number(); ok && n > 0; n-- {
		s.Loops = append(s.Loops, Loop{number(), number()})
	}
	for n := number(); ok && n > 0; n-- {
		frame, size := number(), number()
		if size > int64(len(data)) {
			return nil, false
		}
		s.Cues, data = append(s.Cues, Cue{frame, string(data[:size])}), data[size:]
	}
	return data, ok
}
