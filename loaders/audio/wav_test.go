package audio

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

var (
	mono16     = formatChunk(1, 1, 8000, 16)
	samples16  = []byte{0, 0x80, 0, 0, 0, 0x40}
	threeSteps = []float32{-1, 0, 0.5}
)

// stepWaves each hold threeSteps.
func stepWaves() map[string][]byte {
	data := chunk("data", samples16...)
	piped := func(size string) []byte {
		return slices.Concat([]byte("RIFF"+size+"WAVE"), mono16, []byte("data"+size), samples16)
	}
	var doubles []byte
	for _, v := range []float64{-1, math.NaN(), 0.5} {
		doubles = le.AppendUint64(doubles, math.Float64bits(v))
	}
	return map[string][]byte{
		"8 bits":                  wave(formatChunk(1, 1, 8000, 8), chunk("data", 0, 128, 192)),
		"16 bits":                 wave(mono16, data),
		"24 bits":                 wave(formatChunk(1, 3, 8000, 24), chunk("data", 0, 0, 0x80, 0, 0, 0, 0, 0, 0x40)),
		"32 bits, extensible":     wave(extensibleChunk(1, 1, 8000, 32, 4), chunk("data", 0, 0, 0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0x40)),
		"floats":                  floatWave(8000, 1, threeSteps),
		"doubles with a NaN":      wave(extensibleChunk(3, 1, 8000, 64, 0), chunk("data", doubles...)),
		"big-endian":              []byte("RIFX\x00\x00\x00\x2aWAVEfmt \x00\x00\x00\x10\x00\x01\x00\x01\x00\x00\x1f\x40\x00\x00\x3e\x80\x00\x02\x00\x10data\x00\x00\x00\x06\x80\x00\x00\x00\x40\x00"),
		"RF64":                    slices.Concat([]byte("RF64\xff\xff\xff\xffWAVE"), chunk("ds64", le.AppendUint64(make([]byte, 8), 6)...), mono16, []byte("data\xff\xff\xff\xff"), samples16, chunk("LIST")),
		"piped with all ones":     piped("\xff\xff\xff\xff"),
		"piped with zeros":        piped("\x00\x00\x00\x00"),
		"piped with 2 GiB":        piped("\x00\xf0\xff\x7f"),
		"piped and padded":        wave(formatChunk(1, 1, 8000, 8), []byte("data\xff\xff\xff\xff\x00\x80\xc0\x00")),
		"odd chunk":               wave(chunk("note", 1, 2, 3), mono16, data),
		"odd chunk, no padding":   wave(chunk("note", 1, 2, 3)[:11], mono16, data),
		"odd chunk, padded badly": wave(chunk("note", 1, 2, 3)[:11], []byte(" "), mono16, data),
		"format last":             wave(data, mono16),
		"chunks after the data":   append(wave(mono16, data, chunk("LIST", 1, 2)), "TAG and more"...),
		"half a frame over":       wave(mono16, chunk("data", append(samples16[:6:6], 7)...)),
	}
}

func TestEveryFormOfWAVGivesTheSameSamples(t *testing.T) {
	for name, data := range stepWaves() {
		t.Run(name, func(t *testing.T) {
			if s := mustDecode(t, data); s.SampleRate != 8000 || !slices.Equal(s.Samples, threeSteps) {
				t.Errorf("got %+v", s)
			}
			if warning := mustOpen(t, data).Warning; warning != "" {
				t.Errorf("got the warning %q", warning)
			}
		})
	}
}

func TestEmptyWAVIsSilence(t *testing.T) {
	near(t, mustDecode(t, wave(mono16, chunk("data"), chunk("LIST", 1, 2))).Samples, nil, 0)
}

func TestCompressedWAVsHoldTheirTones(t *testing.T) {
	for _, path := range glob(t, "testdata/8000-2-*.wav") {
		t.Run(filepath.Base(path), func(t *testing.T) { near(t, mustDecode(t, read(t, path)).Samples, tones(8000, 2), 0.025) })
	}
	wrapped := wave(formatChunk(0x55, 2, 44100, 0), chunk("data", read(t, "testdata/44100-2-vbr.mp3")...))
	near(t, mustDecode(t, wrapped).Samples, tones(44100, 2), 0.015)
}

func TestMicrosoftADPCMFindsItsPredictors(t *testing.T) {
	plain := read(t, "testdata/8000-2-ms-adpcm.wav")
	end := 20 + int(le.Uint32(plain[16:]))
	common, own, rest := plain[22:36], plain[38:end], plain[end:]
	for name, format := range map[string][]byte{
		"after the extensible fields": slices.Concat([]byte{0xfe, 0xff}, common, extensibleChunk(2, 2, 8000, 4, 3)[24:], own),
		"left out":                    slices.Concat([]byte{2, 0}, common),
	} {
		t.Run(name, func(t *testing.T) {
			near(t, mustDecode(t, wave(chunk("fmt ", format...), rest)).Samples, mustDecode(t, plain).Samples, 0)
		})
	}
}

func TestSubformatIsKnownByItsWholeGUID(t *testing.T) {
	withGUID := func(rest string) []byte {
		return wave(extensibleChunk(1, 1, 8000, 16, 4)[:36], []byte(rest), chunk("data", samples16...))
	}
	near(t, mustDecode(t, withGUID("\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00")).Samples, threeSteps, 0)
	refuses(t, withGUID("\xea\x0c\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"), "subformat")
	refuses(t, withGUID("someone else"), "subformat")
}

