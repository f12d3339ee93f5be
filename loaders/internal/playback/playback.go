// Package playback gives the order in which Aseprite plays a tag's frames.
package playback

// A Tag is a stretch of frames and how it plays.
type Tag struct {
	Length            int // at least 1
	Reverse, PingPong bool
	Passes            int // 0 for ever; each way of a ping-pong is one pass
}

// Steps returns how many frames show in all passes, or in one turn of an endless loop.
func (t Tag) Steps() int64 {
	switch {
	case t.Passes == 0:
		return int64(t.period())
	case t.bounces():
		return 1 + int64(t.Length-1)*int64(t.Passes)
	}
	return int64(t.Length) * int64(t.Passes)
}

// Frames returns the frame of each step, for a tag that begins at first. Check Steps against a limit before.
func (t Tag) Frames(first int) []int {
	frames := make([]int, t.Steps())
	for i := range frames {
		at := i % t.period()
		if at >= t.Length {
			at = t.period() - at
		}
		if t.Reverse {
			at = t.Length - 1 - at
		}
		frames[i] = first + at
	}
	return frames
}

func (t Tag) bounces() bool { return t.PingPong && t.Length > 1 }

func (t Tag) period() int {
	if t.bounces() { // a turn does not show its frame twice
		return 2 * (t.Length - 1)
	}
	return t.Length
}
