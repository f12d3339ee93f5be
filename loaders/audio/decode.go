package audio

import (
	"cmp"
	"context"
	"fmt"

	"github.com/larder-go/larder/loaders/audio/internal/convert"
	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

const (
	minMixerRate     = 1000
	maxMixerRate     = 768000
	maxMixerChannels = 8
)

// Params ask for a [Sound] in the form that a mixer wants; give them with
// assets.With. A zero field keeps what the file has.
type Params struct {
	// SampleRate is from 1000 to 768000. The resampler is a windowed sinc, flat to 87% of
	// the lower rate's Nyquist frequency, with aliases and images at least 85 dB down.
	SampleRate int
	// Channels is from 1 to 8: mono, stereo, 3.0, quad, 5.0, 5.1, 6.1 or 7.1, in WAV
	// order. Mono plays from the centre or, without one, from both front speakers.
	// A downmix uses the ITU-R BS.775 weights, scaled so that it cannot clip, and
	// drops the low-frequency channel. An upmix leaves the new speakers silent.
	// Of three channels or more, any that the file's mask leaves over are dropped.
	Channels int
}

// check names the fields as those of the given type.
func (p Params) check(owner string) error {
	if p.SampleRate != 0 && (p.SampleRate < minMixerRate || p.SampleRate > maxMixerRate) {
		return fmt.Errorf("audio.%s.SampleRate is %d, not %d to %d", owner, p.SampleRate, minMixerRate, maxMixerRate)
	}
	if p.Channels < 0 || p.Channels > maxMixerChannels {
		return fmt.Errorf("audio.%s.Channels is %d, not 1 to %d", owner, p.Channels, maxMixerChannels)
	}
	return nil
}

// decode holds the sound to the limit, as stored and as asked for, before allocating either.
// Damage that shows only now is added to the file's warning.
func (f *file) decode(ctx context.Context, p Params, maxSamples int, parallel pcm.Parallel) (*Sound, error) {
	r, err := f.NewReader(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.format, err)
	}
	if err := p.check("Params"); err != nil {
		return nil, err
	}
	s := &Sound{SampleRate: cmp.Or(p.SampleRate, f.SampleRate), Channels: cmp.Or(p.Channels, f.Channels)}
	if err := pcm.CheckSize(f.Frames, f.Channels, maxSamples); err != nil {
		return nil, fmt.Errorf("%s: %w", f.format, err)
	}
	rates := convert.Rates{From: f.SampleRate, To: s.SampleRate}
	if err := pcm.CheckSize(rates.Length(f.Frames), s.Channels, maxSamples); err != nil {
		return nil, fmt.Errorf("converting to %d Hz: %w", s.SampleRate, err)
	}
	samples := make([]float32, int(f.Frames)*f.Channels)
	if f.FillAll != nil {
		err = f.FillAll(ctx, samples, parallel)
	} else {
		err = r.Fill(samples, 0)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.format, err)
	}
	if r.FirstDamage >= 0 {
		f.Warning = cmp.Or(f.Warning, fmt.Sprintf("the sound is damaged at sample %d, and is left silent there", r.FirstDamage))
	}

	speakers := f.Speakers
	if p.Channels != 0 {
		speakers = pcm.UsualSpeakers(p.Channels)
	}
	// Resampling costs most, so it gets whichever layout has fewer channels.
	if s.Channels < f.Channels {
		samples = convert.Remix(samples, f.Channels, f.Speakers, speakers)
	}
	if samples, err = rates.Resample(ctx, samples, min(s.Channels, f.Channels), f.Loops); err != nil {
		return nil, err
	}
	if p.Channels >= f.Channels {
		samples = convert.Remix(samples, f.Channels, f.Speakers, speakers)
	}
	s.ChannelMask, s.Samples = uint32(speakers), samples
	s.Loops, s.Cues = f.marksAt(s.SampleRate)
	return s, nil
}
