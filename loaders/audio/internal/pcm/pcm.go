// Package pcm is what the audio formats have in common: a stream whose size is
// known before it is decoded, speaker positions, and the limit on samples.
package pcm

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/larder-go/larder/assets"
)

// ErrCutShort reports a file that ends too early to be read.
var ErrCutShort = errors.New("the file is cut short")

// MaxSampleRate is far above any real recording's, and bounds the resampler's filter.
const MaxSampleRate = 6_144_000

// A Stream is an opened file. It refers to the file's bytes.
type Stream struct {
	SampleRate int
	Channels   int
	Speakers   Speakers
	Frames     int64
	// Warning describes damage that was read around, if there was any.
	Warning string
	// Verbatim reports a WAV file whose samples are not MP3, and lie where the standard puts them.
	Verbatim bool
	Marks
	// NewDecoder returns a decoder at the sound's start, or says why the samples cannot be had.
	NewDecoder func() (Decoder, error)
	// FillAll, if it is set, fills dst with the whole sound as a [Reader] would, but sooner.
	FillAll func(ctx context.Context, dst []float32, parallel Parallel) error
}

// Parallel runs parts as [assets.LoadContext.Parallel] does.
type Parallel func(n int, part func(i int) error) error

// CheckFormat refuses a rate or a channel count that no sound has.
func CheckFormat(sampleRate int64, channels int) error {
	if sampleRate < 1 || sampleRate > MaxSampleRate {
		return fmt.Errorf("the file declares a sample rate of %d Hz, and the limits are 1 and %d", sampleRate, MaxSampleRate)
	}
	if channels < 1 {
		return errors.New("the file declares no channels")
	}
	return nil
}

// CheckSize refuses more than maxSamples samples, or more than can be addressed.
func CheckSize(frames int64, channels, maxSamples int) error {
	limit := min(int64(maxSamples), 1<<31)
	if math.MaxInt == math.MaxInt32 || runtime.GOARCH == "wasm" {
		limit = min(limit, 1<<28)
	}
	if frames > limit/int64(channels) {
		return fmt.Errorf("%w: %d frames of %d channels pass the limit of %d samples (MaxSamples)",
			assets.ErrTooLarge, frames, channels, limit)
	}
	return nil
}

// FromInt16LE fills dst from little-endian 16-bit samples.
func FromInt16LE(dst []float32, src []byte) {
	for i := range dst {
		dst[i] = float32(int16(binary.LittleEndian.Uint16(src[2*i:]))) / 32768
	}
}

// SkipID3 returns what follows any ID3v2 tags, which taggers put before MP3 and FLAC data.
func SkipID3(data []byte) []byte {
	const headerSize, hasFooter = 10, 0x10
	for len(data) >= headerSize && bytes.HasPrefix(data, []byte("ID3")) {
		size := 0
		for _, b := range data[6:headerSize] {
			size = size<<7 | int(b&0x7f)
		}
		if data[3] >= 4 && data[5]&hasFooter != 0 { // earlier versions have no footer
			size += headerSize
		}
		data = data[min(headerSize+size, len(data)):]
	}
	return data
}
