package audio

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

// oggdec reads a pipe. In a file it would skip any sound that shares a page with the headers.
func oggdec(t *testing.T, data []byte) []byte {
	return run(t, data, "oggdec", "--quiet", "--raw", "--output", "-", "-")
}

func oggenc(t *testing.T, wav []byte, settings string) []byte {
	return run(t, wav, "oggenc", append(strings.Fields("--quiet "+settings), "-")...)
}

func TestVorbisTestVectorsEqualOggdec(t *testing.T) {
	pattern := "*.ogg"
	if testing.Short() {
		pattern = "*-short.ogg"
	}
	for _, path := range glob(t, corpus.Dir(t, "vorbis"), pattern) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			data := read(t, path)
			want := oggdec(t, data)
			eachForm(t, func(t *testing.T) { withinSteps(t, mustDecode(t, data).Int16LE(), want, 1) })
		})
	}
}

func TestEveryOggFileOfARealGameEqualsOggdec(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes hours of music")
	}
	count := 0
	err := filepath.WalkDir(corpus.Game(t, "supertux"), func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".ogg" {
			count++
			t.Run(filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				data := read(t, path)
				withinSteps(t, readStream(t, stream(t, data, nil)), oggdec(t, data), 1)
			})
		}
		return err
	})
	if err != nil || count < 50 {
		t.Errorf("found %d files: %v", count, err)
	}
}

func TestVorbisFromOggencEqualsOggdec(t *testing.T) {
	rates := []int{8000, 11025, 22050, 44100, 96000}
	if testing.Short() {
		rates = []int{44100}
	}
	for _, rate := range rates {
		all := []string{"-q -1", "-q 3", "-q 6", "-q 10", "-q 2 --downmix", "-q 4 --advanced-encode-option disable_coupling"}
		if rate == 44100 {
			all = append(all, "--managed -b 64 -M 64", "--managed -b 256 -m 256") // which cut packets short, and pad them
		}
		for _, settings := range all {
			t.Run(fmt.Sprint(rate, " ", settings), func(t *testing.T) {
				data := oggenc(t, music(rate, 2, 20_001), settings)
				want := oggdec(t, data)
				eachForm(t, func(t *testing.T) { withinSteps(t, mustDecode(t, data).Int16LE(), want, 1) })
			})
		}
	}
}

// oggenc takes a WAV file's channels into the order of Vorbis, so each must come back to its place.
func TestVorbisChannelsComeInTheOrderOfTheMask(t *testing.T) {
	for channels, mask := range map[int]uint32{1: 0x4, 2: 0x3, 3: 0x7, 4: 0x33, 5: 0x37, 6: 0x3f, 7: 0x70f, 8: 0x63f} {
		want := make([]float32, 30_000*channels)
		for c := range channels {
			for i, v := range sine(float64(40+10*c), 0.5, 44100, 30_000) { // low enough for the low-frequency channel
				want[i*channels+c] = v
			}
		}
		s := mustDecode(t, oggenc(t, wave(extensibleChunk(1, channels, 44100, 16, mask), chunk("data", appendInt16(nil, want)...)), "-q 8"))
		if near(t, s.Samples, want, 0.05); s.ChannelMask != mask {
			t.Errorf("%d channels have the mask %#x", channels, s.ChannelMask)
		}
	}
	refuses(t, oggenc(t, music(8000, 9, 500), ""), "at most 8")
}

func TestChainedVorbisStreamsPlayInTurn(t *testing.T) {
	a, b := oggenc(t, music(44100, 2, 9_000), "-s 1 -q -1"), oggenc(t, music(44100, 2, 7_001), "-s 2 -q 7")
	empty := oggenc(t, music(44100, 2, 0), "-s 3")
	want := slices.Concat(oggdec(t, a), oggdec(t, b), oggdec(t, a))
	withinSteps(t, mustDecode(t, slices.Concat(empty, a, b, empty, a)).Int16LE(), want, 1)
	withinSteps(t, mustDecode(t, slices.Concat(a, b, a, b[:500])).Int16LE(), want, 1)
}

func TestDamagedVorbisLoadsAsFarAsItGoes(t *testing.T) {
	pages := pagesOf(oggenc(t, music(44100, 2, 150_000), "-q 9"))
	whole, spoiled := slices.Concat(pages...), slices.Clone(pages[4])
	spoiled[len(spoiled)/2]++
	for cause, data := range map[string][]byte{
		"cut short":         whole[:len(whole)*2/3],
		"checksum":          slices.Concat(slices.Replace(slices.Clone(pages), 4, 5, spoiled)...),
		"pages are missing": slices.Concat(slices.Delete(slices.Clone(pages), 4, 5)...),
	} {
		t.Run(cause, func(t *testing.T) {
			withinSteps(t, mustDecode(t, data).Int16LE(), oggdec(t, data), 1)
			if warning := mustOpen(t, data).Warning; !strings.Contains(warning, cause) {
				t.Errorf("got the warning %q", warning)
			}
		})
	}
}

// These streams use what encoders leave unused. Any bits are a packet, as the codes are complete.
func TestEveryToolOfVorbisEqualsOggdec(t *testing.T) {
	for _, v := range tinyStreams() {
		t.Run(fmt.Sprintf("%+v", v), func(t *testing.T) {
			var packets []string
			for i := range 30 {
				packets = append(packets, noisePacket(i, 60+i*i))
			}
			data := numbered(firstPage(v.identity()), oggPage(0, 0, noComments, v.setup()), oggPage(0, 1<<20, packets...))
			want := oggdec(t, data)
			eachForm(t, func(t *testing.T) {
				s := mustDecode(t, data)
				if withinSteps(t, s.Int16LE(), want, 1); peak(s.Samples) < 0.01 {
					t.Errorf("the peak is only %v", peak(s.Samples))
				}
			})
		})
	}
}
