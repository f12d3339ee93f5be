package main

import (
	"bytes"
	"log"
	"math"
	"os"
	"os/exec"
)

// theme is eight bars of a lullaby in three-four time. Its last notes ring on into its start, so it loops smoothly.
func theme() []float64 {
	const beat, rest = 0.5, 99
	bars := []struct{ chord, tune [3]float64 }{ // in semitones from the A above middle C
		{[3]float64{-24, -17, -9}, [3]float64{0, 3, 7}},
		{[3]float64{-28, -21, -12}, [3]float64{8, rest, 7}},
		{[3]float64{-21, -14, -5}, [3]float64{3, 5, 7}},
		{[3]float64{-26, -19, -10}, [3]float64{2, rest, rest}},
		{[3]float64{-24, -17, -9}, [3]float64{0, 7, 12}},
		{[3]float64{-28, -21, -12}, [3]float64{10, 8, 3}},
		{[3]float64{-19, -12, -4}, [3]float64{5, 3, 0}},
		{[3]float64{-29, -17, -10}, [3]float64{2, rest, -5}},
	}
	out := make([]float64, int(float64(3*len(bars))*beat*sampleRate))
	pluck := func(at, note, loudness, decay float64) {
		pitch := 2 * math.Pi * 440 * math.Exp2(note/12)
		for k := range 4 * sampleRate {
			t := float64(k) / sampleRate
			tone := math.Sin(pitch*t) + 0.3*math.Sin(2*pitch*t)*math.Exp(-4*t)
			out[(int(at*sampleRate)+k)%len(out)] += loudness * tone * min(1, t*150) * math.Exp(-decay*t)
		}
	}
	for i, bar := range bars {
		for j := range 3 {
			at := float64(3*i+j) * beat
			pluck(at, bar.chord[j], 0.16, 2)
			if bar.tune[j] != rest {
				pluck(at, bar.tune[j], 0.2, 2.5)
			}
		}
	}
	return out
}

func ogg(samples []float64) []byte {
	encode := exec.Command("oggenc", "--quiet", "--quality", "2", "--serial", "1", "-")
	encode.Stdin, encode.Stderr = bytes.NewReader(wav(samples)), os.Stderr
	file, err := encode.Output()
	if err != nil {
		log.Fatalf("oggenc, from vorbis-tools: %v", err)
	}
	return file
}
