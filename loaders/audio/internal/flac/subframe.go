package flac

// readSubframe reads one channel's first samples, residual and predictor, and reports whether they were well formed.
func (p *pair) readSubframe(r *bitReader, channel, depth int) bool {
	const constant, verbatim, fixed, linear = 0, 1, 8, 32
	kind, wasted := r.unsigned(7), 0
	if r.unsigned(1) == 1 {
		wasted = int(min(r.unary(), 64)) + 1
	}
	if depth -= wasted; depth < 1 {
		return false
	}
	samples, model := p.lane(channel), &p.predictors[channel]
	*model, p.wasted[channel] = predictor{}, uint(wasted)
	switch {
	case kind == constant:
		v := r.signed(depth)
		for i := 0; i < len(samples); i += 2 {
			samples[i] = v
		}
		return true
	case kind == verbatim:
		readVerbatim(r, samples, depth)
		return true
	case kind >= fixed && kind < fixed+len(fixedWeights) && kind-fixed <= samples.count():
		model.order = copy(model.weights[:], fixedWeights[kind-fixed])
		readVerbatim(r, samples.slice(0, model.order), depth)
	case kind >= linear && kind < linear+maxOrder && kind-linear < samples.count():
		model.order = kind - linear + 1
		readVerbatim(r, samples.slice(0, model.order), depth)
		precision, shift := r.unsigned(4)+1, r.signed(5)
		for i := range model.order {
			model.weights[i] = int16(r.signed(precision))
		}
		if model.shift = uint(shift); precision > 15 || shift < 0 {
			return false
		}
	default:
		return false
	}
	return readResidual(r, samples, model.order)
}

func readVerbatim(r *bitReader, dst lane, depth int) {
	for i := 0; i < len(dst); i += 2 {
		dst[i] = r.signed(depth)
	}
}

// readResidual fills the samples after the first few with what their prediction misses by.
func readResidual(r *bitReader, samples lane, order int) bool {
	method, partitionOrder := r.unsigned(2), r.unsigned(4)
	size := samples.count() >> partitionOrder
	if method > 1 || size<<partitionOrder != samples.count() || size < order {
		return false
	}
	parameterBits := 4 + method
	for p := range 1 << partitionOrder {
		residual := samples.slice(max(p*size, order), (p+1)*size)
		if k := r.unsigned(parameterBits); k == 1<<parameterBits-1 {
			readVerbatim(r, residual, r.unsigned(5))
		} else {
			r.rice(residual, uint(k))
		}
	}
	return true
}