func TestRF64GivesTheLengthOfCompressedSound(t *testing.T) {
	plain := read(t, "testdata/8000-2-ima-adpcm.wav")
	at := bytes.Index(plain, []byte("fact")) + 8
	sizes := chunk("ds64", slices.Concat(make([]byte, 16), plain[at:at+4], make([]byte, 8))...)
	long := slices.Concat([]byte("RF64\xff\xff\xff\xffWAVE"), sizes, plain[12:at], []byte("\xff\xff\xff\xff"), plain[at+4:])
	near(t, mustDecode(t, long).Samples, mustDecode(t, plain).Samples, 0)
}

func TestWAVRefusalsNameTheCause(t *testing.T) {
	data := chunk("data", samples16...)
	refuses(t, wave(data), "no fmt chunk")
	refuses(t, wave(mono16), "no data chunk")
	refuses(t, wave(mono16, data[:8]), "before its first sample")
	refuses(t, wave(formatChunk(1, 0, 8000, 16), data), "no channels")
	refuses(t, wave(formatChunk(1, 1, 0, 16), data), "0 Hz")
	refuses(t, wave(formatChunk(1, 1, 6_144_001, 16), data), "limits are 1 and 6144000")
	refuses(t, wave(formatChunk(0x31, 1, 8000, 0), data), "0x0031")
}

func TestOneRecordingIsTheSameAtEveryDepth(t *testing.T) {
	dir := filepath.Join(corpus.Dir(t, "wav"), "cpython")
	want := mustDecode(t, read(t, dir, "pluck-pcm32.wav"))
	if want.SampleRate != 11025 || want.Channels != 2 || want.Frames() != 3307 {
		t.Fatalf("got %d frames of %d channels at %d Hz", want.Frames(), want.Channels, want.SampleRate)
	}
	for name, tolerance := range map[string]float64{"8": 1. / 128, "16": 1e-4, "24": 1e-6, "24-ext": 1e-6} {
		near(t, mustDecode(t, read(t, dir, "pluck-pcm"+name+".wav")).Samples, want.Samples, tolerance)
	}
}

func TestUnusualWAVsHoldTheirKnownSignals(t *testing.T) {
	dir := filepath.Join(corpus.Dir(t, "wav"), "scipy")
	sines := func(frames, rate int, level float64, hertz ...float64) (samples []float32) {
		channels := len(hertz)
		for i := range frames * channels {
			samples = append(samples, float32(level*math.Sin(2*math.Pi*hertz[i%channels]*float64(i/channels)/float64(rate))))
		}
		return samples
	}
	ramps := []float32{-1, -1, 0, -0.5, -0.5, 0, 0, 0, 0, 0.5, 0.5, 0, 1, 1, 0}
	for pattern, c := range map[string]struct {
		want      []float32
		tolerance float64
	}{
		"*-3ch-5S-*":     {ramps, 1e-6},
		"*-20bit-*":      {[]float32{1, -1, 1. / 2, -1. / 2, 1. / 4, -1. / 4, 1. / 8, -1. / 8, 1. / 16, -1. / 16}, 1e-5},
		"*-1ch-4bytes*":  {sines(4410, 44100, 0.705, 1000), 0.01},
		"*-32bit-float*": {sines(441, 44100, 0.8, 440, 440), 0.01},
		"*-64bit-float*": {sines(480, 48000, 0.8, 440, 440), 0.01},
		"*-1byteu.wav":   {sines(800, 8000, 0.705, 1000, 1000), 0.02},
		"*-ulaw.wav":     {sines(9, 8000, 0.9, 1000), 0.02},
		"*-4ch-9S-*":     {sines(9, 8000, 1, 1000, 2000, 3000, 4000), 0.01},
		"*-5ch-9S-*":     {sines(9, 8000, 1, 1000, 2000, 3000, 4000, 500), 0.05},
	} {
		for _, path := range glob(t, dir, pattern) {
			t.Run(filepath.Base(path), func(t *testing.T) { near(t, mustDecode(t, read(t, path)).Samples, c.want, c.tolerance) })
		}
	}
}

func TestMalformedWAVsAreReadAsFarAsTheyAreSound(t *testing.T) {
	dir := corpus.Dir(t, "wav")
	whole := mustDecode(t, read(t, dir, "scipy/test-44100Hz-le-1ch-4bytes.wav"))
	cut := read(t, dir, "scipy-malformed/test-44100Hz-le-1ch-4bytes-early-eof.wav")
	near(t, mustDecode(t, cut).Samples, whole.Samples[:(len(cut)-bytes.Index(cut, []byte("data"))-8)/4], 0)
	if warning := mustOpen(t, cut).Warning; !strings.Contains(warning, "cut short") {
		t.Errorf("got the warning %q", warning)
	}
	near(t, mustDecode(t, read(t, dir, "scipy-malformed/test-8000Hz-le-3ch-5S-24bit-inconsistent.wav")).Samples,
		mustDecode(t, read(t, dir, "scipy/test-8000Hz-le-3ch-5S-24bit.wav")).Samples, 0)
	refuses(t, read(t, dir, "scipy-malformed/test-44100Hz-le-1ch-4bytes-early-eof-no-data.wav"), "cut short")
	refuses(t, read(t, dir, "scipy-malformed/test-44100Hz-le-1ch-4bytes-incomplete-chunk.wav"), "cut short")
}

func FuzzWAV(f *testing.F) {
	seeds := append(readAll(f, "*.wav"), markedWave())
	for _, data := range stepWaves() {
		seeds = append(seeds, data)
	}
	fuzzFiles(f, seeds...)
}
