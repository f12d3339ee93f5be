package audio

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

func checkSeeks(t *testing.T, data []byte, opts StreamOptions, size int64) {
	opts.Float = true // which would show the least difference
	s := stream(t, data, &opts)
	if s.Length() >= 0 {
		size = s.Length()
	}
	want, random := readBytes(t, stream(t, data, &opts), 0, size), rand.New(rand.NewPCG(1, 2))
	for range 60 {
		from := random.Int64N(size)
		if got := readBytes(t, s, from, min(random.Int64N(20_000), size-from)); !bytes.Equal(got, want[from:][:len(got)]) {
			t.Fatalf("the bytes from %d differ after a seek", from)
		}
	}
}

func TestSeekingIsExact(t *testing.T) {
	eachFormat(t, func(t *testing.T, data []byte) {
		checkSeeks(t, data, StreamOptions{}, 0)
		if !testing.Short() {
			checkSeeks(t, data, StreamOptions{SampleRate: 44101, Channels: 2, Repeat: true, Loop: &Loop{Start: 123}}, 300_000)
		}
	})
}

func TestSeekingIsExactInLongFiles(t *testing.T) {
	if testing.Short() {
		t.Skip("decodes minutes of sound")
	}
	wav := music(22050, 2, 400_000)
	vorbis := oggenc(t, wav, "-s 1 -q 0")
	for name, data := range map[string][]byte{
		"Vorbis":            read(t, corpus.Dir(t, "vorbis"), "48k-mono.ogg"),
		"a chain":           slices.Concat(vorbis, oggenc(t, music(22050, 2, 3000), "-s 2 -q 5"), vorbis),
		"a damaged Vorbis":  slices.Concat(vorbis[:20_000], vorbis[30_000:]),
		"FLAC":              run(t, wav, "flac", "-b", "1000", "-c", "-"),
		"FLAC in Ogg":       run(t, wav, "flac", "--ogg", "-c", "-"),
		"MP3 at 8 kbit/s":   lame(t, wav, "-b 8 --resample 24"),
		"MP3 at every rate": read(t, corpus.Dir(t, "mp3-iso"), "l3-he_44khz.bit"),
		"MP3 in every mode": read(t, corpus.Dir(t, "mp3-iso"), "l3-he_mode.bit"),
		"free format":       read(t, corpus.Dir(t, "mp3-iso"), "l3-he_free.bit"),
	} {
		t.Run(name, func(t *testing.T) { checkSeeks(t, data, StreamOptions{}, 0) })
	}
}

func TestRepeatingStreamPlaysItsIntroAndThenItsLoop(t *testing.T) {
	check := func(t *testing.T, data []byte, asked *Loop, l Loop) {
		sound := mustDecode(t, data)
		all, size := sound.Int16LE(), int64(2*sound.Channels)
		loop := all[l.Start*size : l.End*size]
		want := append(slices.Clone(all[:l.Start*size]), bytes.Repeat(loop, 3+9000/len(loop))...)
		s := stream(t, data, &StreamOptions{Repeat: true, Loop: asked})
		if !bytes.Equal(readBytes(t, s, 0, int64(len(want))), want) || s.Length() != -1 {
			t.Errorf("the loop %v plays wrongly", l)
		}
		if !bytes.Equal(readBytes(t, s, l.Start*size+int64(len(loop))<<30, int64(len(loop))), loop) {
			t.Errorf("the loop %v plays wrongly after a long time", l)
		}
	}
	eachFormat(t, func(t *testing.T, data []byte) {
		frames := mustOpen(t, data).Frames
		check(t, data, nil, Loop{0, frames})
		check(t, data, &Loop{Start: 321}, Loop{321, frames})
		check(t, data, &Loop{575, 578}, Loop{575, 578})
	})
	check(t, read(t, "testdata/faults/loop.ogg"), nil, Loop{800, 2000})
}

func TestRepeatingStreamHasNoSeamAfterResampling(t *testing.T) {
	s := stream(t, loopedTone(44100), &StreamOptions{SampleRate: 48000, Float: true, Repeat: true})
	if kink := worstKink(floats(readBytes(t, s, 4*500, 4*5000)), 17./1001*44100/48000); kink > 1e-5 {
		t.Errorf("the loop has a kink of %v", kink)
	}
}

// FuzzStream reads the same bytes twice, from different directions, at any rates and with any loop.
func FuzzStream(f *testing.F) {
	f.Add(uint16(44100), uint8(2), uint16(48000), uint8(6), uint8(3), uint8(40), uint64(1<<40), make([]byte, 200))
	f.Add(uint16(60000), uint8(6), uint16(1000), uint8(1), uint8(0), uint8(0), uint64(7), []byte("six channels"))
	f.Fuzz(func(t *testing.T, rate uint16, channels uint8, toRate uint16, toChannels, start, end uint8, from uint64, samples []byte) {
		e := Encoded{Data: wave(formatChunk(1, int(channels), int(rate), 8), chunk("data", samples...))}
		s, err := e.Stream(&StreamOptions{SampleRate: int(toRate), Channels: int(toChannels % 9), Repeat: true, Loop: &Loop{int64(start), int64(end)}})
		if err != nil {
			return
		}
		at := int64(from % (1 << 49))
		if later := readBytes(t, s, at+5000, 100); !bytes.Equal(readBytes(t, s, at, 5100)[5000:], later) {
			t.Error("the bytes differ after a seek")
		}
	})
}
