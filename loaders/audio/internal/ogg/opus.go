package ogg

import (
	"errors"
	"fmt"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

const (
	opusSignature     = "OpusHead"
	opusTagsSignature = "OpusTags"
	opusRate          = 48000 // whatever the rate of the recording was
)

var errOpus = errors.New("the file is Ogg Opus, which is not decoded: load it as *audio.Encoded for a decoder of your own, or save it as Ogg Vorbis")

func (l *link) readOpusHeader(packet []byte) error {
	if len(packet) < 19 {
		return errors.New("the identification header is too short")
	}
	if version := packet[8]; version > 15 { // the lower four bits mark compatible changes
		return fmt.Errorf("version %d of Ogg Opus is not supported", version)
	}
	l.format, l.skip = format{Opus, opusRate, int(packet[9])}, int64(le.Uint16(packet[10:]))
	return pcm.CheckFormat(opusRate, l.channels)
}

// opusSamples reads a packet's table of contents (RFC 6716, section 3.1).
func opusSamples(packet []byte) int {
	const firstHybrid, firstCELT = 12, 16
	if len(packet) == 0 {
		return 0
	}
	frames := [4]int{1, 2, 2, 0}[packet[0]&3]
	if frames == 0 && len(packet) > 1 {
		frames = int(packet[1] & 63)
	}
	switch config := packet[0] >> 3; {
	case config < firstHybrid:
		return frames * [4]int{480, 960, 1920, 2880}[config&3]
	case config < firstCELT:
		return frames * 480 << (config & 1)
	default:
		return frames * 120 << (config & 3)
	}
}
