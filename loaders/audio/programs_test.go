package audio

import (
	"bytes"
	"math"
	"os/exec"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/audio/internal/vector"
)

// run gives input to an independent encoder or decoder, and returns its output.
func run(t testing.TB, input []byte, program string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		corpus.Missing(t, "the program "+program)
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &complaints
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &complaints)
	}
	return output
}

// withinSteps compares 16-bit samples one by one.
func withinSteps(t testing.TB, got, want []byte, steps int) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("got %d samples, want %d", len(got)/2, len(want)/2)
	}
	for i := 0; i < min(len(got), len(want)); i += 2 {
		if g, w := int(int16(le.Uint16(got[i:]))), int(int16(le.Uint16(want[i:]))); g-w > steps || w-g > steps {
			t.Errorf("sample %d of %d is %d, want %d", i/2, len(want)/2, g, w)
			return
		}
	}
}

// eachForm runs a test on the portable code, and on the assembly where that can run.
func eachForm(t *testing.T, test func(t *testing.T)) {
	vector.EachForm(func(form string) { t.Run(form, test) })
}

// music returns a WAV file that makes encoders use all their tools: chords that differ by
// channel, over a part that all share, with bursts of noise and a stretch of silence.
func music(rate, channels, frames int) []byte {
	samples, noise := make([]float32, frames*channels), uint32(1)
	for i := range frames {
		seconds := float64(i) / float64(rate)
		noise = noise*1664525 + 1013904223
		shared := 0.2*math.Sin(1400*seconds*(1+seconds)) + 0.5*float64(int32(noise))/(1<<31)*math.Exp(-float64(i%5000)/300)
		for c := range channels {
			if i/2000%7 != 5 {
				samples[i*channels+c] = float32(shared + 0.2*math.Sin(float64(500+370*c)*seconds)*float64(i/9000%2))
			}
		}
	}
	return wave(formatChunk(1, channels, rate, 16), chunk("data", appendInt16(nil, samples)...))
}
