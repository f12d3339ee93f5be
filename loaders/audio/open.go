package audio

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/loaders/audio/internal/flac"
	"github.com/larder-go/larder/loaders/audio/internal/mp3"
	"github.com/larder-go/larder/loaders/audio/internal/ogg"
	"github.com/larder-go/larder/loaders/audio/internal/pcm"
	"github.com/larder-go/larder/loaders/audio/internal/wav"
)

// A file is a recognised sound whose headers have been read.
type file struct {
	pcm.Stream
	format Format
}

func open(data []byte, maxSamples int) (file, error) { return reopen(data, 0, maxSamples) }

// reopen is spared counting the frames of a file that does not state them, if they are known.
func reopen(data []byte, knownFrames int64, maxSamples int) (f file, err error) {
	switch {
	case wav.Match(data):
		f.format = WAV
		f.Stream, err = wav.Open(data)
	case flac.Match(data):
		f.format = FLAC
		f.Stream, err = flac.Open(data, knownFrames, maxSamples)
	case ogg.Match(data):
		var codec ogg.Codec
		if f.Stream, codec, err = ogg.Open(data); err != nil {
			return f, fmt.Errorf("ogg: %w", err)
		}
		f.format = [...]Format{ogg.Vorbis: Vorbis, ogg.FLAC: OggFLAC, ogg.Opus: Opus}[codec]
	default:
		if err := cmp.Or(sniff.Impostor(data), unsupported(data)); err != nil {
			return f, err
		}
		if !mp3.Match(data) {
			return f, errors.New("the file is not WAV, FLAC, MP3, Ogg Vorbis or Opus")
		}
		f.format = MP3
		f.Stream, err = mp3.Open(data)
	}
	if err != nil {
		return f, fmt.Errorf("%s: %w", f.format, err)
	}
	f.Fit(f.Frames)
	return f, nil
}

// unsupported names the other formats that turn up under a sound's extension.
func unsupported(data []byte) error {
	data = pcm.SkipID3(data)
	for _, other := range []struct {
		at              int
		signature, name string
	}{
		{4, "ftyp", "MP4 (M4A)"},
		{0, "\xff\xf1", "AAC"},
		{0, "\xff\xf9", "AAC"},
		{0, "\x1a\x45\xdf\xa3", "WebM or Matroska"},
		{8, "AIF", "AIFF"},
		{0, "MThd", "MIDI"},
		{0, "\x30\x26\xb2\x75", "WMA"},
	} {
		if end := other.at + len(other.signature); len(data) >= end && string(data[other.at:end]) == other.signature {
			return fmt.Errorf("the file is %s, which is not supported; save it as WAV, FLAC, MP3 or Ogg", other.name)
		}
	}
	return nil
}
