package mp3

import "encoding/binary"

const headerSize = 4

// Values of a header's version and layer fields.
const (
	mpeg25 = 0
	mpeg2  = 2
	mpeg1  = 3

	layer3 = 1
	layer2 = 2
)

// A header is the first four bytes of a frame.
type header uint32

func headerOf(frame []byte) header { return header(binary.BigEndian.Uint32(frame)) }

func (h header) version() int  { return int(h >> 19 & 3) }
func (h header) layer() int    { return int(h >> 17 & 3) }
func (h header) bitrate() int  { return int(h >> 12 & 15) }
func (h header) rateCode() int { return int(h >> 10 & 3) }

func (h header) valid() bool {
	return h>>21 == 0x7ff && h.version() != 1 && (h.layer() == layer3 || h.layer() == layer2) &&
		h.bitrate() != 15 && h.rateCode() != 3
}

// sameStream compares what may not change from frame to frame.
func (h header) sameStream(other header) bool { return (h^other)&0xfffe0c00 == 0 }

func (h header) channels() int {
	if h>>6&3 == 3 {
		return 1
	}
	return 2
}

func (h header) intensityStereo() bool { return h>>6&3 == 1 && h>>4&1 == 1 }
func (h header) midSideStereo() bool   { return h>>6&3 == 1 && h>>5&1 == 1 }

// freeFormat reports whether the frame's size is left to be found from where the next one starts.
func (h header) freeFormat() bool { return h.bitrate() == 0 }

func (h header) padding() int { return int(h >> 9 & 1) }

func (h header) sampleRate() int {
	return [3]int{44100, 48000, 32000}[h.rateCode()] >> [4]int{mpeg1: 0, mpeg2: 1, mpeg25: 2}[h.version()]
}

// samples is how many the frame holds for each channel.
func (h header) samples() int {
	if h.version() == mpeg1 || h.layer() == layer2 {
		return 1152
	}
	return 576
}

// frameSize needs the size of an unpadded frame if the format is free.
func (h header) frameSize(freeSize int) int {
	if h.freeFormat() {
		return freeSize + h.padding()
	}
	kbps := [15]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
	if h.version() == mpeg1 {
		kbps = [15]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
		if h.layer() == layer2 {
			kbps = [15]int{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}
		}
	}
	return h.samples()/8*1000*kbps[h.bitrate()]/h.sampleRate() + h.padding()
}

// sideSpan returns where the frame's side information lies.
func (h header) sideSpan() (start, end int) {
	start = headerSize
	if h>>16&1 == 0 {
		start += 2 // a checksum
	}
	if h.version() == mpeg1 {
		return start, start + 2 + 15*h.channels()
	}
	return start, start + 1 + 8*h.channels()
}
