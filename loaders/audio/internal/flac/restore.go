package flac

// restore fills dst with the latest frame's interleaved samples, or as many as fit. It can be called once for a frame.
func (d *decoder) restore(dst []float32) {
	scale := 1 / float32(int64(1)<<(d.bits-1))
	for i := 0; i < d.Channels; i += 2 {
		p, lanes := &d.pairs[i/2], min(d.Channels-i, 2)
		samples := p.samples[:2*(len(dst)/d.Channels)]
		if d.bits == 32 {
			for c := range lanes {
				predict[int64](&p.predictors[c], p.lane(c))
			}
			putFloats[int64](dst[i:], d.Channels, samples, lanes, p.wasted, d.assignment, scale)
			continue
		}
		if lanes == 1 {
			p.predictors[1] = predictor{}
		}
		p.predict()
		done := putVectors(dst, d.Channels, samples, p.wasted, d.assignment, scale)
		if 2*done < len(samples) {
			putFloats[int32](dst[done*d.Channels+i:], d.Channels, samples[2*done:], lanes, p.wasted, d.assignment, scale)
		}
	}
}

func (p *pair) predictPortable() {
	predictPortable(&p.predictors[0], p.lane(0))
	predictPortable(&p.predictors[1], p.lane(1))
}

// putFloats writes one or both channels of a pair into every stride samples of dst, as left and right if they were joint.
func putFloats[T sample](dst []float32, stride int, samples []int64, lanes int, wasted [2]uint, assignment int, scale float32) {
	first, second := T(1)<<wasted[0], T(1)<<wasted[1]
	if lanes == 1 {
		for i, j := 0, 0; i < len(samples); i, j = i+2, j+stride {
			dst[j] = float32(T(samples[i])*first) * scale
		}
		return
	}
	for i, j := 1, 0; i < len(samples); i, j = i+2, j+stride {
		a, b := T(samples[i-1])*first, T(samples[i])*second
		switch assignment {
		case midSide:
			right := a - b>>1
			a, b = right+b, right
		case leftSide:
			b = a - b
		case sideRight:
			a += b
		}
		out := dst[j : j+2 : j+2]
		out[0], out[1] = float32(a)*scale, float32(b)*scale
	}
}
