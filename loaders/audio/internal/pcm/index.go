package pcm

import "sort"

// An Index remembers evenly spaced places from which a decoder can go on. It thins
// itself out as it fills, so its size does not depend on the sound's length.
type Index[Place any] struct {
	entries []indexEntry[Place]
	spacing int64
}

type indexEntry[Place any] struct {
	frame int64
	place Place
}

// Offer is told of every place in turn, and keeps some.
func (x *Index[Place]) Offer(frame int64, place Place) {
	const mostEntries, leastSpacing = 256, 1 << 15
	n := len(x.entries)
	if n > 0 && frame-x.entries[n-1].frame < leastSpacing+x.spacing {
		return
	}
	if n == mostEntries {
		for i := range n / 2 {
			x.entries[i] = x.entries[2*i]
		}
		x.entries, x.spacing = x.entries[:n/2], 2*x.spacing+leastSpacing
	}
	x.entries = append(x.entries, indexEntry[Place]{frame, place})
}

// Before returns the last place that is not past a frame, if there is one.
func (x *Index[Place]) Before(frame int64) (place Place, ok bool) {
	n := sort.Search(len(x.entries), func(i int) bool { return x.entries[i].frame > frame })
	if n == 0 {
		return place, false
	}
	return x.entries[n-1].place, true
}
