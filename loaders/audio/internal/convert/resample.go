// Package convert changes the sample rate and the channel layout of sound, whole or as it is read.
package convert

import (
	"context"
	"slices"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// Rates are the sample rates before and after resampling.
type Rates struct{ From, To int }

// Frame returns the frame of the output that is nearest to one of the input.
func (r Rates) Frame(frame int64) int64 {
	from, to := int64(r.From), int64(r.To)
	return frame/from*to + (frame%from*to+from/2)/from
}

// Length returns how many frames so many become. No sound shrinks to nothing.
func (r Rates) Length(frames int64) int64 { return max(r.Frame(frames), min(frames, 1)) }

// Loop returns where a loop lies in the output. Its length is rounded, not its end, as that sets its pitch.
func (r Rates) Loop(l pcm.Loop, frames int64) pcm.Loop {
	length := r.Length(l.End - l.Start)
	start := min(r.Frame(l.Start), r.Length(frames)-length)
	return pcm.Loop{Start: start, End: start + length}
}

// Resample returns interleaved samples at the other rate, without delay, or src itself if the rates
// are equal. The loops get no seam. Without any, the whole sound is one if its end runs into its start.
func (r Rates) Resample(ctx context.Context, src []float32, channels int, loops []pcm.Loop) ([]float32, error) {
	const weightsPerStep = 1 << 23 // between looks at the context
	if r.From == r.To || len(src) == 0 {
		return src, nil
	}
	frames, f := len(src)/channels, newFilter(r.From, r.To)
	if loops == nil && endsJoin(src, channels) {
		loops = []pcm.Loop{{End: int64(frames)}}
	}
	dst := make([]float32, int(r.Length(int64(frames)))*channels)
	in, step := src, max(weightsPerStep/f.taps, 1)
	if channels > 1 {
		in = make([]float32, frames)
	}
	for c := range channels {
		for i := range in {
			in[i] = src[i*channels+c]
		}
		for i := 0; i < len(dst)/channels; i += step {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			f.run(dst[i*channels+c:min(i+step, len(dst)/channels)*channels], channels, int64(i), in, 0)
		}
		for _, l := range slices.Backward(loops) { // where they clash, the first counts most
			f.mendSeam(dst[c:], channels, r.Loop(l, int64(frames)), in, l)
		}
	}
	return dst, nil
}
