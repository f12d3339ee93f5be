package convert

import (
	"math"
	"math/bits"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

const halfPower = math.Sqrt2 / 2

// A fallback sends a channel to other speakers, if the layout has them all.
type fallback struct {
	to   pcm.Speakers
	gain float32
}

// fallbacks lists, best first, where a position goes when the layout lacks it.
// The gains are those of ITU-R BS.775, which also leaves out the low-frequency channel.
func fallbacks(position pcm.Speakers) []fallback {
	const front = pcm.FrontLeft | pcm.FrontRight
	switch position {
	case pcm.LowFrequency:
		return nil
	case pcm.FrontLeft, pcm.FrontLeftOfCenter, pcm.TopFrontLeft:
		return []fallback{{pcm.FrontLeft, 1}, {pcm.FrontCenter, halfPower}}
	case pcm.FrontRight, pcm.FrontRightOfCenter, pcm.TopFrontRight:
		return []fallback{{pcm.FrontRight, 1}, {pcm.FrontCenter, halfPower}}
	case pcm.BackLeft, pcm.SideLeft, pcm.TopBackLeft:
		return []fallback{{pcm.BackLeft, 1}, {pcm.SideLeft, 1}, {pcm.FrontLeft, halfPower}, {pcm.FrontCenter, 0.5}}
	case pcm.BackRight, pcm.SideRight, pcm.TopBackRight:
		return []fallback{{pcm.BackRight, 1}, {pcm.SideRight, 1}, {pcm.FrontRight, halfPower}, {pcm.FrontCenter, 0.5}}
	case pcm.BackCenter, pcm.TopBackCenter:
		return []fallback{{pcm.BackLeft | pcm.BackRight, halfPower}, {front, 0.5}, {pcm.FrontCenter, halfPower}}
	default: // a centre, or a channel with no position
		return []fallback{{pcm.FrontCenter, 1}, {front, halfPower}}
	}
}

// A route adds one input channel to one output channel.
type route struct {
	from, to int
	gain     float32
}

func routes(channels int, from, to pcm.Speakers) []route {
	if channels == 1 {
		from = pcm.FrontCenter // whatever speaker it was recorded for
	}
	if from != 0 && channels > 2 { // those past a mask's last bit are not for playing, as in Ambisonic UHJ
		channels = min(channels, bits.OnesCount32(uint32(from)))
	}
	var all []route
	var sums [32]float32
	for c := range channels {
		position := from & -from
		from &^= position
		for _, f := range append([]fallback{{position, 1}}, fallbacks(position)...) {
			if f.to == 0 || f.to&to != f.to {
				continue
			}
			for rest := f.to; rest != 0; rest &= rest - 1 {
				out := bits.OnesCount32(uint32(to & (rest&-rest - 1)))
				all = append(all, route{c, out, f.gain})
				sums[out] += f.gain
			}
			break
		}
	}
	// The fullest output gets a gain of exactly one: nothing clips, and mono keeps its level.
	var fullest float32
	for _, sum := range sums {
		fullest = max(fullest, sum)
	}
	for i := range all {
		all[i].gain /= fullest
	}
	return all
}

// A remix takes frames from one layout to another.
type remix struct {
	routes  []route
	in, out int // channels
}

// newRemix reports false if the samples need no change.
func newRemix(channels int, from, to pcm.Speakers) (remix, bool) {
	out := bits.OnesCount32(uint32(to))
	if channels == out && (from == to || channels <= 2) {
		return remix{}, false
	}
	return remix{routes(channels, from, to), channels, out}, true
}

func (m remix) apply(dst, src []float32) {
	clear(dst)
	for i := range len(src) / m.in {
		in, out := src[i*m.in:], dst[i*m.out:]
		for _, r := range m.routes {
			out[r.to] += in[r.from] * r.gain
		}
	}
}

// Remix returns interleaved samples of the given channels and positions in
// another layout. It returns src itself if that is the layout they have.
func Remix(src []float32, channels int, from, to pcm.Speakers) []float32 {
	m, needed := newRemix(channels, from, to)
	if !needed {
		return src
	}
	dst := make([]float32, len(src)/channels*m.out)
	m.apply(dst, src)
	return dst
}
