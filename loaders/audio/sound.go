package audio

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/larder-go/larder/loaders/audio/internal/vector"
)

// A Sound is decoded audio. A loaded one is shared and must not be changed;
// its methods are safe for concurrent use.
type Sound struct {
	// SampleRate is the number of frames in a second.
	SampleRate int
	// Channels is the number of samples in a frame.
	Channels int
	// ChannelMask says which speakers the channels are for, lowest bit first, as in
	// an extensible WAV file: 0x3 is stereo and 0x3f is 5.1. Channels beyond its bits have no position.
	ChannelMask uint32
	// Samples are interleaved, with full scale at -1 and 1. Integers of up to 24
	// bits are held exactly. Float files and resampling may pass full scale.
	Samples []float32
	// Loops are the parts that the file marks for repeating, and Cues the places that it
	// marks, in order of time. Both count in the sound's own frames, also after resampling.
	Loops []Loop
	Cues  []Cue
}

// Frames returns the number of samples in each channel.
func (s *Sound) Frames() int { return len(s.Samples) / max(s.Channels, 1) }

// Duration returns how long the sound plays.
func (s *Sound) Duration() time.Duration { return duration(int64(s.Frames()), s.SampleRate) }

// Int16LE returns a new copy of the samples as interleaved little-endian signed
// 16-bit integers, rounded and clipped. A 16-bit file gets its own values back.
func (s *Sound) Int16LE() []byte { return appendInt16(make([]byte, 0, 2*len(s.Samples)), s.Samples) }

// Float32LE returns a new copy of the samples as interleaved little-endian 32-bit floats.
func (s *Sound) Float32LE() []byte {
	return appendFloat32(make([]byte, 0, 4*len(s.Samples)), s.Samples)
}

func appendInt16(dst []byte, samples []float32) []byte {
	const stint = 1 << 15 // the scheduler cannot interrupt assembly
	for run := range slices.Chunk(samples, stint) {
		start := len(dst)
		dst = slices.Grow(dst, 2*len(run))[:start+2*len(run)]
		vector.PutInt16LE(dst[start:], run)
	}
	return dst
}

func appendFloat32(dst []byte, samples []float32) []byte {
	for _, v := range samples {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(v))
	}
	return dst
}

// A Format is the way a file is encoded.
type Format string

// The formats that this package recognises.
const (
	WAV     Format = "wav"
	FLAC    Format = "flac"
	MP3     Format = "mp3"
	Vorbis  Format = "vorbis"   // in an Ogg container
	Opus    Format = "opus"     // in an Ogg container; not decoded
	OggFLAC Format = "ogg-flac" // FLAC in an Ogg container
)

// Encoded is a sound file as it is stored, which suits long music: [Encoded.Stream]
// decodes it as it plays. Opus loads only as this, for a decoder of your own. A loaded
// one is shared and must not be changed; its methods are safe for concurrent use.
type Encoded struct {
	// Format says which decoder Data needs.
	Format Format
	// SampleRate is the number of frames in a second. For Opus it is always 48000.
	SampleRate int
	// Channels is the number of samples in a frame.
	Channels int
	// Frames is the number of samples in each channel, summed over the chained streams of
	// an Ogg file. For Opus it is the last page's position, less the stream's first and its pre-skip.
	Frames int64
	// Data is the whole file.
	Data []byte
	// Loops and Cues are as in a [Sound], in frames at SampleRate.
	Loops []Loop
	Cues  []Cue
}

// Duration returns how long the sound plays.
func (e *Encoded) Duration() time.Duration { return duration(e.Frames, e.SampleRate) }

func duration(frames int64, sampleRate int) time.Duration {
	rate := int64(sampleRate)
	if rate <= 0 {
		return 0
	}
	if frames/rate >= int64(math.MaxInt64/time.Second) {
		return math.MaxInt64
	}
	return time.Duration(frames/rate)*time.Second + time.Duration(frames%rate)*time.Second/time.Duration(rate)
}
