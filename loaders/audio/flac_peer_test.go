package audio

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
)

// encodeFLAC has the flac program encode music of any depth, and returns the file and its samples.
// The channels differ in level, so that every kind of joint stereo wins somewhere.
func encodeFLAC(t *testing.T, channels, bits, zeroBits, frames int, settings string) (file []byte, samples []float32) {
	var raw []byte
	random := rand.New(rand.NewPCG(1, 2))
	for i, v := range mustDecode(t, music(44100, channels, frames)).Samples {
		level := []float64{1, 0.9, 0.01}[(i/channels/5000+i%channels*(i/channels/15000))%3]
		n := int64(level*float64(v)*float64(int64(1)<<(bits-1))*(1+random.Float64()/1000)) >> zeroBits << zeroBits
		raw = le.AppendUint64(raw, uint64(n))[:len(raw)+bits/8]
		samples = append(samples, float32(n)/float32(int64(1)<<(bits-1)))
	}
	args := fmt.Sprintf("-s -c --lax --force-raw-format --endian=little --sign=signed --sample-rate=44100 --channels=%d --bps=%d %s -", channels, bits, settings)
	return run(t, raw, "flac", strings.Fields(args)...), samples
}

func TestFLACGivesBackExactlyWhatWasEncoded(t *testing.T) {
	for _, c := range []struct {
		channels, bits, zeroBits int
		settings                 string
	}{
		{2, 16, 0, "-0"}, {2, 16, 0, "-5"}, {2, 16, 0, "-8"}, {2, 16, 0, "-m -l 3 -b 1001"}, {2, 16, 3, "-5"}, {2, 16, 0, "-l 12 -b 16"},
		{2, 16, 0, "-l 0 -m -b 17"}, {2, 16, 0, "-l 17 -r 8,8"}, {2, 16, 0, "-l 32 -b 65535 -r 0"}, {2, 16, 0, "-l 0 --disable-fixed-subframes"},
		{1, 8, 0, "-5"}, {1, 16, 2, "-8 -b 999"}, {2, 24, 0, "-8"}, {2, 24, 0, "-l 32 -q 15"}, {2, 24, 8, "-5"},
		{3, 16, 0, "-5"}, {8, 24, 1, "-8"}, {1, 32, 0, "-5"}, {2, 32, 0, "-8"}, {2, 32, 9, "-2"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			file, want := encodeFLAC(t, c.channels, c.bits, c.zeroBits, 45_003, c.settings)
			eachForm(t, func(t *testing.T) {
				near(t, mustDecode(t, file).Samples, want, 0)
				near(t, floats(readStream(t, stream(t, file, &StreamOptions{Float: true}))), want, 0)
			})
		})
	}
}

// allAtOnce runs parts as a load does when there are idle workers for all.
func allAtOnce(n int, part func(i int) error) error {
	var running sync.WaitGroup
	errs := make([]error, n)
	for i := n - 1; i >= 0; i-- {
		running.Go(func() { errs[i] = part(i) })
	}
	running.Wait()
	return cmp.Or(errs...)
}

func TestLongFLACIsTheSameInPartsAsInOnePiece(t *testing.T) {
	const frames = 100 * 4096
	file, samples := encodeFLAC(t, 2, 24, 0, frames, "-5 -b 4096 --no-mid-side")
	stating := func(frames uint32, file ...[]byte) []byte {
		data := slices.Concat(file...)
		copy(data[22:], []byte{byte(frames >> 24), byte(frames >> 16), byte(frames >> 8), byte(frames)})
		return data
	}
	frameAt := func(number byte) int {
		at := bytes.Index(file, []byte{0xff, 0xf8, 0xc9, 0x1c, number}) // 4096 frames of 24-bit left and right at 44100 Hz
		if at < 0 {
			t.Fatalf("found no frame %d", number)
		}
		return at
	}
	damaged := stating(frames, file)
	damaged[len(file)/2] ^= 1
	damaged[len(file)-9] ^= 1
	for name, c := range map[string]struct {
		data  []byte
		fails bool
	}{
		"whole":               {data: stating(frames, file, []byte("TAG"))},
		"stated as shorter":   {data: stating(frames-70_001, file)},
		"a frame left out":    {data: stating(frames-4096, file[:frameAt(40)], file[frameAt(41):])},
		"a frame twice":       {data: stating(frames+4096, file[:frameAt(41)], file[frameAt(40):])},
		"numbered twice over": {data: stating(2*frames, file, file[frameAt(0):])},
		"damaged twice":       {damaged, true},
		"bytes between":       {stating(frames, file[:frameAt(60)], make([]byte, 300_000), file[frameAt(60):]), true},
		"cut short":           {stating(frames, file[:len(file)-5000]), true},
	} {
		t.Run(name, func(t *testing.T) {
			f := mustOpen(t, c.data)
			r, _ := f.NewReader(t.Context())
			want := make([]float32, 2*f.Frames)
			wantErr := r.Fill(want, 0)
			if (wantErr != nil) != c.fails || !slices.Equal(want[:100_000], samples[:100_000]) {
				t.Fatalf("in one piece it goes wrong, with the error %v", wantErr)
			}
			for _, parallel := range []func(int, func(int) error) error{inOrder, allAtOnce} {
				parts, got := 0, make([]float32, len(want))
				err := f.FillAll(t.Context(), got, func(n int, part func(int) error) error {
					parts = n
					return parallel(n, part)
				})
				if parts < 3 || fmt.Sprint(err) != fmt.Sprint(wantErr) || err == nil && !slices.Equal(got, want) {
					t.Errorf("%d parts give other samples, or the error %v and not %v", parts, err, wantErr)
				}
			}
		})
	}
}
