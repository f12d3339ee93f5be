package audio

import (
	"math"
	"slices"
	"testing"
)

func channelOf(s *Sound, c int) (samples []float32) {
	for frame := range slices.Chunk(s.Samples, s.Channels) {
		samples = append(samples, frame[c])
	}
	return samples
}

func peak(samples []float32) float32 { return max(slices.Max(samples), -slices.Min(samples)) }

func sine(hertz, level float64, rate, frames int) (samples []float32) {
	for i := range frames {
		samples = append(samples, float32(level*math.Sin(2*math.Pi*hertz*float64(i)/float64(rate))))
	}
	return samples
}

func TestMidSideStereoKeepsATransientInTheCentre(t *testing.T) {
	s := mustDecode(t, read(t, "testdata/faults/centred.mp3"))
	near(t, s.Samples[2*3573:][:2], []float32{-0.10366, -0.10366}, 1e-5)
}

func TestIntensityStereoPlacesTheSound(t *testing.T) {
	s := mustDecode(t, read(t, "testdata/faults/intensity.mp3"))
	if left, right := peak(channelOf(s, 0)), peak(channelOf(s, 1)); left >= 0.04 || right < 0.47 || right > 0.51 {
		t.Errorf("the peaks are %v and %v", left, right)
	}
}

func TestMP3AtTheLowestRateHoldsItsTone(t *testing.T) {
	s := mustDecode(t, read(t, "testdata/faults/mpeg25_8000.mp3"))
	near(t, s.Samples, sine(440, 0.12, 8000, 2400), 0.003)
}

func TestFLACInOggAsFFmpegWritesItLoads(t *testing.T) {
	s := mustDecode(t, read(t, "testdata/faults/default.oga"))
	if s.SampleRate != 8000 {
		t.Errorf("got %d Hz", s.SampleRate)
	}
	near(t, s.Samples, sine(440, 0.125, 8000, 800), 1e-4)
}

func TestSamplesInTheLowBytesOfTheirContainersAreFound(t *testing.T) {
	near(t, mustDecode(t, read(t, "testdata/faults/s24in32.wav")).Samples, sine(0.2*8000/(2*math.Pi), 0.488, 8000, 32), 1e-3)

	format := formatChunk(1, 1, 8000, 32)
	format[22] = 24
	for name, c := range map[string]struct {
		data string
		want []float32
	}{
		"high":                 {"\x00\x00\x00\xc0\x00\x00\x00\x40", []float32{-0.5, 0.5}},
		"high and quiet":       {"\x00\x00\xc0\xff\x00\x00\x40\x00", []float32{-0.5 / 256, 0.5 / 256}},
		"high, over noise":     {"\x01\x00\x00\xc0\x01\x00\x00\x40", []float32{-0.5, 0.5}},
		"low, under zeros":     {"\x00\x00\xc0\x00\x00\x00\x40\x00", []float32{-0.5, 0.5}},
		"low, under its signs": {"\x01\x00\xc0\xff\x00\x00\x40\x00", []float32{-0.5, 0.5}},
	} {
		t.Run(name, func(t *testing.T) {
			near(t, mustDecode(t, wave(format, chunk("data", []byte(c.data)...))).Samples, c.want, 1e-6)
		})
	}
}
