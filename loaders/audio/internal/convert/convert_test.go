package convert

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

func sine(hertz float64, rate, frames int) []float32 {
	samples := make([]float32, frames)
	for i := range samples {
		samples[i] = float32(math.Sin(2 * math.Pi * hertz * float64(i) / float64(rate)))
	}
	return samples
}

// worstError is in decibels, and leaves out the ends, where a tone's sudden start rings.
func worstError(got, want []float32) float64 {
	worst := 0.0
	for i := len(want) / 4; i < len(want)*3/4; i++ {
		worst = max(worst, math.Abs(float64(got[i]-want[i])))
	}
	return 20 * math.Log10(worst)
}

func TestResamplingKeepsTonesAndAddsNone(t *testing.T) {
	const promised = -85 // dB
	for _, rates := range [][2]int{{44100, 48000}, {48000, 44100}, {11000, 44100}, {22050, 44100}, {96000, 8000}, {44101, 48000}, {48000, 22051}} {
		from, to := rates[0], rates[1]
		t.Run(fmt.Sprint(from, " to ", to), func(t *testing.T) {
			nyquist := float64(min(from, to)) / 2
			for _, share := range []float64{0.01, 0.3, 0.7, 0.85, 0.87, 1.001, 1.01, 1.08} {
				hertz := share * nyquist
				if hertz > float64(from)/2 {
					continue
				}
				got, err := Rates{from, to}.Resample(t.Context(), sine(hertz, from, from/20), 1, nil)
				if err != nil {
					t.Fatal(err)
				}
				want := sine(hertz, to, len(got))
				if share > 1 {
					clear(want)
				}
				if level := worstError(got, want); level > promised {
					t.Errorf("%.0f Hz is off by %.1f dB", hertz, level)
				}
			}
		})
	}
}

func TestResamplingKeepsChannelsApartAndTheLength(t *testing.T) {
	for frames, want := range map[int]int{0: 0, 1: 1, 441: 480, 442: 481, 447: 487} {
		got, err := Rates{44100, 48000}.Resample(t.Context(), slices.Repeat([]float32{0, 1}, frames), 2, nil)
		if err != nil || len(got) != 2*want {
			t.Fatalf("%d frames: got %d samples and error %v", frames, len(got), err)
		}
		for i := 0; i < len(got); i += 2 {
			if got[i] != 0 || i == 0 && got[1] < 0.9 {
				t.Fatalf("%d frames: frame %d is %v", frames, i/2, got[i:i+2])
			}
		}
	}
}

func TestRemixSendsEachChannelToItsSpeakers(t *testing.T) {
	const whole = 1 + 2*halfPower // what one side of a 5.1 downmix adds up to
	usual := pcm.UsualSpeakers
	for name, c := range map[string]struct {
		in   []float32
		from pcm.Speakers
		want []float32
	}{
		"mono to stereo":       {[]float32{1}, usual(1), []float32{1, 1}},
		"left alone to stereo": {[]float32{1}, pcm.FrontLeft, []float32{1, 1}},
		"mono to 5.1":          {[]float32{1}, usual(1), []float32{0, 0, 1, 0, 0, 0}},
		"stereo to mono":       {[]float32{1, 0.5}, usual(2), []float32{0.75}},
		"stereo to quad":       {[]float32{1, 0.5}, usual(2), []float32{1, 0.5, 0, 0}},
		"5.1 to stereo":        {[]float32{1, 0, 0.5, 1, 0, 1}, usual(6), []float32{(1 + halfPower/2) / whole, 1.5 * halfPower / whole}},
		"loud 7.1 to stereo":   {slices.Repeat([]float32{1}, 8), usual(8), []float32{1, 1}},
		"5.1 at the sides":     {[]float32{1, 2, 3, 4, 5, 6}, 0x60f, []float32{1, 2, 3, 4, 5, 6}},
		"5.1 to 6.1":           {[]float32{1, 2, 3, 4, 5, 6}, usual(6), []float32{1, 2, 3, 4, 0, 5, 6}},
		"no positions":         {[]float32{9: 1}, 0, []float32{0.1, 0.1}},
	} {
		got := Remix(slices.Repeat(c.in, 2), len(c.in), c.from, usual(len(c.want)))
		if !slices.EqualFunc(got, slices.Repeat(c.want, 2), func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }) {
			t.Errorf("%s: got %v, want %v twice", name, got, c.want)
		}
	}
}

func BenchmarkResampleOneSecondOfStereo(b *testing.B) {
	src := sine(440, 44100, 2*44100)
	for b.Loop() {
		if _, err := (Rates{44100, 48000}).Resample(b.Context(), src, 2, nil); err != nil {
			b.Fatal(err)
		}
	}
}
