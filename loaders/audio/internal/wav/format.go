package wav

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/larder-go/larder/loaders/audio/internal/mp3"
	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

const (
	tagInteger    = 0x0001
	tagMSADPCM    = 0x0002
	tagFloat      = 0x0003
	tagALaw       = 0x0006
	tagMuLaw      = 0x0007
	tagIMAADPCM   = 0x0011
	tagMP3        = 0x0055
	tagExtensible = 0xfffe
)

// format is the fmt chunk.
type format struct {
	order      binary.ByteOrder
	tag        uint16
	channels   int
	sampleRate int
	blockSize  int
	bits       int
	speakers   pcm.Speakers
	extra      []byte // the encoding's own fields
}

func parseFormat(chunk []byte, order binary.ByteOrder) (format, error) {
	if len(chunk) < 16 {
		return format{}, errors.New("the fmt chunk is too short")
	}
	rate := order.Uint32(chunk[4:])
	f := format{
		order: order, tag: order.Uint16(chunk), channels: int(order.Uint16(chunk[2:])), sampleRate: int(rate),
		blockSize: int(order.Uint16(chunk[12:])), bits: int(order.Uint16(chunk[14:])), extra: chunk[min(18, len(chunk)):],
	}
	if err := pcm.CheckFormat(int64(rate), f.channels); err != nil {
		return f, err
	}
	if f.tag == tagExtensible {
		if len(f.extra) < 22 {
			return f, errors.New("the extensible fmt chunk is too short")
		}
		f.speakers = pcm.Speakers(order.Uint32(f.extra[2:])) & pcm.AllSpeakers
		if guid := f.extra[6:22]; !holdsTag(guid) {
			return f, fmt.Errorf("the subformat %x is not supported; save the file as PCM", guid)
		}
		// The subformat's GUID begins with the tag, which RIFX writers put in either half.
		f.tag = order.Uint16(f.extra[6:]) | order.Uint16(f.extra[8:])
		f.extra = f.extra[22:]
	}
	if f.speakers == 0 {
		f.speakers = pcm.UsualSpeakers(f.channels)
	}
	return f, nil
}

// holdsTag reports whether a subformat's GUID is of a family that is made from
// format tags: the usual one, or Ambisonic B-format. Others only look alike.
func holdsTag(guid []byte) bool {
	const usual, ambisonic = "\x80\x00\x00\xaa\x00\x38\x9b\x71", "\x86\x44\xc8\xc1\xca\x00\x00\x00"
	return guid[4] == 0 && guid[5] == 0 && string(guid[8:]) == usual || string(guid[8:]) == ambisonic
}

func (f format) open(data []byte, declaredFrames int64) (pcm.Stream, error) {
	s := pcm.Stream{SampleRate: f.sampleRate, Channels: f.channels, Speakers: f.speakers, Verbatim: true}
	switch f.tag {
	case tagMP3:
		return mp3.Open(data)
	case tagMSADPCM, tagIMAADPCM:
		return f.openADPCM(s, data, declaredFrames)
	}
	// Samples may lie in wider containers. A block size that cannot be right is ignored, as players do.
	width := (f.bits + 7) / 8
	if container := f.blockSize / f.channels; f.blockSize%f.channels == 0 && container > width && container <= min(2*width-1, 8) {
		width = container
	}
	decode, err := f.sampleDecoder(width)
	if err != nil {
		return s, err
	}
	if used := (f.bits + 7) / 8; f.tag == tagInteger && f.order == binary.LittleEndian && width > used && liesLow(data, used, width) {
		s.Verbatim = false
		decode = func(dst []float32, src []byte) {
			for i := range dst {
				dst[i] = wideInteger(src[i*width:][:used], true)
			}
		}
	}
	s.Frames = int64(len(data) / (width * f.channels))
	perBlock := max(samplesPerBlock/f.channels, 1)
	s.NewDecoder = blocks{data, s.Frames, f.channels, perBlock, perBlock * width * f.channels, func(dst []float32, src []byte) error {
		decode(dst, src)
		return nil
	}}.newDecoder
	return s, nil
}
