package flac

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// Channel assignments. Lower values are one less than a count of independent channels.
const (
	leftSide = 8 + iota
	sideRight
	midSide
)

var (
	errDamaged  = errors.New("a frame is damaged")
	errChecksum = errors.New("a frame's checksum is wrong")
	errChanges  = errors.New("a frame's rate, channels or bit depth differ from the stream's")
)

// A decoder reads one frame after another.
type decoder struct {
	*Metadata
	rest   []byte
	header // the latest frame's
	pairs  [4]pair
}

type header struct {
	number           int64 // the frame's own, or that of its first sample
	size, assignment int
}

// A pair is two channels side by side, so that one vector serves both. With an odd count, the last is half used.
type pair struct {
	// Only a side channel of a 32-bit stream needs more than the low halves, which are all that counts in other streams.
	samples    []int64
	predictors [2]predictor
	wasted     [2]uint // low bits that are zero in every sample, and not stored
}

// A lane is one channel of a pair: the values at even indices.
type lane []int64

func (p *pair) lane(i int) lane { return p.samples[i:][:len(p.samples)-1] }

func (l lane) count() int { return (len(l) + 1) / 2 }

func (l lane) slice(from, to int) lane { return l[min(2*from, len(l)):min(2*to, len(l))] }

func startsFrame(data []byte) bool { return len(data) >= 2 && data[0] == 0xff && data[1]&^1 == 0xf8 }

// next reads and checks a frame, which [decoder.restore] can then turn into samples.
func (d *decoder) next() error {
	if len(d.rest) >= 2 && !startsFrame(d.rest) {
		return errDamaged
	}
	r := bitReader{data: d.rest, at: 16}
	err := d.readFrame(&r)
	r.at = (r.at+7)&^7 + 16
	switch {
	case r.overran():
		return pcm.ErrCutShort
	case err != nil:
		return err
	case !checksumHolds(d.rest[:r.at/8]):
		return errChecksum
	}
	d.rest = d.rest[r.at/8:]
	return nil
}

func (d *decoder) readFrame(r *bitReader) (err error) {
	if d.header, err = d.readHeader(r); err != nil {
		return err
	}
	for c := range d.Channels {
		depth, p := d.bits, &d.pairs[c/2]
		if c == 0 && d.assignment == sideRight || c == 1 && (d.assignment == leftSide || d.assignment == midSide) {
			depth++
		}
		if c%2 == 0 {
			p.samples = slices.Grow(p.samples[:0], 2*d.size)[:2*d.size]
		}
		if !p.readSubframe(r, c%2, depth) {
			return errDamaged
		}
	}
	return nil
}

func (m *Metadata) readHeader(r *bitReader) (h header, err error) {
	sizeCode, rateCode, assignment, depthCode := r.unsigned(4), r.unsigned(4), r.unsigned(4), r.unsigned(4)>>1
	// The frame's number is coded as in UTF-8.
	lead := uint8(r.unsigned(8))
	length := bits.LeadingZeros8(^lead)
	h.number = int64(lead & (0x7f >> length))
	for range length - 1 {
		h.number = h.number<<6 | int64(r.unsigned(8)&0x3f)
	}
	switch {
	case sizeCode == 0, assignment > midSide:
		return h, errDamaged
	case sizeCode == 1:
		h.size = 192
	case sizeCode <= 5:
		h.size = 144 << sizeCode
	case sizeCode <= 7:
		h.size = r.unsigned(8*(sizeCode-5)) + 1
	default:
		h.size = 1 << sizeCode
	}
	rate := m.readRate(r, rateCode)
	r.at += 8 // the header's checksum, which the frame's covers too

	channels := assignment + 1
	if assignment >= leftSide {
		channels = 2
	}
	if depth := [8]int{m.bits, 8, 12, 0, 16, 20, 24, 32}[depthCode]; depth != m.bits || channels != m.Channels || rate != m.SampleRate {
		return h, errChanges
	}
	h.assignment = assignment
	return h, nil
}

// readRate returns the sample rate that a frame's code stands for, or 0 for the forbidden code.
func (m *Metadata) readRate(r *bitReader, code int) int {
	switch code {
	case 12:
		return 1000 * r.unsigned(8)
	case 13:
		return r.unsigned(16)
	case 14:
		return 10 * r.unsigned(16)
	}
	return [16]int{m.SampleRate, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}[code]
}
