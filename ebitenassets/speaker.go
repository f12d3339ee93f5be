package ebitenassets

import (
	"io"
	"log/slog"
	"slices"

	"github.com/larder-go/larder/assets"
)

// maxEffects is how many effects play at once. One more ends the oldest.
const maxEffects = 64

// A speaker plays the sounds of one Content.
type speaker struct {
	manager *assets.Manager
	log     *slog.Logger
	silent  bool
	device  device // nil until the first update, by which the game has made its context if it wants one
	rate    int

	effects []player // that are playing, oldest first; the garbage collector would stop them
	music   []*Music // that is playing, or waits to
}

func (c *Content) sound() *speaker {
	if c.speaker == nil {
		c.speaker = &speaker{manager: c.Manager, log: c.log, silent: c.silent, rate: mixerRate()}
	}
	return c.speaker.(*speaker)
}

func (s *speaker) update() {
	if s.device == nil && !s.silent {
		s.device = openDevice()
		if rate := mixerRate(); rate != s.rate {
			s.rate = rate
			assets.ReloadAll[*Samples](s.manager)
		}
	}
	s.effects = slices.DeleteFunc(s.effects, func(p player) bool {
		ended := !p.IsPlaying()
		if ended {
			stop(p)
		}
		return ended
	})
	s.music = slices.DeleteFunc(s.music, func(m *Music) bool { return !m.update() })
}

// newPlayer returns nil if nothing can be played now.
func (s *speaker) newPlayer(r io.Reader) player {
	if s.device == nil || s.silent {
		return nil
	}
	p, err := s.device(r)
	if err != nil {
		s.log.Info("playing without sound", "cause", err)
		s.silent = true
		return nil
	}
	return p
}

func (s *speaker) playEffect(r io.Reader, volume float64) {
	p := s.newPlayer(r)
	if p == nil {
		return
	}
	if len(s.effects) == maxEffects {
		stop(s.effects[0])
		s.effects = slices.Delete(s.effects, 0, 1)
	}
	p.SetVolume(audible(volume))
	p.Play()
	s.effects = append(s.effects, p)
}

func (s *speaker) close() {
	for _, p := range s.effects {
		stop(p)
	}
	for _, m := range s.music {
		m.Stop()
	}
	s.effects, s.music, s.silent = nil, nil, true
}

func stop(p player) {
	p.Pause()
	_ = p.Close() // it reports only an earlier failure to read, and these readers have none
}

// audible keeps a volume from 0 to 1, and takes NaN as 0.
func audible(volume float64) float64 {
	if volume > 0 {
		return min(volume, 1)
	}
	return 0
}
