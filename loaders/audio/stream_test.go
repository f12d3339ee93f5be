package audio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
)

func stream(t testing.TB, data []byte, opts *StreamOptions) *Stream {
	t.Helper()
	s, err := (&Encoded{Data: data}).Stream(opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func readBytes(t testing.TB, s *Stream, from, size int64) []byte {
	t.Helper()
	data := make([]byte, size)
	_, err := s.Seek(from, io.SeekStart)
	if err == nil {
		_, err = io.ReadFull(s, data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func readStream(t testing.TB, s *Stream) []byte { return readBytes(t, s, 0, s.Length()) }

func floats(data []byte) (samples []float32) {
	for sample := range slices.Chunk(data, 4) {
		samples = append(samples, math.Float32frombits(le.Uint32(sample)))
	}
	return samples
}

// eachFormat runs a test on the small files of every format that is decoded.
func eachFormat(t *testing.T, test func(t *testing.T, data []byte)) {
	for _, pattern := range []string{"*.wav", "*.flac", "*.mp3", "*.ogg", "faults/*.oga"} {
		for _, path := range glob(t, "testdata", pattern) {
			t.Run(path, func(t *testing.T) { test(t, read(t, path)) })
		}
	}
}

func TestStreamGivesTheBytesOfTheSound(t *testing.T) {
	eachFormat(t, func(t *testing.T, data []byte) {
		s := mustDecode(t, data)
		if err := iotest.TestReader(stream(t, data, nil), s.Int16LE()); err != nil {
			t.Errorf("%.200v", err)
		}
		if !bytes.Equal(readStream(t, stream(t, data, &StreamOptions{Float: true})), s.Float32LE()) {
			t.Error("the floats differ")
		}
	})
}

func TestStreamConvertsAsLoadingDoes(t *testing.T) {
	for _, c := range [][4]int{{44100, 2, 48000, 2}, {8000, 1, 44101, 2}, {96000, 6, 8000, 2}, {22050, 2, 0, 1}, {48000, 2, 44100, 6}, {8000, 12, 0, 2}, {384000, 1, 1000, 0}} {
		data := music(c[0], c[1], 11_000)
		want, err := decodeWith(t, data, Params{SampleRate: c[2], Channels: c[3]}, roomy)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			near(t, floats(readStream(t, stream(t, data, &StreamOptions{SampleRate: c[2], Channels: c[3], Float: true}))), want.Samples, 1e-6)
		})
	}
}

func TestStreamDoesNotAllocateAsItPlays(t *testing.T) {
	eachFormat(t, func(t *testing.T, data []byte) {
		s := stream(t, data, &StreamOptions{SampleRate: 48000, Channels: 2, Repeat: true})
		buffer := make([]byte, 100_000) // twice the sound
		if n := testing.AllocsPerRun(2, func() {
			_, _ = s.Seek(9000, io.SeekStart)
			if _, err := s.Read(buffer); err != nil {
				t.Error(err)
			}
		}); n != 0 {
			t.Errorf("a read allocates %v times", n)
		}
	})
}

func TestStreamMemoryDoesNotGrowWithTheMusic(t *testing.T) {
	headers := packetsOf(read(t, "testdata/22050-2-vorbis.ogg"))
	for name, build := range map[string]func(n int) []byte{
		"MP3": func(n int) []byte {
			return bytes.Repeat(append([]byte("\xff\xf3\x14\xc0"), make([]byte, 20)...), 250*n)
		},
		"Vorbis": func(n int) []byte {
			pages := [][]byte{firstPage(headers[0]), oggPage(0, 0, headers[1:3]...)}
			for i := range uint64(n) {
				pages = append(pages, oggPage(0, 512*(250*i+249), slices.Repeat([]string{"\x02"}, 250)...))
			}
			return numbered(pages...)
		},
	} {
		held := func(data []byte) int64 {
			var before, after runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&before)
			s := stream(t, data, nil)
			readBytes(t, s, s.Length()-100, 100)
			runtime.GC()
			runtime.ReadMemStats(&after)
			runtime.KeepAlive(s)
			return int64(after.HeapAlloc - before.HeapAlloc)
		}
		held(build(1)) // which makes the shared tables
		if minutes, hours := held(build(100)), held(build(2000)); hours > minutes+32<<10 || hours > 1<<20 {
			t.Errorf("%s: a stream of minutes holds %d bytes, and one of hours %d", name, minutes, hours)
		}
	}
}

func TestManyStreamsShareOneEncoded(t *testing.T) {
	for _, name := range []string{"22050-2-vorbis.ogg", "44100-2-vbr.mp3", "8000-2-piped.flac"} {
		data := read(t, "testdata", name)
		e := load[*Encoded](t, manager(t, Module(), nil, map[string][]byte{name: data}), name)
		want := mustDecode(t, data).Int16LE()
		var readers sync.WaitGroup
		for range 4 {
			readers.Go(func() {
				s, err := e.Stream(nil)
				if err != nil {
					t.Error(err)
					return
				}
				readers.Go(func() { _, _ = s.Seek(0, io.SeekCurrent) }) // as a game asks while its player reads
				if got, err := io.ReadAll(s); err != nil || !bytes.Equal(got, want) {
					t.Errorf("%s: the bytes differ: %v", name, err)
				}
			})
		}
		readers.Wait()
	}
}

func TestStreamRefusalsNameTheCause(t *testing.T) {
	short := floatWave(8000, 1, threeSteps)
	for cause, c := range map[string]struct {
		data []byte
		opts StreamOptions
	}{
		"Opus":                     {read(t, "testdata/16000-1-opus.opus"), StreamOptions{}},
		"empty":                    {nil, StreamOptions{}},
		"at most 8":                {music(8000, 9, 5), StreamOptions{}},
		"StreamOptions.SampleRate": {short, StreamOptions{SampleRate: 44}},
		"StreamOptions.Loop":       {short, StreamOptions{Repeat: true, Loop: &Loop{1, 4}}},
	} {
		if _, err := (&Encoded{Data: c.data}).Stream(&c.opts); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got error %v, want one about %q", err, cause)
		}
	}
	endless := stream(t, short, &StreamOptions{Repeat: true})
	for _, seek := range [][2]int64{{0, io.SeekEnd}, {-1, io.SeekCurrent}, {math.MaxInt64, io.SeekStart}, {0, 3}} {
		if at, err := endless.Seek(seek[0], int(seek[1])); err == nil || at != 0 {
			t.Errorf("seeking %v: got %d and error %v", seek, at, err)
		}
	}
	if n, err := stream(t, floatWave(8000, 1, nil), &StreamOptions{Repeat: true}).Read(make([]byte, 2)); n != 0 || !errors.Is(err, io.EOF) {
		t.Errorf("repeating nothing: got %d bytes and error %v", n, err)
	}
}

func TestStreamOfADamagedFLACPlaysUpToTheDamage(t *testing.T) {
	data := read(t, "testdata/8000-2-piped.flac")
	want := mustDecode(t, data).Int16LE()
	data[len(data)-1] ^= 1
	s, err := (&Encoded{Data: data, Frames: 2000}).Stream(nil)
	if err != nil {
		t.Fatal(err)
	}
	got, err := io.ReadAll(s)
	if err == nil || !strings.Contains(err.Error(), "checksum") || len(got) == 0 || !bytes.HasPrefix(want, got) {
		t.Errorf("got %d bytes and error %v", len(got), err)
	}
	if !bytes.Equal(readBytes(t, s, 0, 400), want[:400]) {
		t.Error("the start differs after the error")
	}
}
