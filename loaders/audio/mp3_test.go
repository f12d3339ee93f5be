package audio

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

const (
	// mp3Loss is what the encoder may lose of the tones. One sample's shift loses more.
	mp3Loss = 0.02
	// lameDelay is how late the sound starts when no header says so.
	lameDelay = 1105
)

func TestMP3sHoldTheirTonesWithNoGap(t *testing.T) {
	for name, format := range map[string][2]int{
		"44100-2-vbr": {44100, 2}, "48000-1-checksums": {48000, 1}, "22050-2-160kbps": {22050, 2}, "11025-2-tagged": {11025, 2},
	} {
		t.Run(name, func(t *testing.T) {
			s := mustDecode(t, read(t, "testdata", name+".mp3"))
			if s.SampleRate != format[0] || s.Channels != format[1] {
				t.Fatalf("got %d channels at %d Hz", s.Channels, s.SampleRate)
			}
			near(t, s.Samples, tones(s.SampleRate, s.Channels), mp3Loss)
		})
	}
}

func TestPaddedFramesAtLowRatesAreNotNoise(t *testing.T) {
	want := tones(22050, 1)
	near(t, mustDecode(t, read(t, "testdata/22050-1-32kbps.mp3")).Samples[lameDelay:][:len(want)], want, mp3Loss)
}

// apeTag has a header and a footer.
func apeTag(items []byte) []byte {
	end := append(le.AppendUint32([]byte("APETAGEX\xd0\x07\x00\x00"), uint32(len(items)+32)), make([]byte, 16)...)
	return slices.Concat(end, items, end)
}

func TestJunkAroundAnMP3ChangesNothing(t *testing.T) {
	data := read(t, "testdata/44100-2-vbr.mp3")
	falseHeader := append([]byte("\xff\xfb\x90\x00"), make([]byte, 600)...)
	for name, untidy := range map[string][]byte{
		"zeros first":           slices.Concat(make([]byte, 999), data),
		"a false header":        slices.Concat(falseHeader, data),
		"frames in a tag":       slices.Concat([]byte{'I', 'D', '3', 3, 0, 0, 0, 0, byte(len(data) >> 7), byte(len(data) & 127)}, data, data),
		"frames in a last tag":  slices.Concat(data, []byte{'I', 'D', '3', 4, 0, 0, 0, 0, byte(len(data) >> 7), byte(len(data) & 127)}, data),
		"a footer":              slices.Concat([]byte("ID3\x04\x00\x10\x00\x00\x00\x02xx3DI\x04\x00\x10\x00\x00\x00\x02"), data),
		"a false footer flag":   slices.Concat([]byte("ID3\x03\x00\x10\x00\x00\x00\x02xx"), data),
		"free-format junk last": slices.Concat(data, bytes.Repeat([]byte("\x00\xff\xfb\x04\x00"), 200)),
		"a tag last":            slices.Concat(data, []byte("APETAGEX"), falseHeader),
		"frames in an APE tag":  slices.Concat(data, apeTag(data)),
		"APE and then ID3v1":    slices.Concat(data, apeTag(data), []byte("TAG"), make([]byte, 125)),
		"APE that looks ID3v1":  slices.Concat(data, apeTag(make([]byte, 67))),
	} {
		t.Run(name, func(t *testing.T) { near(t, mustDecode(t, untidy).Samples, mustDecode(t, data).Samples, 0) })
	}
}

func TestOneFrameBeforeATagIsAnMP3(t *testing.T) {
	frame := append([]byte("\xff\xfb\x94\x00"), make([]byte, 380)...)
	if got := mustOpen(t, append(frame, "ID3\x04\x00\x00\x00\x00\x00\x02xx"...)).Frames; got != 1152 {
		t.Errorf("got %d frames", got)
	}
}

// withSideBits returns four frames of silence. The channel whose side information starts
// at bit part has one bit of data, and the given bits set.
func withSideBits(header string, size, part int, bits ...int) []byte {
	frame := append([]byte(header), make([]byte, size-4)...)
	for _, bit := range append(bits, 11) {
		frame[4+(part+bit)/8] |= 0x80 >> ((part + bit) % 8)
	}
	return bytes.Repeat(frame, 4)
}

func TestMP3FramesThatPlayersGetPastDoNotFailTheFile(t *testing.T) {
	for name, c := range map[string]struct {
		header              string
		size, part, regions int
	}{
		"MPEG-1 mono": {"\xff\xfb\x94\xc0", 384, 18, 49}, "MPEG-1 stereo": {"\xff\xfb\x94\x00", 384, 20 + 3*59, 49},
		"MPEG-2 mono": {"\xff\xf3\x84\xc0", 192, 9, 54}, "MPEG-2 stereo": {"\xff\xf3\x84\x00", 192, 10 + 63, 54},
	} {
		t.Run(name, func(t *testing.T) {
			r := c.regions
			longRegions, manyValues := withSideBits(c.header, c.size, c.part, r, r+1, r+2, r+3, r+4, r+5, r+6), withSideBits(c.header, c.size, c.part, 12, 13)
			want := mustDecode(t, withSideBits(c.header, c.size, c.part)).Samples
			near(t, mustDecode(t, longRegions).Samples, want, 0)
			near(t, mustDecode(t, manyValues).Samples, want, 0)
			if fine, damaged := mustOpen(t, longRegions).Warning, mustOpen(t, manyValues).Warning; fine != "" || !strings.Contains(damaged, "silent") {
				t.Errorf("got the warnings %q and %q", fine, damaged)
			}
		})
	}
}

