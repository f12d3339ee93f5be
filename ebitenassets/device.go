package ebitenassets

import (
	"io"
	"sync"

	"github.com/ebitengine/oto/v3"
	"github.com/hajimehoshi/ebiten/v2/audio"
)

// The mixer takes stereo of 16 bits.
const (
	defaultSampleRate = 48000
	channels          = 2
	frameBytes        = 2 * channels
)

// A player is Ebitengine's or Oto's.
type player interface {
	Play()
	Pause()
	IsPlaying() bool
	SetVolume(float64)
	Close() error
}

// A device starts players. It returns nil and no error while it is not ready.
type device func(io.Reader) (player, error)

func mixerRate() int {
	if context := audio.CurrentContext(); context != nil {
		return context.SampleRate()
	}
	return defaultSampleRate
}

// openDevice uses the game's audio context if it has one. It makes none, since
// Ebitengine ends a game whose context finds no device, and uses the layer below instead.
func openDevice() device {
	context := audio.CurrentContext()
	if context == nil {
		return openOto()
	}
	return func(r io.Reader) (player, error) {
		if !context.IsReady() { // in a browser, until the first key or click
			return nil, nil
		}
		return context.NewPlayer(r)
	}
}

// openOto runs once, since a process can have only one context.
var openOto = sync.OnceValue(func() device {
	var context *oto.Context
	var err error
	opened := make(chan struct{})
	go func() {
		defer close(opened)
		var ready chan struct{}
		options := oto.NewContextOptions{SampleRate: defaultSampleRate, ChannelCount: channels, Format: oto.FormatSignedInt16LE}
		if context, ready, err = oto.NewContext(&options); err == nil {
			<-ready
		}
	}()
	return func(r io.Reader) (player, error) {
		select {
		case <-opened:
		default:
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		if err := context.Err(); err != nil {
			return nil, err
		}
		return context.NewPlayer(r), nil
	}
})
