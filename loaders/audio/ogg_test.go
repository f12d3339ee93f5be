package audio

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

// sealed sets a page's checksum.
func sealed(page []byte) []byte {
	clear(page[22:26])
	var sum uint32
	for _, b := range page {
		sum ^= uint32(b) << 24
		for range 8 {
			sum = sum<<1 ^ sum>>31*0x04c11db7
		}
	}
	le.PutUint32(page[22:], sum)
	return page
}

// oggPage returns a page of a stream with the serial number 9.
func oggPage(flags byte, position uint64, packets ...string) []byte {
	var lacing []byte
	for _, packet := range packets {
		lacing = append(append(lacing, bytes.Repeat([]byte{255}, len(packet)/255)...), byte(len(packet)%255))
	}
	header := le.AppendUint64(append([]byte("OggS\x00"), flags), position)
	return sealed(slices.Concat(header, []byte{9}, make([]byte, 11), []byte{byte(len(lacing))}, lacing, []byte(strings.Join(packets, ""))))
}

func firstPage(header string) []byte { return oggPage(2, 0, header) }

// numbered joins pages into a stream.
func numbered(pages ...[]byte) (stream []byte) {
	for i, page := range pages {
		le.PutUint32(page[18:], uint32(i))
		stream = append(stream, sealed(page)...)
	}
	return stream
}

// pagesOf splits an undamaged file.
func pagesOf(data []byte) (pages [][]byte) {
	for len(data) > 0 {
		size := 27 + int(data[26])
		for _, segment := range data[27:size] {
			size += int(segment)
		}
		pages, data = append(pages, slices.Clone(data[:size])), data[size:]
	}
	return pages
}

func packetsOf(data []byte) []string {
	packets := []string{""}
	for _, page := range pagesOf(data) {
		body := page[27+int(page[26]):]
		for _, size := range page[27:][:page[26]] {
			packets[len(packets)-1] += string(body[:size])
			if body = body[size:]; size < 255 {
				packets = append(packets, "")
			}
		}
	}
	return packets[:len(packets)-1]
}

const opusHeader = "OpusHead\x01\x01\x64\x00\x00\x00\x00\x00\x00\x00\x00" // with a pre-skip of 100

func TestOggLengthCountsFromWhereTheStreamStarts(t *testing.T) {
	tiny := tinyStreams()[1] // with blocks of 64 and 512 samples
	for _, start := range []uint64{0, 1, 1 << 40} {
		// 60 ms of SILK, twice 10 ms of hybrid and three times 2.5 ms of CELT.
		opus := numbered(firstPage(opusHeader), oggPage(0, 0, "OpusTags"), oggPage(0, start+4200, "\x18", "\x61", "\x83\x03"), oggPage(4, start+5000, "\x08"))
		// A short block, two long ones and a short one.
		vorbis := numbered(firstPage(tiny.identity()), oggPage(0, 0, noComments, tiny.setup()),
			oggPage(0, start+144+256+144, "\x00", "\x02", "\x02", "\x00"), oggPage(4, start+560, "\x00"))
		if o, v := mustOpen(t, opus).Frames, mustOpen(t, vorbis).Frames; o != 4900 || v != 560 {
			t.Errorf("from %d: got %d frames of Opus and %d of Vorbis", start, o, v)
		}
	}
	joined := numbered(firstPage(opusHeader), oggPage(0, 0, "OpusTags"), oggPage(1, 50_000, "the end of a packet", "\x08"))
	if got := mustOpen(t, joined).Frames; got != 860 {
		t.Errorf("cut within a packet: got %d frames", got)
	}
}

func TestOggPageThatFailsItsChecksumIsNotBelieved(t *testing.T) {
	head, last := slices.Concat(firstPage(opusHeader), oggPage(0, 0, "OpusTags")), oggPage(4, 1920, "\x08")
	last[10]++ // in the position
	if f := mustOpen(t, slices.Concat(head, oggPage(0, 960, "\x08"), last)); f.Frames != 860 || !strings.Contains(f.Warning, "checksum") {
		t.Errorf("got %d frames and the warning %q", f.Frames, f.Warning)
	}
	refuses(t, slices.Concat(head, last), "checksum")
	refuses(t, []byte(strings.Repeat("OggS", 1<<18)), "checksum")
}

