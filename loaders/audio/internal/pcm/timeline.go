package pcm

// A Timeline is a sound as it is played, at any frame: silent before its start, and
// then either silent after its end, or repeating a loop for ever.
type Timeline struct {
	src      Source
	channels int
	end      int64
	repeat   int64 // the loop's length, or 0
	// head is the loop's start, kept so that a very short loop does not seek all the time.
	head []float32
}

// Once returns the timeline of a sound of so many frames that does not repeat.
func Once(src Source, channels int, frames int64) *Timeline {
	return &Timeline{src: src, channels: channels, end: frames}
}

// Looped returns the timeline that plays up to a loop's end, and then the loop again and again.
func Looped(src Source, channels int, l Loop) (*Timeline, error) {
	const headSamples = 4096
	t := &Timeline{src: src, channels: channels, end: l.End, repeat: l.End - l.Start}
	t.head = make([]float32, int(min(t.repeat, int64(headSamples/channels)))*channels)
	return t, src.Fill(t.head, l.Start)
}

// Fill implements [Source].
func (t *Timeline) Fill(dst []float32, frame int64) error {
	for len(dst) > 0 {
		n, err := t.fillSome(dst, frame)
		if err != nil {
			return err
		}
		dst, frame = dst[n:], frame+int64(n/t.channels)
	}
	return nil
}

func (t *Timeline) fillSome(dst []float32, frame int64) (samples int, err error) {
	upTo := func(end int64) []float32 { return dst[:int(min(int64(len(dst)/t.channels), end-frame))*t.channels] }
	switch {
	case frame < 0:
		dst = upTo(0)
		clear(dst)
		return len(dst), nil
	case frame >= t.end && t.repeat == 0:
		clear(dst)
		return len(dst), nil
	case frame >= t.end:
		into := (frame - t.end) % t.repeat
		if into < int64(len(t.head)/t.channels) {
			return copy(dst, t.head[int(into)*t.channels:]), nil
		}
		frame = t.end - t.repeat + into
	}
	dst = upTo(t.end)
	return len(dst), t.src.Fill(dst, frame)
}
