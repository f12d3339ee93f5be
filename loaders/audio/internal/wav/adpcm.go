package wav

import (
	"errors"
	"fmt"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// openADPCM handles the two 4-bit encodings. Both store blocks that begin with
// each channel's state, and the last block may be short.
func (f format) openADPCM(s pcm.Stream, data []byte, declaredFrames int64) (pcm.Stream, error) {
	framesIn, decodeBlock := f.imaFrames, f.decodeIMA
	if f.tag == tagMSADPCM {
		framesIn, decodeBlock = f.msFrames, f.decodeMS
	}
	perBlock := framesIn(f.blockSize)
	if f.bits != 4 || perBlock == 0 {
		return s, fmt.Errorf("ADPCM with %d bits a sample in blocks of %d bytes is not supported", f.bits, f.blockSize)
	}
	s.Frames = int64(len(data)/f.blockSize)*int64(perBlock) + int64(framesIn(len(data)%f.blockSize))
	if declaredFrames > 0 && declaredFrames > s.Frames-int64(perBlock) { // the last block is padded
		s.Frames = min(s.Frames, declaredFrames)
	}
	s.NewDecoder = blocks{data, s.Frames, f.channels, perBlock, f.blockSize, decodeBlock}.newDecoder
	return s, nil
}

func (f format) int16At(b []byte, at int) int { return int(int16(f.order.Uint16(b[at:]))) }

func clamp16(v int) int { return min(max(v, -32768), 32767) }

var imaSteps = [...]int{
	7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
	130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
	1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
	7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
}

// imaFrames counts one frame in the header, then eight for each four bytes a channel.
func (f format) imaFrames(blockSize int) int {
	return max(blockSize/(4*f.channels)*8-7, 0)
}

func (f format) decodeIMA(dst []float32, block []byte) error {
	for c := range f.channels {
		sample, index := f.int16At(block, 4*c), int(block[4*c+2])
		dst[c] = float32(sample) / 32768
		for n := range len(dst)/f.channels - 1 {
			code := block[4*((1+n/8)*f.channels+c)+n%8/2] >> (n % 2 * 4)
			index = min(max(index, 0), len(imaSteps)-1)
			step := imaSteps[index]
			change := step>>3 + int(code&1)*(step>>2) + int(code>>1&1)*(step>>1) + int(code>>2&1)*step
			if code&8 != 0 {
				change = -change
			}
			sample = clamp16(sample + change)
			index += [8]int{-1, -1, -1, -1, 2, 4, 6, 8}[code&7]
			dst[(n+1)*f.channels+c] = float32(sample) / 32768
		}
	}
	return nil
}

var msAdaptation = [16]int{230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230}

// msFrames counts two frames in the header of seven bytes a channel, then a sample for each nibble.
func (f format) msFrames(blockSize int) int {
	if blockSize < 7*f.channels {
		return 0
	}
	return 2 + (blockSize-7*f.channels)*2/f.channels
}

// msPredictor looks in the fmt chunk's list, and then among the seven that every list begins with.
func (f format) msPredictor(index int) (weight1, weight2 int, ok bool) {
	if at := 4 + 4*index; at+4 <= len(f.extra) {
		return f.int16At(f.extra, at), f.int16At(f.extra, at+2), true
	}
	usual := [...][2]int{{256, 0}, {512, -256}, {0, 0}, {192, 64}, {240, 0}, {460, -208}, {392, -232}}
	if index >= len(usual) {
		return 0, 0, false
	}
	return usual[index][0], usual[index][1], true
}

func (f format) decodeMS(dst []float32, block []byte) error {
	const maxStep = 1 << 21 // keeps the products within 32 bits
	n := f.channels
	for c := range n {
		weight1, weight2, ok := f.msPredictor(int(block[c]))
		if !ok {
			return errors.New("an ADPCM block names a predictor that the file lacks")
		}
		step, newer, older := f.int16At(block, n+2*c), f.int16At(block, 3*n+2*c), f.int16At(block, 5*n+2*c)
		dst[c] = float32(older) / 32768
		for i := n + c; i < len(dst); i += n {
			if nibble := i - 2*n; nibble >= 0 {
				code := block[7*n+nibble/2] << (nibble % 2 * 4)
				older, newer = newer, clamp16((newer*weight1+older*weight2)>>8+int(int8(code)>>4)*step)
				step = min(max(step*msAdaptation[code>>4]>>8, 16), maxStep)
			}
			dst[i] = float32(newer) / 32768
		}
	}
	return nil
}
