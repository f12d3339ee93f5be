//go:build !purego

package flac

import "github.com/larder-go/larder/loaders/audio/internal/vector"

func shortCodes(dst lane, data []byte, at uint64, k uint) (int, uint64) {
	if !vector.Enabled || at/8+16 > uint64(len(data)) {
		return shortCodesPortable(dst, data, at, k)
	}
	return shortCodesBMI2(dst, data, at, k)
}

// predict takes both channels at once, since each sample has to wait for the one before it.
func (p *pair) predict() {
	order := max(p.predictors[0].order, p.predictors[1].order)
	span := max((order+3)&^3, 8)
	if !vector.Enabled || order == 0 || 2*span >= len(p.samples) {
		p.predictPortable()
		return
	}
	var weights [maxOrder][2]int64
	var shifts [2]uint
	for c := range p.predictors {
		model := &p.predictors[c]
		predict[int32](model, p.lane(c).slice(0, span))
		shifts[c] = model.shift
		for i, w := range model.weights[:model.order] {
			weights[i][c] = int64(w)
		}
	}
	predictAVX2(p.samples[2*span:], span, &weights, &shifts)
}

// putVectors is putFloats[int32] for most of a mono or stereo frame. It returns how many samples of each channel it wrote.
func putVectors(dst []float32, channels int, samples []int64, wasted [2]uint, assignment int, scale float32) int {
	n := len(samples) / 2 &^ 7
	if !vector.Enabled || channels > 2 || n == 0 {
		return 0
	}
	putFloatsAVX2(dst[:n*channels], &samples[0], &wasted, assignment, scale)
	return n
}

// shortCodesBMI2 is as shortCodesPortable. It needs a dst that is not empty, and 16 bytes of data from the bit at.
//
//go:noescape
func shortCodesBMI2(dst lane, data []byte, at uint64, k uint) (done int, next uint64)

// predictAVX2 reads span pairs before samples, which is a multiple of 4 from 8 up. It leaves the high halves undefined.
//
//go:noescape
func predictAVX2(samples []int64, span int, weights *[maxOrder][2]int64, shifts *[2]uint)

//go:noescape
func putFloatsAVX2(dst []float32, samples *int64, wasted *[2]uint, assignment int, scale float32)