func TestOggFactsComeFromTheContainer(t *testing.T) {
	type facts struct {
		format         Format
		rate, channels int
		frames         int64
		warns          bool
	}
	vorbis, opus := read(t, "testdata/22050-2-vorbis.ogg"), read(t, "testdata/16000-1-opus.opus")
	for name, c := range map[string]struct {
		data []byte
		want facts
	}{
		"Vorbis":             {vorbis, facts{Vorbis, 22050, 2, 5512, false}},
		"Opus":               {opus, facts{Opus, 48000, 1, 12000, false}},
		"a tag last":         {slices.Concat(vorbis, []byte("TAG tones")), facts{Vorbis, 22050, 2, 5512, false}},
		"a skeleton first":   {slices.Concat(firstPage("fishead\x00"), vorbis), facts{Vorbis, 22050, 2, 5512, false}},
		"a chain":            {slices.Concat(opus, opus, opus), facts{Opus, 48000, 1, 36000, false}},
		"a chain that mixes": {slices.Concat(opus, vorbis), facts{Opus, 48000, 1, 12000, true}},
		"a chain cut short":  {slices.Concat(opus, opus[:len(opus)-1]), facts{Opus, 48000, 1, 12000, true}},
	} {
		f := mustOpen(t, c.data)
		if got := (facts{f.format, f.SampleRate, f.Channels, f.Frames, f.Warning != ""}); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestOggRefusalsNameTheCause(t *testing.T) {
	vorbis := read(t, "testdata/22050-2-vorbis.ogg")
	refuses(t, read(t, "testdata/16000-1-opus.opus"), "Opus, which is not decoded: load it as *audio.Encoded")
	refuses(t, firstPage("\x80theora"), "Theora")
	refuses(t, firstPage("OpusHead"), "too short")
	refuses(t, firstPage(strings.Replace(opusHeader, "\x01", "\x10", 1)), "version 16")
	refuses(t, firstPage(strings.Replace(packetsOf(vorbis)[0], "\x00", "\x01", 1)), "version 1")
	for size := 4; size < len(vorbis); size++ {
		if _, err := open(vorbis[:size], roomy); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Fatalf("the first %d bytes: got error %v", size, err)
		}
	}
}

func TestFLACInOggIsLossless(t *testing.T) {
	for _, channels := range []int{1, 2, 6} {
		plain := music(44100, channels, 50_000)
		data := run(t, plain, "flac", "--ogg", "--channel-map=none", "-T", "LOOPSTART=70", "-c", "-")
		got := mustDecode(t, slices.Concat(data, data))
		want := mustDecode(t, plain).Samples
		near(t, got.Samples, slices.Concat(want, want), 0)
		if format := mustOpen(t, data).format; format != OggFLAC || !slices.Equal(got.Loops, []Loop{{70, 100_000}}) {
			t.Errorf("got the format %s and the loops %v", format, got.Loops)
		}
	}
}

func TestOggWithDamagedCommentsKeepsItsSound(t *testing.T) {
	whole := read(t, "testdata/22050-2-vorbis.ogg")
	p := packetsOf(whole)
	data := numbered(firstPage(p[0]), oggPage(0, 0, p[1]), oggPage(0, 0, p[2]), oggPage(4, 5512, p[3:]...))
	data[bytes.Index(data, []byte("\x03vorbis"))+20]++
	near(t, mustDecode(t, data).Samples, mustDecode(t, whole).Samples, 0)
}

func TestFLACFrameInOggThatCannotBeReadGetsAWarning(t *testing.T) {
	p := packetsOf(read(t, "testdata/faults/default.oga"))
	f := mustOpen(t, numbered(firstPage(p[0]), oggPage(0, 0, p[1]), oggPage(4, 800, p[2], "no frame")))
	if f.Frames != 576 || !strings.Contains(f.Warning, "unreadable") {
		t.Errorf("got %d frames and the warning %q", f.Frames, f.Warning)
	}
}

func FuzzOgg(f *testing.F) {
	fuzzFiles(f, slices.Concat(readAll(f, "*.opus"), readAll(f, "faults/*.og*"), [][]byte{firstPage("Speex")})...)
}

// FuzzOggPackets reaches what checksums keep FuzzOgg from.
func FuzzOggPackets(f *testing.F) {
	f.Add(opusHeader, "OpusTags", "\x18", "\x83\x03", "\x08", uint64(4000), uint64(5000))
	for _, data := range slices.Concat(readAll(f, "*.ogg"), readAll(f, "faults/*.og*")) {
		p := packetsOf(data)
		f.Add(p[0], p[1], p[2], p[len(p)-2], p[len(p)-1], uint64(300), uint64(1000))
	}
	for _, v := range tinyStreams() {
		f.Add(v.identity(), "\x03vorbis", v.setup(), noisePacket(1, 200), noisePacket(2, 30), uint64(300), uint64(1000))
	}
	f.Fuzz(func(t *testing.T, first, second, third, a, b string, middle, end uint64) {
		data := numbered(firstPage(first), oggPage(0, 0, second, third), oggPage(0, middle, a, b, b), oggPage(4, end, a, a, b))
		checkAnyInput(t, data, Params{})
	})
}
