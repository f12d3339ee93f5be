package mp3

import (
	"bytes"
	"encoding/binary"
)

// trimTags drops the ID3v1 and APE tags at a file's end, whose bytes could pass for frames.
func trimTags(data []byte) []byte {
	const id3Size, apeFooterSize = 128, 32
	// An APE tag's own name has "TAG" in it.
	if at := len(data) - id3Size; at >= 0 && bytes.HasPrefix(data[at:], []byte("TAG")) && !bytes.HasSuffix(data[:at], []byte("APE")) {
		data = data[:at]
	}
	if footer := data[max(len(data)-apeFooterSize, 0):]; len(footer) == apeFooterSize && bytes.HasPrefix(footer, []byte("APETAGEX")) {
		if size := int64(binary.LittleEndian.Uint32(footer[12:])); size <= int64(len(data)) {
			data = data[:int64(len(data))-size] // the size leaves out the header, which holds no frame
		}
	}
	return data
}

func startsTag(data []byte) bool {
	return bytes.HasPrefix(data, []byte("TAG")) || bytes.HasPrefix(data, []byte("ID3")) || bytes.HasPrefix(data, []byte("APETAGEX"))
}

// A summary is the silent first frame in which encoders describe the file.
type summary struct {
	frames         int64 // 0 if not given
	delay, padding int   // samples that the encoder added at each end
	gapless        bool  // whether those are given
}

func readSummary(frame []byte) (s summary, ok bool) {
	if len(frame) >= 40 && string(frame[36:40]) == "VBRI" {
		return s, true
	}
	start, end := headerOf(frame).sideSpan()
	tag := frame[min(headerSize+end-start, len(frame)):] // placed as if there were no checksum
	if len(tag) < 12 || string(tag[:4]) != "Xing" && string(tag[:4]) != "Info" {
		return s, false
	}
	flags, at := tag[7], 8
	if flags&1 != 0 {
		s.frames = int64(binary.BigEndian.Uint32(tag[at:]))
	}
	for bit, size := range [4]int{4, 4, 100, 4} { // frames, bytes, seek table, quality
		at += size * int(flags>>bit&1)
	}
	if lame := tag[min(at, len(tag)):]; len(lame) >= 24 && lame[0] != 0 {
		both := binary.BigEndian.Uint32(lame[20:])
		s.delay, s.padding, s.gapless = int(both>>12&0xfff), int(both&0xfff), true
	}
	return s, true
}
