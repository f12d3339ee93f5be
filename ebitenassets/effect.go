package ebitenassets

import (
	"bytes"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/audio"
)

// An Effect is a request for a short sound.
type Effect struct {
	assets.Handle[*Samples]
	speaker *speaker
}

// LoadEffect requests a WAV, Ogg, MP3 or FLAC file, decoded once into the mixer's format.
//
// Sound goes through the game's own audio.Context if that is made before the next
// [Content.Update]. Otherwise that call opens the device, and the game can make no
// context afterwards. With no device the game is then silent, and the log says so.
func LoadEffect(c *Content, path string, opts ...assets.LoadOption) Effect {
	speaker := c.sound() // first, so that it knows the rate that the loader will see
	return Effect{load[*Samples](c, samplesModule(), path, opts), speaker}
}

// Play starts the sound at a volume from 0 to 1, over whatever is playing, itself included.
// While there is no sound, or the device is not ready, it does nothing.
func (e Effect) Play(volume float64) {
	if s, ok := e.Get(); ok && e.speaker != nil && s.SampleRate == e.speaker.rate {
		e.speaker.playEffect(bytes.NewReader(s.PCM), volume)
	}
}

// Samples are a decoded sound. They never change once loaded.
type Samples struct {
	// PCM is 16-bit little-endian stereo, as NewPlayerFromBytes of an audio.Context takes it.
	PCM []byte
	// SampleRate is that of the game's audio.Context, or without one 48,000.
	SampleRate int
}

func samplesModule() assets.Module {
	return module("samples", assets.Loader[*Samples]{
		Load: loadSamples,
		Size: func(s *Samples) int64 { return int64(len(s.PCM)) },
	}, audio.Module())
}

func loadSamples(c *assets.LoadContext) (*Samples, error) {
	sound, err := assets.Decode[*audio.Sound](c, assets.With(audio.Params{SampleRate: mixerRate(), Channels: channels}))
	if err != nil {
		return nil, err
	}
	return &Samples{sound.Int16LE(), sound.SampleRate}, nil
}
