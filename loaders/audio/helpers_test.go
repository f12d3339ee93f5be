package audio

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
)

const roomy = 1 << 26

var le = binary.LittleEndian

func read(t testing.TB, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func glob(t testing.TB, pattern ...string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(pattern...))
	if len(paths) == 0 {
		t.Fatalf("no file matches %s: %v", pattern, err)
	}
	return paths
}

func mustOpen(t testing.TB, data []byte) *file {
	t.Helper()
	f, err := open(data, roomy)
	if err != nil {
		t.Fatal(err)
	}
	return &f
}

// inOrder runs parts as a load does when no other worker is idle.
func inOrder(n int, part func(i int) error) (err error) {
	for i := 0; i < n && err == nil; i++ {
		err = part(i)
	}
	return err
}

func decodeWith(t testing.TB, data []byte, p Params, maxSamples int) (*Sound, error) {
	f, err := open(data, maxSamples)
	if err != nil {
		return nil, err
	}
	return f.decode(t.Context(), p, maxSamples, inOrder)
}

func mustDecode(t testing.TB, data []byte) *Sound {
	t.Helper()
	s, err := decodeWith(t, data, Params{}, roomy)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func refuses(t testing.TB, data []byte, cause string) {
	t.Helper()
	if _, err := decodeWith(t, data, Params{}, roomy); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got error %v, want one about %q", err, cause)
	}
}

// tones returns what the files in testdata were made from: a quarter of a second
// of 440 Hz in the first channel, and 220 Hz more in each next one.
func tones(rate, channels int) []float32 {
	samples := make([]float32, rate/4*channels)
	for i := range samples {
		samples[i] = float32(0.5 * math.Sin(2*math.Pi*float64((440+220*(i%channels))*(i/channels))/float64(rate)))
	}
	return samples
}

// near checks the length, and the root of the mean squared difference.
func near(t testing.TB, got, want []float32, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d samples, want %d", len(got), len(want))
	}
	var sum float64
	for i := range got {
		d := float64(got[i] - want[i])
		sum += d * d
	}
	if rms := math.Sqrt(sum / float64(max(len(got), 1))); !(rms <= tolerance) {
		t.Errorf("the samples differ by %.3g, more than %.3g", rms, tolerance)
	}
}

func chunk(name string, body ...byte) []byte {
	return slices.Concat(le.AppendUint32([]byte(name), uint32(len(body))), body, make([]byte, len(body)%2))
}

func formatChunk(tag, channels, rate, bits int, extra ...byte) []byte {
	block := channels * ((bits + 7) / 8)
	b := le.AppendUint32(le.AppendUint32(nil, uint32(tag)|uint32(channels)<<16), uint32(rate))
	b = le.AppendUint32(le.AppendUint32(b, uint32(rate*block)), uint32(block)|uint32(bits)<<16)
	return chunk("fmt ", append(b, extra...)...)
}

func extensibleChunk(tag, channels, rate, bits int, mask uint32) []byte {
	extra := le.AppendUint32(le.AppendUint32([]byte{22, 0, byte(bits), 0}, mask), uint32(tag))
	return formatChunk(0xfffe, channels, rate, bits, append(extra, "\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"...)...)
}

func wave(chunks ...[]byte) []byte {
	return chunk("RIFF", append([]byte("WAVE"), slices.Concat(chunks...)...)...)
}

func floatWave(rate, channels int, samples []float32) []byte {
	return wave(formatChunk(3, channels, rate, 32), chunk("data", appendFloat32(nil, samples)...))
}

// fuzzLimit is low, so that the time goes into many inputs and not into long sounds.
const fuzzLimit = 1 << 13

// readAll returns the files in testdata that match.
func readAll(t testing.TB, pattern string) (files [][]byte) {
	for _, path := range glob(t, "testdata", pattern) {
		files = append(files, read(t, path))
	}
	return files
}

// fuzzFiles checks that any input gives an error, or a whole sound within the limit.
func fuzzFiles(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		if opened, err := open(seed, fuzzLimit); err == nil && opened.format != Opus && opened.Frames*int64(opened.Channels) > fuzzLimit {
			f.Fatalf("a seed of %d frames is past the limit, and would not be decoded", opened.Frames)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkAnyInput(t, data, Params{}) })
}

func checkAnyInput(t *testing.T, data []byte, p Params) {
	fuzzcheck.Frugal(t, len(data))
	opened, err := open(data, fuzzLimit)
	if err != nil {
		return
	}
	if opened.Frames < 0 || opened.Channels < 1 || duration(opened.Frames, opened.SampleRate) < 0 {
		t.Fatalf("opened as %+v", opened)
	}
	s, err := opened.decode(t.Context(), p, fuzzLimit, inOrder)
	if err != nil {
		return
	}
	if len(s.Samples) > fuzzLimit || len(s.Samples)%s.Channels != 0 {
		t.Errorf("got %d samples in %d channels", len(s.Samples), s.Channels)
	}
	if slices.ContainsFunc(s.Loops, func(l Loop) bool { return l.Start < 0 || l.Start >= l.End || l.End > int64(s.Frames()) }) {
		t.Errorf("got the loops %v in %d frames", s.Loops, s.Frames())
	}
	if p == (Params{}) && s.Frames() > 0 {
		checkSeek(t, &opened, s, len(data)*31%s.Frames())
	}
}

// checkSeek checks that the rest of a sound is the same when it is reached by seeking.
func checkSeek(t *testing.T, f *file, whole *Sound, frame int) {
	want := whole.Samples[frame*whole.Channels:]
	got := make([]float32, len(want))
	r, err := f.NewReader(t.Context())
	if err == nil {
		err = r.Fill(got, int64(frame))
	}
	if err != nil || !slices.Equal(got, want) { // NaN equals nothing, so this finds those too
		t.Errorf("the samples from frame %d differ after a seek: %v", frame, err)
	}
}
