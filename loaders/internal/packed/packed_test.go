package packed

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
)

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func roundTrip(t *testing.T, pix []byte, stride int) []byte {
	t.Helper()
	data := Append(nil, pix, stride)
	got := noise(len(pix))
	rest, err := Read(got, append(data, "rest"...))
	if err != nil || !bytes.Equal(got, pix) || string(rest) != "rest" {
		t.Fatalf("%d bytes came back wrong, leaving %d: %v", len(pix), len(rest), err)
	}
	return data
}

func TestRepeatsShrinkAndNoiseBarelyGrows(t *testing.T) {
	const stride = 400
	for name, c := range map[string]struct {
		pix  []byte
		most int
	}{
		"empty":   {make([]byte, 100*stride), 20},
		"flat":    {bytes.Repeat([]byte{1, 2, 3, 4}, 25*stride), 20},
		"columns": {bytes.Repeat(noise(stride), 100), stride + 20},
		"tiles":   {bytes.Repeat(noise(4*stride), 25), 4*stride + 20},
		"noise":   {noise(100 * stride), 100*stride + 8},
	} {
		if data := roundTrip(t, c.pix, stride); len(data) > c.most {
			t.Errorf("%s takes %d bytes, want at most %d", name, len(data), c.most)
		}
	}
}

func TestDataCutShortIsRefused(t *testing.T) {
	pix := append(bytes.Repeat(noise(40), 9), noise(44)...)
	data := roundTrip(t, pix, 40)
	for n := range data {
		if _, err := Read(pix, data[:n]); !errors.Is(err, ErrCorrupt) {
			t.Fatalf("cut at %d: %v", n, err)
		}
	}
}

func FuzzPacked(f *testing.F) {
	f.Add(bytes.Repeat(noise(24), 12), uint8(5))
	f.Add(Append(nil, make([]byte, 400), 40), uint8(100))
	f.Fuzz(func(t *testing.T, data []byte, n uint8) {
		fuzzcheck.Frugal(t, len(data))
		roundTrip(t, data[:len(data)&^3], 4+4*int(n))

		// Whatever Read accepts, it must have written every byte.
		zeros, ones := make([]byte, 4*int(n)), bytes.Repeat([]byte{0xff}, 4*int(n))
		_, _ = Read(ones, data)
		if _, err := Read(zeros, data); err == nil && !bytes.Equal(zeros, ones) {
			t.Fatal("the result depends on what the memory held")
		}
	})
}
