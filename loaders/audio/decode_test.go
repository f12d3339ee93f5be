package audio

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
)

func TestOtherFilesAreNamedForWhatTheyAre(t *testing.T) {
	refuses(t, nil, "empty")
	refuses(t, []byte("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"), "LFS")
	refuses(t, []byte("<!DOCTYPE html><title>404</title>"), "HTML")
	refuses(t, []byte("\x00\x00\x00\x20ftypM4A "), "MP4")
	refuses(t, []byte("FORM\x00\x00\x00\x00AIFF"), "AIFF")
	refuses(t, []byte("a shopping list"), "not WAV, FLAC, MP3")
}

func TestParamsGiveTheMixersForm(t *testing.T) {
	both := func(mono []float32) (stereo []float32) {
		for _, v := range mono {
			stereo = append(stereo, v, v)
		}
		return stereo
	}
	s, err := decodeWith(t, floatWave(8000, 1, tones(8000, 1)), Params{SampleRate: 48000, Channels: 2}, roomy)
	if err != nil {
		t.Fatal(err)
	}
	if s.SampleRate != 48000 || s.Channels != 2 || s.ChannelMask != 3 || s.Duration() != time.Second/4 {
		t.Fatalf("got %v of %d channels (%#x) at %d Hz", s.Duration(), s.Channels, s.ChannelMask, s.SampleRate)
	}
	near(t, s.Samples, both(tones(48000, 1)), 0.002)

	if s, err = decodeWith(t, floatWave(48000, 2, both(tones(48000, 1))), Params{SampleRate: 8000, Channels: 1}, roomy); err != nil {
		t.Fatal(err)
	}
	near(t, s.Samples, tones(8000, 1), 0.002)
}

func TestChannelsThatTheMaskLeavesOverAreNotMixedIn(t *testing.T) {
	data := wave(extensibleChunk(3, 4, 8000, 32, 0x3), chunk("data", appendFloat32(nil, []float32{0.5, -0.5, 1, 1})...))
	s, err := decodeWith(t, data, Params{Channels: 2}, roomy)
	if err != nil {
		t.Fatal(err)
	}
	near(t, s.Samples, []float32{0.5, -0.5}, 0)
}

func TestParamsOutOfRangeAreRefused(t *testing.T) {
	for _, p := range []Params{{SampleRate: 44}, {SampleRate: -1}, {SampleRate: 1 << 30}, {Channels: -1}, {Channels: 9}} {
		if _, err := decodeWith(t, floatWave(8000, 1, threeSteps), p, roomy); err == nil || !strings.Contains(err.Error(), "audio.Params") {
			t.Errorf("%+v: got error %v", p, err)
		}
	}
}

func TestLimitIsExactForEveryFormat(t *testing.T) {
	check := func(name string, data []byte, p Params, samples int) {
		if _, err := decodeWith(t, data, p, samples); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
		if _, err := decodeWith(t, data, p, samples-1); !errors.Is(err, assets.ErrTooLarge) || !strings.Contains(err.Error(), "MaxSamples") {
			t.Errorf("%s past the limit: got error %v", name, err)
		}
	}
	for _, path := range slices.Concat(glob(t, "testdata/*.wav"), glob(t, "testdata/*.flac"), glob(t, "testdata/*.mp3"), glob(t, "testdata/*.ogg")) {
		check(path, read(t, path), Params{}, len(mustDecode(t, read(t, path)).Samples))
	}
	check("a conversion", floatWave(10, 1, threeSteps), Params{SampleRate: 1000, Channels: 2}, 600)
}

func TestLongWorkStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, p := range map[string]Params{"4000-2-32bit.flac": {}, "44100-2-vbr.mp3": {}, "22050-2-vorbis.ogg": {}, "8000-2-a-law.wav": {SampleRate: 48000}} {
		if _, err := mustOpen(t, read(t, "testdata", name)).decode(ctx, p, roomy, inOrder); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got error %v", name, err)
		}
	}
}

