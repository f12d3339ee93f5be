package inflate

import (
	"bytes"
	"compress/zlib"
	"errors"
	"hash/adler32"
	"io"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/internal/simd"
)

func compress(data []byte, level int) []byte {
	var b bytes.Buffer
	w, _ := zlib.NewWriterLevel(&b, level)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

// sample mixes literals and matches with skewed frequencies, so that codes of every width occur.
func sample(seed uint64, size int) []byte {
	r := rand.New(rand.NewPCG(seed, 0))
	b := []byte{0}
	for len(b) < size {
		for range r.IntN(8) {
			b = append(b, byte(bits.TrailingZeros32(r.Uint32())*16+r.IntN(16)))
		}
		distance := 1 + r.IntN(min(len(b), 2<<bits.TrailingZeros32(r.Uint32()|1<<14)*int(1+seed%5*7)))
		for range r.IntN(4 << bits.TrailingZeros32(r.Uint32()|1<<8)) {
			b = append(b, b[len(b)-distance])
		}
	}
	return b[:size]
}

// expandGuarded fails the test if anything is written outside the output.
func expandGuarded(t *testing.T, size int, stream []byte) ([]byte, error) {
	t.Helper()
	guard := bytes.Repeat([]byte{0xa5}, 512)
	buf := bytes.Join([][]byte{guard, guard}, make([]byte, size))
	dst := buf[len(guard):][:size:size]
	err := new(Decoder).Zlib(dst, stream)
	if !bytes.HasPrefix(buf, guard) || !bytes.Equal(buf[len(guard)+size:], guard) {
		t.Fatal("wrote outside the output")
	}
	return dst, err
}

func TestExpandsEveryKindOfBlock(t *testing.T) {
	for seed, size := range []int{0, 1, 40, 339, 700, 5000, 70_000, 200_000, 200_001, 200_002} {
		want := sample(uint64(seed), size)
		for _, level := range []int{zlib.HuffmanOnly, zlib.NoCompression, zlib.BestSpeed, zlib.DefaultCompression} {
			stream := compress(want, level)
			simd.EachForm(func(form string) {
				if got, err := expandGuarded(t, size, stream); err != nil || !bytes.Equal(got, want) {
					t.Errorf("%s, %d bytes at level %d: wrong output, error %v", form, size, level, err)
				}
			})
		}
	}
}

func TestMatchesMayOverlapAtAnyDistance(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var want []byte
	for distance := 1; distance < 70; distance++ {
		for _, length := range []int{3, 15, 16, 17, 31, 33, 64, 65, 258, 600} {
			for range distance {
				want = append(want, byte(r.Uint32()))
			}
			for range length {
				want = append(want, want[len(want)-distance])
			}
		}
	}
	stream := compress(want, zlib.BestCompression)
	simd.EachForm(func(form string) {
		if got, err := expandGuarded(t, len(want), stream); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: wrong output, error %v", form, err)
		}
	})
}

func TestNamesWhatIsWrongWithAStream(t *testing.T) {
	data := sample(3, 3000)
	for _, level := range []int{zlib.NoCompression, zlib.DefaultCompression} {
		stream := compress(data, level)
		simd.EachForm(func(form string) {
			for n := range stream {
				if _, err := expandGuarded(t, len(data), stream[:n]); !errors.Is(err, ErrShort) {
					t.Fatalf("%s, cut at %d of %d: %v", form, n, len(stream), err)
				}
			}
			for n := range data {
				if got, err := expandGuarded(t, n, stream); !errors.Is(err, ErrSurplus) || !bytes.Equal(got, data[:n]) {
					t.Fatalf("%s, room for %d: %v", form, n, err)
				}
			}
			if _, err := expandGuarded(t, len(data)+1, stream); !errors.Is(err, ErrShort) {
				t.Errorf("%s, room to spare: %v", form, err)
			}
			bad := bytes.Clone(stream)
			bad[len(bad)-1]++
			if _, err := expandGuarded(t, len(data), bad); !errors.Is(err, ErrChecksum) {
				t.Errorf("%s, wrong checksum: %v", form, err)
			}
		})
	}
}

func TestChecksumSurvivesTheLargestSums(t *testing.T) {
	full := bytes.Repeat([]byte{255}, 100_000)
	for _, n := range []int{0, 31, 32, 33, 4096, 4127, len(full)} {
		if got, want := checksum(full[:n]), adler32.Checksum(full[:n]); got != want {
			t.Errorf("%d bytes: %#x, want %#x", n, got, want)
		}
	}
}

func agreesWithStandard(t *testing.T, stream []byte) {
	const limit = 1 << 18
	var want []byte
	r, wantErr := zlib.NewReader(bytes.NewReader(stream))
	if wantErr == nil {
		want, wantErr = io.ReadAll(io.LimitReader(r, limit))
	}
	if len(want) == limit || len(stream) > 1 && stream[1]&0x20 != 0 {
		return // too long to judge, or with a preset dictionary, which PNG forbids
	}
	simd.EachForm(func(form string) {
		got, err := expandGuarded(t, len(want), stream)
		if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, want) {
			t.Fatalf("%s: error %v, the standard reader's %v", form, err, wantErr)
		}
		// With room to spare it is the bulk loop that meets the fault.
		got, err = expandGuarded(t, len(want)+2*outputMargin, stream)
		if err == nil || !bytes.HasPrefix(got, want) && !errors.Is(wantErr, io.ErrUnexpectedEOF) {
			t.Fatalf("%s, with room to spare: wrong output, error %v", form, err)
		}
	})
}

func TestDamagedStreamsFareAsWithTheStandardReader(t *testing.T) {
	stream := compress(sample(4, 4000), zlib.DefaultCompression)
	for bit := 0; bit < 8*len(stream); bit += 3 {
		bad := bytes.Clone(stream)
		bad[bit/8] ^= 1 << (bit % 8)
		agreesWithStandard(t, bad)
	}
}

func FuzzZlib(f *testing.F) {
	for seed, size := range []int{0, 30, 900, 6000} {
		for _, level := range []int{zlib.HuffmanOnly, zlib.NoCompression, zlib.DefaultCompression} {
			f.Add(compress(sample(uint64(seed), size), level))
		}
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		fuzzcheck.Frugal(t, len(stream))
		agreesWithStandard(t, stream)
	})
}
