// Package flac decodes FLAC as RFC 9639 defines it. It stands in place of
// mewkiz/flac, which writes to the standard logger at some sample rates and
// refuses 32-bit files.
package flac

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

const (
	signature = "fLaC"

	blockStreamInfo = 0
	blockComments   = 4
	streamInfoSize  = 34

	// These bound the length that a file's bytes can hold.
	leastFrameSize   = 10
	mostFrameSamples = 1 << 16
)

// Metadata is what the blocks before a stream's frames say.
type Metadata struct {
	SampleRate, Channels int
	Comments             pcm.Comments
	bits, longestFrame   int
	frames               int64
}

// ReadBlock takes in the block at the start of data, and returns what follows it.
func (m *Metadata) ReadBlock(data []byte) (rest []byte, last bool, err error) {
	if len(data) < 4 {
		return nil, false, pcm.ErrCutShort
	}
	kind, end := data[0]&0x7f, 4+int(binary.BigEndian.Uint32(data)&0xffffff)
	if len(data) < end {
		return nil, false, pcm.ErrCutShort
	}
	switch body := data[4:end]; {
	case kind == blockStreamInfo && len(body) >= streamInfoSize && m.bits == 0:
		v := binary.BigEndian.Uint64(body[10:])
		m.SampleRate, m.Channels, m.bits, m.frames = int(v>>44), int(v>>41&7)+1, int(v>>36&31)+1, int64(v&(1<<36-1))
		m.longestFrame = int(binary.BigEndian.Uint16(body[2:]))
	case kind == blockComments && m.Comments == nil:
		m.Comments = bytes.Clone(body)
	}
	return data[end:], data[0]&0x80 != 0, nil
}

// Check refuses metadata that does not describe a sound.
func (m *Metadata) Check() error {
	if m.bits == 0 {
		return errors.New("there is no STREAMINFO block")
	}
	return pcm.CheckFormat(int64(m.SampleRate), m.Channels)
}

// Speakers returns the usual layout, unless a comment gives another.
func (m *Metadata) Speakers() pcm.Speakers {
	text, _ := m.Comments.Get("WAVEFORMATEXTENSIBLE_CHANNEL_MASK")
	digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x")
	if mask, err := strconv.ParseUint(digits, 16, 32); isHex && err == nil && pcm.Speakers(mask)&pcm.AllSpeakers != 0 {
		return pcm.Speakers(mask) & pcm.AllSpeakers
	}
	return pcm.UsualSpeakers(m.Channels)
}

// Match reports whether data begins as a FLAC file does.
func Match(data []byte) bool { return bytes.HasPrefix(pcm.SkipID3(data), []byte(signature)) }

// Open reads the metadata of a file that [Match] accepts. If that does not give the length,
// as in a file written to a pipe, and knownFrames is 0, it counts up to maxSamples.
func Open(data []byte, knownFrames int64, maxSamples int) (s pcm.Stream, err error) {
	m := new(Metadata)
	data = pcm.SkipID3(data)[len(signature):]
	for last := false; !last; {
		if data, last, err = m.ReadBlock(data); err != nil {
			return s, err
		}
	}
	if err := m.Check(); err != nil {
		return s, err
	}
	s = pcm.Stream{SampleRate: m.SampleRate, Channels: m.Channels, Speakers: m.Speakers(), Frames: m.frames, Marks: m.Comments.Marks(m.SampleRate)}
	if s.Frames/mostFrameSamples > int64(len(data)/leastFrameSize) {
		return s, pcm.ErrCutShort
	}
	if s.Frames == 0 && knownFrames > 0 {
		s.Frames = knownFrames
	} else if s.Frames == 0 {
		s.Frames, err = m.countFrames(data, maxSamples)
	}
	total := s.Frames
	s.NewDecoder = func() (pcm.Decoder, error) {
		return &fileDecoder{frames: NewFrameDecoder(m), meta: m, all: data, rest: data, total: total}, nil
	}
	s.FillAll = func(ctx context.Context, dst []float32, parallel pcm.Parallel) error {
		return m.decodeAll(ctx, dst, data, parallel)
	}
	return s, err
}

func (m *Metadata) countFrames(data []byte, maxSamples int) (frames int64, err error) {
	for d := (decoder{rest: data, Metadata: m}); startsFrame(d.rest); { // a tag may follow the last one
		if err := d.next(); err != nil {
			return 0, fmt.Errorf("at sample %d: %w", frames, err)
		}
		frames += int64(d.size)
		if err := pcm.CheckSize(frames, m.Channels, maxSamples); err != nil {
			return 0, err
		}
	}
	return frames, nil
}