func TestClipsOfAnMP3LoadAsFarAsTheyGo(t *testing.T) {
	data := read(t, "testdata/44100-2-vbr.mp3")
	start := mustDecode(t, data[:len(data)*2/3]).Samples
	near(t, start, mustDecode(t, data).Samples[:max(len(start), 1)], 0)
	if warning := mustOpen(t, data[:len(data)*2/3]).Warning; !strings.Contains(warning, "cut short") {
		t.Errorf("got the warning %q", warning)
	}
	// The first frames of the other end lack their data, and are silent, never loud.
	for _, name := range []string{"22050-1-32kbps", "48000-1-checksums"} {
		data = read(t, "testdata", name+".mp3")
		end := mustDecode(t, data[len(data)/3:]).Samples
		near(t, end[:576], make([]float32, 576), 0)
		if peak := slices.Max(end); peak < 0.45 || peak > 0.6 {
			t.Errorf("%s: the peak is %v", name, peak)
		}
	}
}

func TestMP3DamageThatOnlyDecodingShowsGetsAWarning(t *testing.T) {
	data := read(t, "testdata/22050-1-32kbps.mp3")
	for name, damaged := range map[string][]byte{
		"bytes missing":       slices.Concat(data[:500], data[560:]),
		"more pairs declared": withSideBits("\xff\xfb\x94\xc0", 384, 18, 13, 38),
	} {
		f := mustOpen(t, damaged)
		if _, err := f.decode(t.Context(), Params{}, roomy, inOrder); err != nil || !strings.Contains(f.Warning, "damaged at sample") {
			t.Errorf("%s: got the warning %q and error %v", name, f.Warning, err)
		}
	}
}

func TestMP3RefusalsNameTheCause(t *testing.T) {
	silence := func(header string, size int) []byte {
		return bytes.Repeat(append([]byte(header), make([]byte, size-4)...), 4)
	}
	refuses(t, silence("\xff\xfd\x84\x00", 384), "layer II")
	refuses(t, slices.Concat(silence("\xff\xfb\x94\x00", 384), silence("\xff\xfb\x98\x00", 576)), "from 48000 Hz to 32000 Hz")
	refuses(t, []byte("ID3\x03\x00\x00\x00\x00\x00\x02xx and no sound"), "no MPEG audio frame")
}

func TestCorpusClipIsTheSameInEveryFormat(t *testing.T) {
	dir := filepath.Join(corpus.Dir(t, "audio"), "beep")
	want := mustDecode(t, read(t, dir, "valid_44100hz_22050_samples.wav"))
	if want.Frames() != 22050 || want.SampleRate != 44100 {
		t.Fatalf("got %d frames at %d Hz", want.Frames(), want.SampleRate)
	}
	near(t, mustDecode(t, read(t, dir, "valid_44100hz_22050_samples_ffmpeg.flac")).Samples, want.Samples, 1e-4)
	near(t, mustDecode(t, read(t, dir, "valid_44100hz_x_padded_samples.mp3")).Samples, want.Samples, 0.04)
	if got := mustOpen(t, read(t, dir, "valid_44100hz_22050_samples.ogg")).Frames; got != 22050 {
		t.Errorf("the Ogg file has %d frames", got)
	}
}

func TestLongLowRateMP3AgreesWithMpg123(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes more than a minute of sound")
	}
	s := mustDecode(t, read(t, corpus.Dir(t, "audio"), "mp3/mpeg2.mp3"))
	if s.SampleRate != 22050 || len(s.Samples) != 1654272 {
		t.Fatalf("got %d samples at %d Hz", len(s.Samples), s.SampleRate)
	}
	for i, want := range []float32{1073, 2573, 1523, 539, 6114, 6924, 611, -847, -230, -334, -7} {
		near(t, s.Samples[50_000+150_000*i:][:1], []float32{want / 32768}, 4./32768)
	}
}

// FuzzMP3 starts from a few frames of each file, which keeps them within the limit.
func FuzzMP3(f *testing.F) {
	free := bytes.Repeat(append([]byte("\xff\xf3\x04\x70"), make([]byte, 40)...), 5)
	seeds := [][]byte{free}
	for _, data := range slices.Concat(readAll(f, "*.mp3"), readAll(f, "faults/*.mp3")) {
		for size := len(data); size > 0; size -= 20 {
			if opened, err := open(data[:size], fuzzLimit); err == nil && opened.Frames*int64(opened.Channels) <= fuzzLimit {
				seeds = append(seeds, data[:size])
				break
			}
		}
	}
	fuzzFiles(f, seeds...)
}
