package growthtest

import (
	"bytes"
	"encoding/binary"
	"os"
	"slices"

	"github.com/larder-go/larder/loaders/audio"
)

func init() {
	add := func(name string, usual int, file func(n int) []byte) {
		cases = append(cases, growthCase{name, usual, func(n int) files { return files{"a.snd": string(file(n))} }, "a.snd", as[*audio.Sound](audio.Module())})
	}
	add("vorbis/pages", 40, longVorbis)
	add("vorbis/chain", 40, func(n int) []byte { return bytes.Repeat(sampleSound("22050-2-vorbis.ogg"), n) })
	add("ogg-flac/chain", 200, func(n int) []byte { return bytes.Repeat(sampleSound("faults/default.oga"), n) })
	add("mp3/free", 100, silentMP3("\xff\xfb\x04\x00", 400))
	add("mp3/false-headers", 20_000, func(n int) []byte {
		return append(sampleSound("44100-2-vbr.mp3"), bytes.Repeat([]byte("\x00\xff\xfb\x04\x00"), n)...)
	})
	add("wav/cues", 5000, func(n int) []byte {
		var cues, labels []byte
		for i := range uint32(n) {
			cues = append(cues, pack(binary.LittleEndian, [6]uint32{0: i, 5: i * 7919 % 1000})...)
			labels = append(labels, pack(binary.LittleEndian, "labl", uint32(8), i, "hit\x00")...)
		}
		return append(sampleSound("8000-2-a-law.wav"),
			pack(binary.LittleEndian, "cue ", uint32(4+len(cues)), uint32(n), cues, "LIST", uint32(4+len(labels)), "adtl", labels)...)
	})
}

// sampleSound gives nothing for a missing file, which then fails to load.
func sampleSound(name string) []byte {
	data, _ := os.ReadFile("../../../loaders/audio/testdata/" + name)
	return data
}

// longVorbis repeats a real file's one page of sound.
func longVorbis(pages int) []byte {
	sample := sampleSound("22050-2-vorbis.ogg")
	start := bytes.LastIndex(sample, []byte("OggS"))
	file, page := slices.Clone(sample[:start]), sample[start:]
	for i := range pages {
		copy(page[5:], pack(binary.LittleEndian, byte(0), uint64(i+1)<<13))
		copy(page[18:], pack(binary.LittleEndian, uint32(2+i), uint32(0)))
		binary.LittleEndian.PutUint32(page[22:], checksum(page, 32, 0x04c11db7))
		file = append(file, page...)
	}
	return file
}
