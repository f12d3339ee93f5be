package convert

import (
	"math"

	"github.com/larder-go/larder/loaders/audio/internal/vector"
)

// The filter is a Kaiser-windowed sinc. Of the lower rate's Nyquist frequency it
// passes 87% unchanged, and it takes at least 85 dB off everything past 100%.
const (
	halfWidth = 48 // in samples of the lower rate
	cutoff    = 0.938
	beta      = 9.2
	// finePhases is the most positions between two samples of the lower rate that get
	// their own weights. The common pairs of rates need no more; others interpolate.
	finePhases = 1024
)

type filter struct {
	up, down int // the ratio of the rates, in lowest terms
	taps     int
	phases   int
	weights  []float32 // phases+1 rows of taps
}

func newFilter(from, to int) *filter {
	common := from
	for rest := to; rest != 0; {
		common, rest = rest, common%rest
	}
	stretch := max(float64(from)/float64(to), 1)
	reach := halfWidth * stretch
	f := &filter{up: to / common, down: from / common, taps: 2 * int(math.Ceil(reach))}
	f.phases = min(f.up, int(math.Ceil(finePhases/stretch)))
	f.weights = make([]float32, (f.phases+1)*f.taps)
	scale := cutoff / stretch / bessel0(beta)
	for i := range (len(f.weights) + 1) / 2 {
		distance := float64(i%f.taps-f.taps/2+1) - float64(i/f.taps)/float64(f.phases)
		if edge := distance / reach; math.Abs(edge) < 1 {
			w := float32(scale * sinc(distance*cutoff/stretch) * bessel0(beta*math.Sqrt(1-edge*edge)))
			f.weights[i], f.weights[len(f.weights)-1-i] = w, w // the table is symmetric
		}
	}
	return f
}

// locate returns where a frame of the output lies in the input: in samples, and in 1/f.up of one.
func (f *filter) locate(frame int64) (whole int64, fraction int) {
	cycles, rest := frame/int64(f.up), frame%int64(f.up)
	if rest < 0 {
		cycles, rest = cycles-1, rest+int64(f.up)
	}
	return cycles*int64(f.down) + rest*int64(f.down)/int64(f.up), int(rest * int64(f.down) % int64(f.up))
}

// reach returns the samples of the input that so many frames of the output need.
func (f *filter) reach(frame int64, count int) (first, end int64) {
	first, _ = f.locate(frame)
	end, _ = f.locate(frame + int64(count) - 1)
	return first - int64(f.taps/2) + 1, end + int64(f.taps/2) + 1
}

// run fills every stride-th place of dst with the output from a frame on. in is one channel, from its sample origin on.
func (f *filter) run(dst []float32, stride int, frame int64, in []float32, origin int64) {
	position, fraction := f.locate(frame)
	whole, wholeStep, fractionStep := int(position-origin), f.down/f.up, f.down%f.up
	for i := 0; i < len(dst); i += stride {
		dst[i] = f.at(in, whole, fraction)
		if whole, fraction = whole+wholeStep, fraction+fractionStep; fraction >= f.up {
			whole, fraction = whole+1, fraction-f.up
		}
	}
}

// at returns the signal's value between two samples. Beyond its ends is silence.
func (f *filter) at(in []float32, whole, fraction int) float32 {
	first := whole - f.taps/2 + 1
	window, skipped := in[max(first, 0):min(first+f.taps, len(in))], max(-first, 0)
	if f.phases == f.up {
		return vector.Dot(window, f.weights[fraction*f.taps+skipped:])
	}
	phase, between := math.Modf(float64(fraction) * float64(f.phases) / float64(f.up))
	row := f.weights[int(phase)*f.taps+skipped:]
	before, after := vector.Dot(window, row), vector.Dot(window, row[f.taps:])
	return before + (after-before)*float32(between)
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// bessel0 is the modified Bessel function of the first kind and order zero.
func bessel0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > sum*1e-10; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