func TestBytesForAMixerAreRoundedAndClipped(t *testing.T) {
	s := &Sound{Samples: []float32{-2, -1, 0.6 / 32768, 0.5, 1}}
	if got := s.Int16LE(); string(got) != "\x00\x80\x00\x80\x01\x00\x00\x40\xff\x7f" {
		t.Errorf("got % x", got)
	}
	if got := s.Float32LE(); len(got) != 20 || string(got[:8]) != "\x00\x00\x00\xc0\x00\x00\x80\xbf" {
		t.Errorf("got % x", got)
	}
}

// FuzzConversion takes a short sound from any rate and layout to any other.
func FuzzConversion(f *testing.F) {
	f.Add(uint32(44100), uint8(6), uint32(0x3f), uint16(48000), uint8(2), make([]byte, 60))
	f.Add(uint32(16000), uint8(1), uint32(0), uint16(8000), uint8(8), make([]byte, 9))
	f.Fuzz(func(t *testing.T, rate uint32, channels uint8, mask uint32, toRate uint16, toChannels uint8, samples []byte) {
		data := wave(extensibleChunk(1, int(channels), int(rate), 8, mask), chunk("data", samples...))
		checkAnyInput(t, data, Params{SampleRate: int(toRate), Channels: int(toChannels % 9)})
	})
}

// lateStarts are the files whose positions do not start at zero, going by what oggdec gives for them.
var lateStarts = map[string]int64{"thud.ogg": 63, "christmas_theme.ogg": 63}

// checkAgainstHeaders compares a plain WAV or Ogg file with a naive reading of it.
func checkAgainstHeaders(t *testing.T, path string) {
	data := read(t, path)
	f := mustOpen(t, data)
	rate, channels, frames := le.Uint32(data[40:]), data[39], int64(0)
	if f.format == Vorbis {
		frames = int64(le.Uint64(data[bytes.LastIndex(data, []byte("OggS\x00"))+6:])) - lateStarts[filepath.Base(path)]
	} else {
		_, stored, _ := bytes.Cut(data, []byte("data"))
		stored = stored[4:][:le.Uint32(stored)]
		rate, channels, frames = le.Uint32(data[24:]), data[22], int64(len(stored)/int(data[32]))
		if data[34] == 8 {
			narrow := stored
			stored = nil
			for _, b := range narrow {
				stored = append(stored, 0, b-128)
			}
		}
		if !bytes.Equal(mustDecode(t, data).Int16LE(), stored) {
			t.Error("the samples differ from the file's")
		}
	}
	if f.SampleRate != int(rate) || f.Channels != int(channels) || f.Frames != frames || f.Warning != "" {
		t.Errorf("got %+v, want %d frames of %d channels at %d Hz", f, frames, channels, rate)
	}
}

func TestEverySoundOfRealGamesMatchesItsHeaders(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes many sounds")
	}
	for name, c := range map[string]struct {
		find   func(testing.TB, string) string
		sounds int
	}{"pingus": {corpus.Game, 11}, "supertux": {corpus.Game, 134}, "game-kenney": {corpus.Dir, 6}, "audio": {corpus.Dir, 5}} {
		t.Run(name, func(t *testing.T) {
			count := 0
			err := filepath.WalkDir(c.find(t, name), func(path string, _ fs.DirEntry, err error) error {
				if extension := filepath.Ext(path); extension == ".wav" || extension == ".ogg" {
					t.Run(filepath.Base(path), func(t *testing.T) { checkAgainstHeaders(t, path) })
					count++
				}
				return err
			})
			if err != nil || count < c.sounds {
				t.Errorf("found %d sounds, want %d: %v", count, c.sounds, err)
			}
		})
	}
}

func TestDurationNeverOverflows(t *testing.T) {
	if got := (&Encoded{SampleRate: 1, Frames: math.MaxInt64}).Duration(); got != math.MaxInt64 {
		t.Errorf("got %v", got)
	}
}
