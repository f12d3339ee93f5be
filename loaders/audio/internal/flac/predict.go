package flac

const maxOrder = 32

// A predictor guesses a sample from those before it.
type predictor struct {
	order   int
	shift   uint
	weights [maxOrder]int16 // latest sample first, and zero past the order
}

var fixedWeights = [...][]int16{{}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}}

// A sample is the type in which a stream's arithmetic is done. A valid stream never overflows it.
type sample interface{ int32 | int64 }

// predict turns the residual in a lane into samples, for any order.
func predict[T sample](p *predictor, samples lane) {
	weights := p.weights[:p.order]
	for i := 2 * p.order; p.order > 0 && i < len(samples); i += 2 {
		var sum int64
		for j, w := range weights {
			sum += int64(w) * samples[i-2-2*j]
		}
		samples[i] = int64(T(samples[i] + sum>>(p.shift&15)))
	}
}

// predictPortable is predict[int32], with the loop over the weights written out for the orders that encoders use.
func predictPortable(p *predictor, samples lane) {
	span := (p.order + 3) &^ 3
	if span == 0 || span > 12 || span >= samples.count() {
		predict[int32](p, samples)
		return
	}
	predict[int32](p, samples.slice(0, span))
	var w [12]int64
	for i := range w {
		w[i] = int64(p.weights[i])
	}
	switch shift := p.shift & 15; span {
	case 4:
		predict4(samples, &w, shift)
	case 8:
		predict8(samples, &w, shift)
	default:
		predict12(samples, &w, shift)
	}
}

// These add the latest sample's term last, as only that has to wait.

func predict4(samples lane, w *[12]int64, shift uint) {
	w0, w1, w2, w3 := w[0], w[1], w[2], w[3]
	a, b, c, d := samples[6], samples[4], samples[2], samples[0]
	for i := 8; i < len(samples); i += 2 {
		sum := w3*d + w2*c + w1*b + w0*a
		a, b, c, d = int64(int32(samples[i]+sum>>(shift&15))), a, b, c
		samples[i] = a
	}
}

func predict8(samples lane, w *[12]int64, shift uint) {
	for i, latest := 0, samples[14]; i < len(samples)-16; i += 2 {
		s := (*[17]int64)(samples[i : i+17 : i+17])
		sum := w[7]*s[0] + w[6]*s[2] + w[5]*s[4] + w[4]*s[6] + w[3]*s[8] + w[2]*s[10] + w[1]*s[12] + w[0]*latest
		latest = int64(int32(s[16] + sum>>(shift&15)))
		s[16] = latest
	}
}

func predict12(samples lane, w *[12]int64, shift uint) {
	for i, latest := 0, samples[22]; i < len(samples)-24; i += 2 {
		s := (*[25]int64)(samples[i : i+25 : i+25])
		sum := w[11]*s[0] + w[10]*s[2] + w[9]*s[4] + w[8]*s[6] + w[7]*s[8] + w[6]*s[10] +
			w[5]*s[12] + w[4]*s[14] + w[3]*s[16] + w[2]*s[18] + w[1]*s[20] + w[0]*latest
		latest = int64(int32(s[24] + sum>>(shift&15)))
		s[24] = latest
	}
}
