package meshopt

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

type stream struct {
	Name, Mode, Filter string
	Count, Stride      int
	Encoded, Decoded   []byte
}

func streams(t testing.TB) (all []stream) {
	t.Helper()
	text, err := os.ReadFile("testdata/streams.json")
	fixture.Must(t, err)
	fixture.Must(t, json.Unmarshal(text, &all))
	fixture.Equal(t, "streams", len(all), 16)
	return all
}

func TestStreamsDecodeAsMeshoptimizerDecodesThem(t *testing.T) {
	for _, s := range streams(t) {
		got, err := Decode(s.Encoded, s.Count, s.Stride, s.Mode, s.Filter)
		fixture.Must(t, err)
		if s.Filter == "" || s.Filter == "EXPONENTIAL" {
			fixture.Equal(t, s.Name+" is equal", bytes.Equal(got, s.Decoded), true)
			continue
		}
		// The specification allows these filters one unit of rounding.
		for at := 0; at < len(got); at += s.Stride {
			a, b := quad(got[at:][:s.Stride]), quad(s.Decoded[at:][:s.Stride])
			for i := range 4 {
				if (a.unsigned(i)-b.unsigned(i)+1)&(1<<a.bits()-1) > 2 {
					t.Fatalf("%s, element %d: got %v, want %v", s.Name, at/s.Stride, a, b)
				}
			}
		}
	}
}

func TestAStreamOfTheWrongLengthOrVersionIsRefused(t *testing.T) {
	for _, s := range streams(t) {
		for cause, changed := range map[string][]byte{
			"ends early": s.Encoded[:16],
			"longer":     slices.Concat(s.Encoded, s.Encoded[1:]),
			"version":    slices.Concat([]byte{s.Encoded[0] + 2}, s.Encoded[1:]),
		} {
			_, err := Decode(changed, s.Count, s.Stride, s.Mode, s.Filter)
			fixture.Mentions(t, err, cause)
		}
	}
}

func TestALayoutThatTheSpecificationForbidsIsRefused(t *testing.T) {
	for cause, s := range map[string]stream{
		`mode "STRIPS"`:     {Mode: "STRIPS"},
		"mode ATTRIBUTES":   {Mode: "ATTRIBUTES", Stride: 6},
		"mode TRIANGLES":    {Mode: "TRIANGLES", Stride: 2, Count: 4},
		`filter "BLUR"`:     {Mode: "ATTRIBUTES", Stride: 4, Filter: "BLUR"},
		"filter QUATERNION": {Mode: "ATTRIBUTES", Stride: 4, Filter: "QUATERNION"},
	} {
		_, err := Decode(nil, s.Count, s.Stride, s.Mode, s.Filter)
		fixture.Mentions(t, err, cause)
	}
}

func FuzzDecode(f *testing.F) {
	modes, filters := []string{"ATTRIBUTES", "TRIANGLES", "INDICES"}, []string{"", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"}
	for _, s := range streams(f) {
		f.Add(s.Encoded, uint16(s.Count), uint16(s.Stride), byte(slices.Index(modes, s.Mode)), byte(slices.Index(filters, s.Filter)))
	}
	f.Fuzz(func(t *testing.T, src []byte, count, stride uint16, mode, filter byte) {
		fuzzcheck.Frugal(t, len(src))
		got, err := Decode(src, int(count), int(stride), modes[int(mode)%len(modes)], filters[int(filter)%len(filters)])
		if err == nil && len(got) != int(count)*int(stride) {
			t.Errorf("%d bytes for %d elements of %d", len(got), count, stride)
		}
	})
}
