package convert

import (
	"math"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// endsJoin reports whether a sound bends no more where its end meets its start than it does on either side.
func endsJoin(samples []float32, channels int) bool {
	const span = 32
	frames := len(samples) / channels
	if frames < 2*span {
		return false
	}
	sounding := false
	for c := range channels {
		at := func(i int) float64 { return float64(samples[(i+frames)%frames*channels+c]) }
		bend := func(from, to int) (most float64) {
			for i := from; i < to; i++ {
				most = max(most, math.Abs(at(i-1)-2*at(i)+at(i+1)))
			}
			return most
		}
		usual := 2*min(bend(-span, -1), bend(1, span)) + min(math.Abs(at(-1)), math.Abs(at(0)))/1000
		if bend(-1, 1) > usual {
			return false
		}
		sounding = sounding || usual > 0
	}
	return sounding
}

// mendSeam redoes both ends of a loop in one channel of the output, from an input in which the
// loop repeats for ever. The loop has been rounded to whole frames, which would make it
// jump by a part of one; so its end fades into what comes before its start.
func (f *filter) mendSeam(dst []float32, stride int, out pcm.Loop, in []float32, l pcm.Loop) {
	const fadeFrames = 256
	filterFrames := int64(f.taps/2)*int64(f.up)/int64(f.down) + 2
	count := int(min(max(filterFrames, fadeFrames), (out.End-out.Start)/2))
	if count == 0 {
		return
	}
	repeated := func(frame int64, count int) []float32 {
		first, end := f.reach(frame, count)
		window, result, length := make([]float32, end-first), make([]float32, count), l.End-l.Start
		for i := range window {
			window[i] = in[l.Start+((first+int64(i)-l.Start)%length+length)%length]
		}
		f.run(result, 1, frame, window, first)
		return result
	}
	around, tail := repeated(out.Start-int64(count), 2*count), repeated(out.End-int64(count), count)
	for i := range count {
		share := float32(0.5 - 0.5*math.Cos(math.Pi*float64(i+1)/float64(count)))
		dst[(int(out.Start)+i)*stride] = around[count+i]
		dst[(int(out.End)-count+i)*stride] = tail[i] + (around[i]-tail[i])*share
	}
}
