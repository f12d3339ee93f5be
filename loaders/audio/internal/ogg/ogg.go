// Package ogg reads Vorbis, FLAC and Opus streams from their Ogg pages, and has the first two decoded.
package ogg

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
	"github.com/larder-go/larder/loaders/audio/internal/vorbis"
)

// A Codec is the way a stream's packets are coded.
type Codec int

// The codecs that are recognised.
const (
	Vorbis Codec = iota
	FLAC
	Opus
)

var errDamaged = errors.New("the file is damaged: a page fails its checksum")

// A file is what decoders need to know of one. It does not change once opened.
type file struct {
	links         []*link
	index         pcm.Index[place] // by the frame that follows the place's next packet
	longestPacket int

	// These serve only while it is opened.
	buffer []byte
	setups map[setupKey]*vorbis.Setup
	budget *vorbis.Budget
}

// Match reports whether data begins as an Ogg file does.
func Match(data []byte) bool { return bytes.HasPrefix(pcm.SkipID3(data), []byte(capture)) }

// Open describes a file that [Match] accepts. One whose sound cannot be decoded
// still opens, and the stream's NewDecoder gives the reason.
func Open(data []byte) (s pcm.Stream, codec Codec, err error) {
	c, err := readChain(pcm.SkipID3(data))
	if err != nil {
		return s, 0, err
	}
	f := &file{links: c.links, setups: map[setupKey]*vorbis.Setup{}, budget: vorbis.NewBudget(len(data))}
	first := f.links[0]
	s = pcm.Stream{SampleRate: first.rate, Channels: first.channels, Speakers: pcm.UsualSpeakers(first.channels), Warning: c.warning}
	var undecodable error
	for number, l := range f.links {
		comments, err := f.readHeaders(l)
		if number == 0 {
			s.Marks = comments.Marks(s.SampleRate)
		}
		l.offset = s.Frames
		if f.measure(number) > 0 && l.codec != Opus {
			s.Warning = cmp.Or(s.Warning, "the file is damaged: pages are missing or unreadable")
		}
		if l.frames > 0 || number == 0 { // a last link may be cut short within its headers
			undecodable = cmp.Or(undecodable, err)
		}
		s.Frames += min(l.frames, math.MaxInt64-s.Frames)
	}
	if first.flac != nil {
		s.Speakers = first.flac.Speakers()
	}
	switch {
	case s.Frames == 0 && c.damaged:
		return s, 0, errDamaged
	case s.Frames == 0 && !c.ended: // a whole file with no sound still has a last page
		return s, 0, errNoSample
	}
	f.buffer, f.setups = nil, nil
	s.NewDecoder = func() (pcm.Decoder, error) {
		if undecodable != nil {
			return nil, undecodable
		}
		return newDecoder(f), nil
	}
	return s, first.codec, nil
}

var errNoSample = fmt.Errorf("%w before its first sample", pcm.ErrCutShort)
