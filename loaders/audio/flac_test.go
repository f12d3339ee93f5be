package audio

import (
	"bytes"
	"crypto/md5"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

// Where a file's STREAMINFO block holds the checksum of its samples, and where it ends.
const flacChecksumAt, flacInfoEnd = 26, 42

func TestFLACsHoldTheirTones(t *testing.T) {
	for name, c := range map[string]struct {
		rate, channels int
		tolerance      float64
	}{
		"24000-1-8bit": {24000, 1, 1. / 256}, "4000-2-32bit": {4000, 2, 1e-7}, "4000-6-16bit": {4000, 6, 1. / 65536}, "8000-2-piped": {8000, 2, 1. / 65536},
	} {
		t.Run(name, func(t *testing.T) {
			s := mustDecode(t, read(t, "testdata", name+".flac"))
			if s.SampleRate != c.rate || s.Channels != c.channels {
				t.Fatalf("got %d channels at %d Hz", s.Channels, s.SampleRate)
			}
			near(t, s.Samples, tones(c.rate, c.channels), c.tolerance)
		})
	}
}

func TestCorpusFLACsMatchTheirOwnChecksums(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes many sounds")
	}
	for _, path := range glob(t, corpus.Dir(t, "audio"), "*", "*.flac") {
		data := read(t, path)
		bits := int(data[20]&1<<4|data[21]>>4) + 1
		var stored []byte
		for _, v := range mustDecode(t, data).Samples {
			stored = le.AppendUint32(stored, uint32(int32(v*float32(int(1)<<(bits-1)))))[:len(stored)+(bits+7)/8]
		}
		if sum := md5.Sum(stored); !bytes.Equal(sum[:], data[flacChecksumAt:flacInfoEnd]) {
			t.Errorf("%s: the samples' checksum is %x", filepath.Base(path), sum)
		}
	}
}

func TestTagsAroundAFLACChangeNothing(t *testing.T) {
	for _, path := range glob(t, "testdata/*.flac") {
		data := read(t, path)
		tagged := slices.Concat([]byte("ID3\x03\x00\x00\x00\x00\x00\x02xx"), data, []byte("TAG"), make([]byte, 125))
		near(t, mustDecode(t, tagged).Samples, mustDecode(t, data).Samples, 0)
	}
}

func flacWithMask(t testing.TB) []byte {
	const comment = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0707"
	body := slices.Concat([]byte("\x01\x00\x00\x00v\x02\x00\x00\x00\x03\x00\x00\x00a=b"), le.AppendUint32(nil, uint32(len(comment))), []byte(comment))
	data := read(t, "testdata/4000-6-16bit.flac")
	return slices.Concat(data[:flacInfoEnd], []byte{4, 0, 0, byte(len(body))}, body, data[flacInfoEnd:])
}

func TestFLACCommentGivesTheLayout(t *testing.T) {
	if got := mustDecode(t, flacWithMask(t)).ChannelMask; got != 0x707 {
		t.Errorf("got the mask %#x", got)
	}
}

func TestFLACFramesAtAnotherRateAreRefused(t *testing.T) {
	for _, path := range glob(t, "testdata/*.flac") {
		data := read(t, path)
		data[18]++ // the highest byte of the stream's rate
		refuses(t, data, "rate")
	}
}

func TestDamagedFLACIsRefused(t *testing.T) {
	for _, path := range glob(t, "testdata/*.flac") {
		data := read(t, path)
		refuses(t, data[:len(data)-20], "cut short")
		refuses(t, data[:30], "cut short")
		data[len(data)-1] ^= 1
		refuses(t, data, "checksum")
	}
}

func TestFLACLongerThanItsBytesCanHoldIsRefusedBeforeAllocating(t *testing.T) {
	data := read(t, "testdata/24000-1-8bit.flac")
	data[22] = 0x07 // more than a hundred million frames, which the default limit allows
	if _, err := open(data, defaultMaxSamples); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("got error %v", err)
	}
}

func FuzzFLAC(f *testing.F) { fuzzFiles(f, append(readAll(f, "*.flac"), flacWithMask(f))...) }
