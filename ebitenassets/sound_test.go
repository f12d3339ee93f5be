//go:build display

package ebitenassets

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
)

// A tap is a player that the test reads from.
type tap struct {
	io.Reader
	playing, closed bool
	volume          float64
}

func (p *tap) Play()               { p.playing = true }
func (p *tap) Pause()              { p.playing = false }
func (p *tap) IsPlaying() bool     { return p.playing }
func (p *tap) SetVolume(v float64) { p.volume = v }
func (p *tap) Close() error        { p.closed = true; return nil }

// hear checks the left channel of the next frames.
func (p *tap) hear(t *testing.T, want ...int16) {
	t.Helper()
	frames := make([][2]int16, len(want))
	must(t, binary.Read(p, binary.LittleEndian, frames))
	for i, frame := range frames {
		if frame != [2]int16{want[i], want[i]} {
			t.Fatalf("heard %v, want %v on both sides", frames, want)
		}
	}
}

func (b *bench) listen() *[]*tap {
	var taps []*tap
	s := b.sound()
	s.silent, s.device = false, func(r io.Reader) (player, error) {
		taps = append(taps, &tap{Reader: r})
		return taps[len(taps)-1], nil
	}
	return &taps
}

// wav returns one channel of 16 bits.
func wav(rate uint32, samples ...int16) string {
	var file bytes.Buffer
	size := uint32(2 * len(samples))
	for _, field := range []any{[]byte("RIFF"), 36 + size, []byte("WAVEfmt "), []uint32{16, 1 | 1<<16, rate, 2 * rate, 2 | 16<<16}, []byte("data"), size, samples} {
		if err := binary.Write(&file, binary.LittleEndian, field); err != nil {
			panic(err)
		}
	}
	return file.String()
}

func TestEffectsOverlapInTheMixersFormat(t *testing.T) {
	b := newBench(t, files{"a.wav": wav(48000, 1, 2, 3), "slow.wav": wav(24000, make([]int16, 500)...)})
	taps, effect, slow := b.listen(), LoadEffect(b.Content, "a.wav"), LoadEffect(b.Content, "slow.wav")
	Effect{}.Play(1)
	b.loaded()
	if got, held := len(slow.Or(nil).PCM), b.Manager.Stats().Bytes; got != 1000*frameBytes || held != 1003*frameBytes {
		t.Errorf("500 frames at half the rate became %d bytes, and the manager holds %d", got, held)
	}
	for range maxEffects + 1 {
		effect.Play(0.5)
	}
	oldest, second, third := (*taps)[0], (*taps)[1], (*taps)[2]
	second.hear(t, 1, 2)
	third.hear(t, 1, 2, 3)
	third.playing = false
	if b.Update(); !oldest.closed || !second.playing || second.volume != 0.5 || !third.closed {
		t.Errorf("got %+v, %+v and %+v", oldest, second, third)
	}
	if must(t, b.Close()); !second.closed {
		t.Error("an effect plays on after Close")
	}
}

func TestMusicLoopsAndGoesOnFromTheSamePlaceAfterAReload(t *testing.T) {
	b := newBench(t, files{"a.wav": wav(48000, 1, 2, 3, 4)})
	taps, music := b.listen(), LoadMusic(b.Content, "a.wav")
	music.SetVolume(0.25)
	music.Play()
	b.until("the music", func() bool { return len(*taps) == 1 })
	p := (*taps)[0]
	p.hear(t, 1, 2, 3, 4, 1, 2, 3, 4, 1)

	b.save("a.wav", wav(48000, 10, 20, 30, 40, 50))
	b.until("the reload", func() bool { return music.Version() == 2 })
	p.hear(t, 20, 30, 40, 50, 10)
	b.save("a.wav", "broken")
	b.until("the failure", func() bool { return music.Err() != nil })
	music.Pause()
	if b.Update(); p.playing || music.IsPlaying() {
		t.Error("it plays after Pause")
	}
	music.Play()
	if b.Update(); !p.playing || p.volume != 0.25 || len(*taps) != 1 {
		t.Errorf("after Play, got %+v of %d players", p, len(*taps))
	}
	p.hear(t, 20, 30)

	music.Stop()
	music.Play()
	b.Update()
	(*taps)[1].hear(t, 10, 20)
	music.Unload()
	if b.Update(); !p.closed || !(*taps)[1].closed || len(b.sound().music) != 0 {
		t.Error("a player outlives Stop or Unload")
	}
}

func TestWithoutADeviceSoundsLoadAndTheLogSaysSoOnce(t *testing.T) {
	b := newBench(t, files{"a.wav": wav(48000, 1)})
	b.listen()
	b.sound().device = func(io.Reader) (player, error) { return nil, errors.New("no card") }
	effect := LoadEffect(b.Content, "a.wav")
	LoadMusic(b.Content, "a.wav").Play()
	b.loaded()
	effect.Play(1)
	effect.Play(1)
	if b.Update(); strings.Count(b.logged.String(), "no card") != 1 || effect.State() != assets.Ready {
		t.Errorf("the effect is %v, and the log is %q", effect.State(), b.logged.String())
	}
}
