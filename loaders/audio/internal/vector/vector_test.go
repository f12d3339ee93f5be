package vector

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

var (
	nan      = float32(math.NaN())
	infinity = float32(math.Inf(1))
)

func TestSamplesAreRoundedAndClipped(t *testing.T) {
	samples := []float32{nan, infinity, -infinity, 1e30, -1e30, -384, -768, 1, -1, 32767.5 / 32768, -32768.5 / 32768, 1e-40}
	for i := -70_000; i < 70_000; i += 7 {
		samples = append(samples, float32(i)/65536, float32(i)/65521)
	}
	EachForm(func(form string) {
		got := make([]byte, 2*len(samples))
		PutInt16LE(got, samples)
		for i, v := range samples {
			want := math.RoundToEven(min(max(float64(v)*32768, math.MinInt16), math.MaxInt16))
			if math.IsNaN(want) {
				want = 0
			}
			if n := int16(binary.LittleEndian.Uint16(got[2*i:])); float64(n) != want {
				t.Fatalf("%s: %v became %d, want %v", form, v, n, want)
			}
		}
	})
}

func TestWildSamplesAreSilenced(t *testing.T) {
	EachForm(func(form string) {
		got := slices.Repeat([]float32{nan, -3, infinity, -65536, 65535}, 7)
		if SilenceWild(got); !slices.Equal(got, slices.Repeat([]float32{0, -3, 0, 0, 65535}, 7)) {
			t.Errorf("%s: got %v", form, got)
		}
	})
}

func TestEveryLengthIsHandledWhole(t *testing.T) {
	EachForm(func(form string) {
		var left, right, both []float32
		var sum float32
		for n := range 50 {
			joined, a, b := make([]float32, 2*n), make([]float32, n), make([]float32, n)
			Interleave(joined, left, right)
			Deinterleave(a, b, both)
			if !slices.Equal(joined, both) || !slices.Equal(a, left) || !slices.Equal(b, right) || Dot(left, right) != sum {
				t.Fatalf("%s: %d samples go wrong", form, n)
			}
			l, r := float32(n), float32(100-n)
			left, right, both, sum = append(left, l), append(right, r), append(both, l, r), sum+l*r
		}
	})
}
