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

var fixedPredictors = [...][]int64{{}, {1}, {-1, 2}, {1, -3, 3}, {-1, 4, -6, 4}} // oldest sample first

// A decoder reads one frame after another.
type decoder struct {
	*Metadata
	rest    []byte
	number  int64      // the latest frame's own, or that of its first sample
	buffers [8][]int64 // a side channel of a 32-bit stream needs 33 bits
}

func (d *decoder) atFrame() bool {
	return len(d.rest) >= 2 && d.rest[0] == 0xff && d.rest[1]&^1 == 0xf8
}

// next returns a frame's samples by channel. They last until the next call.
func (d *decoder) next() ([][]int64, error) {
	if len(d.rest) >= 2 && !d.atFrame() {
		return nil, errDamaged
	}
	r := bitReader{data: d.rest, at: 16}
	block, err := d.readFrame(&r)
	r.at = (r.at+7)&^7 + 16
	switch {
	case r.overran():
		return nil, pcm.ErrCutShort
	case err != nil:
		return nil, err
	case crc16(d.rest[:r.at/8]) != 0:
		return nil, errChecksum
	}
	d.rest = d.rest[r.at/8:]
	return block, nil
}

func (d *decoder) readFrame(r *bitReader) ([][]int64, error) {
	size, assignment, err := d.readHeader(r)
	if err != nil {
		return nil, err
	}
	block := d.buffers[:d.Channels]
	for c := range block {
		depth := d.bits
		if c == 0 && assignment == sideRight || c == 1 && (assignment == leftSide || assignment == midSide) {
			depth++
		}
		block[c] = slices.Grow(block[c][:0], size)[:size]
		if !readSubframe(r, block[c], depth) {
			return nil, errDamaged
		}
	}
	if assignment >= leftSide {
		restoreStereo(block[0], block[1], assignment)
	}
	return block, nil
}

func (d *decoder) readHeader(r *bitReader) (size, assignment int, err error) {
	sizeCode, rateCode, assignment, depthCode := r.unsigned(4), r.unsigned(4), r.unsigned(4), r.unsigned(4)>>1
	// The frame's number is coded as in UTF-8.
	lead := uint8(r.unsigned(8))
	length := bits.LeadingZeros8(^lead)
	d.number = int64(lead & (0x7f >> length))
	for range length - 1 {
		d.number = d.number<<6 | int64(r.unsigned(8)&0x3f)
	}
	switch {
	case sizeCode == 0, assignment > midSide:
		return 0, 0, errDamaged
	case sizeCode == 1:
		size = 192
	case sizeCode <= 5:
		size = 144 << sizeCode
	case sizeCode <= 7:
		size = r.unsigned(8*(sizeCode-5)) + 1
	default:
		size = 1 << sizeCode
	}
	rate := d.readRate(r, rateCode)
	r.at += 8 // the header's checksum, which the frame's covers too

	channels := assignment + 1
	if assignment >= leftSide {
		channels = 2
	}
	if depth := [8]int{d.bits, 8, 12, 0, 16, 20, 24, 32}[depthCode]; depth != d.bits || channels != d.Channels || rate != d.SampleRate {
		return 0, 0, errChanges
	}
	return size, assignment, nil
}

// readRate returns the sample rate that a frame's code stands for, or 0 for the forbidden code.
func (d *decoder) readRate(r *bitReader, code int) int {
	switch code {
	case 12:
		return 1000 * r.unsigned(8)
	case 13:
		return r.unsigned(16)
	case 14:
		return 10 * r.unsigned(16)
	}
	return [16]int{d.SampleRate, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}[code]
}

func restoreStereo(first, second []int64, assignment int) {
	for i, a := range first {
		switch b := second[i]; assignment {
		case leftSide:
			second[i] = a - b
		case sideRight:
			first[i] = a + b
		default:
			sum := a<<1 | b&1
			first[i], second[i] = (sum+b)>>1, (sum-b)>>1
		}
	}
}

// readSubframe fills samples, and reports whether the subframe was well formed.
func readSubframe(r *bitReader, samples []int64, depth int) bool {
	const constant, verbatim, fixed, linear = 0, 1, 8, 32
	kind, wasted := r.unsigned(7), 0
	if r.unsigned(1) == 1 {
		wasted = int(min(r.unary(), 64)) + 1
	}
	if depth -= wasted; depth < 1 {
		return false
	}
	switch {
	case kind == constant:
		v := r.signed(depth)
		for i := range samples {
			samples[i] = v
		}
	case kind == verbatim:
		readVerbatim(r, samples, depth)
	case kind >= fixed && kind < fixed+len(fixedPredictors) && kind-fixed <= len(samples):
		readVerbatim(r, samples[:kind-fixed], depth)
		if !readPredicted(r, samples, fixedPredictors[kind-fixed], 0) {
			return false
		}
	case kind >= linear && kind < 2*linear && kind-linear < len(samples):
		weights := make([]int64, linear)[:kind-linear+1]
		readVerbatim(r, samples[:len(weights)], depth)
		precision, shift := r.unsigned(4)+1, r.signed(5)
		readVerbatim(r, weights, precision)
		slices.Reverse(weights)
		if precision > 15 || shift < 0 || !readPredicted(r, samples, weights, uint(shift)) {
			return false
		}
	default:
		return false
	}
	if wasted > 0 {
		for i := range samples {
			samples[i] <<= wasted
		}
	}
	return true
}

func readVerbatim(r *bitReader, dst []int64, depth int) {
	for i := range dst {
		dst[i] = r.signed(depth)
	}
}

// readPredicted fills the samples after the first len(weights) from their residual.
func readPredicted(r *bitReader, samples, weights []int64, shift uint) bool {
	method, partitions := r.unsigned(2), 1<<r.unsigned(4)
	size, order := len(samples)/partitions, len(weights)
	if method > 1 || size*partitions != len(samples) || size < order {
		return false
	}
	parameterBits := 4 + method
	for p := range partitions {
		residual := samples[max(p*size, order) : (p+1)*size]
		if k := r.unsigned(parameterBits); k == 1<<parameterBits-1 {
			readVerbatim(r, residual, r.unsigned(5))
		} else {
			r.rice(residual, k)
		}
	}
	for i := order; i < len(samples); i++ {
		var sum int64
		past := samples[i-order:][:len(weights)]
		for j, w := range weights {
			sum += w * past[j]
		}
		samples[i] += sum >> shift
	}
	return true
}
