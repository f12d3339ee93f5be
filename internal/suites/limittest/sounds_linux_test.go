package limittest

import (
	"bytes"
	"encoding/binary"
	"os"
	"strings"
	"testing"
)

// These are named .wav, as the command leaves an .ogg file encoded. The content picks the decoder.
func init() {
	const codebookLimit = "codebooks need more"
	// One ordered codebook of 2^23 entries, in 13 bytes.
	const hugeSetup = "\x05vorbis\x00BCV\x01\x00\x00\x00\x80\x2d\x00\x00\x20"
	excesses = append(excesses,
		excess{"Vorbis codebook", "a.wav", codebookLimit, vorbisFile(func([]byte) string { return hugeSetup }, 1)},
		excess{"Vorbis samples", "a.wav", pixelLimit, vorbisFile(func(real []byte) string { return string(real) }, 1000)},
		excess{"free-format MP3 samples", "a.mp3", pixelLimit, file(repeat("\xff\xfb\x04\x00"+strings.Repeat("\x00", 40), 70_000))},
	)
}

// vorbisFile has a real file's first header, a setup header, and pages of 255 silent blocks.
func vorbisFile(setup func(real []byte) string, pages int) func(b *testing.B, dir, path string) string {
	return func(b *testing.B, dir, path string) string {
		sample, err := os.ReadFile("../../../loaders/audio/testdata/22050-2-vorbis.ogg")
		if err != nil {
			b.Fatal(err)
		}
		realSetup, _, _ := bytes.Cut(sample[bytes.Index(sample, []byte("\x05vorbis")):], []byte("OggS"))
		stream := []string{oggPage(2, 0, 0, string(sample[28:58])), oggPage(0, 1, 0, "\x03vorbis", setup(realSetup))}
		for i := range pages {
			stream = append(stream, oggPage(0, 2+i, 512*(255*i+254), strings.Split(strings.Repeat("\x02", 255), "")...))
		}
		return file(strings.Join(stream, ""))(b, dir, path)
	}
}

func oggPage(flags byte, number, position int, packets ...string) string {
	var lacing []byte
	for _, packet := range packets {
		lacing = append(append(lacing, bytes.Repeat([]byte{255}, len(packet)/255)...), byte(len(packet)%255))
	}
	page := []byte("OggS\x00" + string([]byte{flags}) + little(uint32(position), 0, 0, uint32(number), 0) + string([]byte{byte(len(lacing))}) + string(lacing) + strings.Join(packets, ""))
	var sum uint32
	for _, b := range page {
		sum ^= uint32(b) << 24
		for range 8 {
			sum = sum<<1 ^ sum>>31*0x04c11db7
		}
	}
	binary.LittleEndian.PutUint32(page[22:], sum)
	return string(page)
}
