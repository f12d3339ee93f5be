package audio

import (
	"errors"

	"github.com/larder-go/larder/assets"
)

const defaultMaxSamples = 1 << 27

// Limits bound what a file may make the loaders allocate.
// A field that is not positive means its default.
type Limits struct {
	// MaxSamples is the most samples in a [Sound], over all its channels, both as
	// stored and as [Params] convert it. A longer one fails with [assets.ErrTooLarge].
	// The default is 2^27: 512 MiB, or 23 minutes of stereo at 48 kHz. However
	// high it is set, it stops at 2^31, and at 2^28 where addresses have 32 bits.
	MaxSamples int
}

// Module returns the module "audio" with the default limits. It loads *[Sound]
// from .wav, .wave, .flac and .mp3, and *[Encoded] from .ogg, .oga and .opus.
// Asked for by type, both load from a file of any name, so Load[*Sound] decodes
// an .ogg file. Sounds use the decoded-asset cache.
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith is [Module] with other limits.
func ModuleWith(limits Limits) assets.Module {
	if limits.MaxSamples <= 0 {
		limits.MaxSamples = defaultMaxSamples
	}
	sounds := assets.Loader[*Sound]{
		Load: limits.loadSound,
		Size: func(s *Sound) int64 { return 4 * int64(len(s.Samples)) },
		Cache: &assets.Codec[*Sound]{
			Version: limits.cacheVersion(entryVersion),
			Earlier: limits.earlierVersion,
			Encode:  encodeEntry,
			Decode:  decodeEntry,
		},
	}
	encoded := assets.Loader[*Encoded]{
		Load: limits.loadEncoded,
		Size: func(e *Encoded) int64 { return int64(len(e.Data)) },
	}
	return assets.Module{Name: "audio", OnLoad: func(m *assets.Manager) error {
		return errors.Join(
			register(m, sounds, ".wav", ".wave", ".flac", ".mp3"),
			register(m, encoded, ".ogg", ".oga", ".opus"),
		)
	}}
}

// register adds l for its extensions, and as the type's fallback.
func register[T any](m *assets.Manager, l assets.Loader[T], extensions ...string) error {
	named := l
	named.Extensions = extensions
	return errors.Join(assets.Register(m, named), assets.Register(m, l))
}

// maxQuickSamples is the most samples that are cached for a sound that needs no real decoding.
const maxQuickSamples = 16 << 10

func (l Limits) loadSound(c *assets.LoadContext) (*Sound, error) {
	data, err := c.BorrowBytes()
	if err != nil {
		return nil, err
	}
	f, err := open(data, l.MaxSamples)
	if err != nil {
		return nil, err
	}
	defer f.warn(c)
	sound, err := f.decode(c.Context(), assets.Params[Params](c), l.MaxSamples, c.Parallel)
	// With a byte or more for each sample, a WAV file is not compressed, and its entry would be no quicker to read.
	if err == nil && f.format == WAV && sound.SampleRate == f.SampleRate && len(sound.Samples) > maxQuickSamples && int64(len(data)) >= f.Frames*int64(f.Channels) {
		c.SkipCache()
	}
	return sound, err
}

func (l Limits) loadEncoded(c *assets.LoadContext) (*Encoded, error) {
	data, err := c.Bytes()
	if err != nil {
		return nil, err
	}
	f, err := open(data, l.MaxSamples)
	if err != nil {
		return nil, err
	}
	f.warn(c)
	e := &Encoded{Format: f.format, SampleRate: f.SampleRate, Channels: f.Channels, Frames: f.Frames, Data: data}
	e.Loops, e.Cues = f.marksAt(f.SampleRate)
	return e, nil
}

func (f *file) warn(c *assets.LoadContext) {
	if f.Warning != "" {
		c.Warn("a damaged sound was read as far as possible", "damage", f.Warning)
	}
	if f.Doubt != "" {
		c.Warn("a sound's loops or cues are not as the file gives them", "cause", f.Doubt)
	}
}
