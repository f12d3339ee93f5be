package ebitenassets

import (
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/audio"
)

// Music is a request for a [Track], and a player of it. Unloading it ends the playing.
type Music struct {
	assets.Handle[*Track]

	speaker *speaker
	volume  float64
	wanted  bool
	feed    *feed  // nil at the start
	player  player // nil until there is a track and a device
}

// LoadMusic requests an Ogg, MP3, FLAC or WAV file, to be decoded as it plays. It repeats without
// a gap, between the file's loop points if it has any. After a reload it goes on from the same
// place. See [LoadEffect] for where the sound goes.
func LoadMusic(c *Content, path string, opts ...assets.LoadOption) *Music {
	return &Music{Handle: load[*Track](c, trackModule(), path, opts), speaker: c.sound(), volume: 1}
}

// Play starts or resumes the music at the next [Content.Update], or as soon
// after that as it is loaded and the device is ready.
func (m *Music) Play() {
	m.wanted = true
	if m.speaker != nil && !slices.Contains(m.speaker.music, m) {
		m.speaker.music = append(m.speaker.music, m)
	}
}

// Pause silences the music, and keeps its place.
func (m *Music) Pause() {
	m.wanted = false
	if m.player != nil {
		m.player.Pause()
	}
}

// Stop silences the music, and goes back to its start.
func (m *Music) Stop() {
	if m.player != nil {
		stop(m.player)
	}
	m.wanted, m.feed, m.player = false, nil, nil
}

// IsPlaying reports whether Play was called last, and not Pause or Stop.
func (m *Music) IsPlaying() bool { return m.wanted }

// SetVolume sets the volume, from 0 to 1. It starts at 1.
func (m *Music) SetVolume(volume float64) {
	m.volume = audible(volume)
	if m.player != nil {
		m.player.SetVolume(m.volume)
	}
}

// update reports whether the music needs more updates.
func (m *Music) update() bool {
	if m.State() == assets.Unloaded {
		m.Stop()
	}
	track, loaded := m.Get()
	if !m.wanted || !loaded || m.speaker.silent {
		return m.wanted
	}
	if m.feed == nil {
		m.feed = &feed{rate: m.speaker.rate}
	}
	if err := m.feed.follow(track); err != nil {
		m.speaker.log.Warn("music is silent until its file is mended", "path", m.Path(), "cause", err)
	}
	if m.player == nil {
		if m.player = m.speaker.newPlayer(m.feed); m.player == nil {
			return true
		}
		m.player.SetVolume(m.volume)
	}
	if !m.player.IsPlaying() {
		m.player.Play()
	}
	return true
}

// A Track is a sound file that is known to stream. It never changes once loaded.
type Track struct{ Encoded *audio.Encoded }

func trackModule() assets.Module {
	return module("track", assets.Loader[*Track]{
		Load: loadTrack,
		Size: func(t *Track) int64 { return int64(len(t.Encoded.Data)) },
	}, audio.Module())
}

func loadTrack(c *assets.LoadContext) (*Track, error) {
	encoded, err := assets.Decode[*audio.Encoded](c)
	if err != nil {
		return nil, err
	}
	track := &Track{encoded}
	if _, err := track.stream(mixerRate()); err != nil { // as for Opus
		return nil, err
	}
	return track, nil
}

func (t *Track) stream(rate int) (*audio.Stream, error) {
	return t.Encoded.Stream(&audio.StreamOptions{SampleRate: rate, Channels: channels, Repeat: true})
}

// place returns where in the track a stream is after so many frames, however often it has looped.
func (t *Track) place(frames int64, rate int) int64 {
	loop := audio.Loop{End: t.Encoded.Frames}
	if len(t.Encoded.Loops) > 0 {
		loop = t.Encoded.Loops[0]
	}
	from, to := int64(t.Encoded.SampleRate), int64(rate)
	if at := frames * from / to; at >= loop.End && loop.End > loop.Start {
		laps := (at - loop.Start) / (loop.End - loop.Start)
		return frames - laps*(loop.End-loop.Start)*to/from
	}
	return frames
}
