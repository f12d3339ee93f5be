package models

import (
	"cmp"
	"slices"
)

// cornerTree finds the corners in a triangle without visiting the rest. It is a
// k-d tree in a slice: the middle of a range splits it in two.
type cornerTree struct {
	points []*ringCorner
	bounds []rectangle // of each range, at the index of its middle
}

type rectangle struct{ low, high [2]float64 }

func (r rectangle) with(at [2]float64) rectangle {
	return rectangle{[2]float64{min(r.low[0], at[0]), min(r.low[1], at[1])}, [2]float64{max(r.high[0], at[0]), max(r.high[1], at[1])}}
}

// arrange builds the tree from points.
func (t *cornerTree) arrange() {
	t.bounds = slices.Grow(t.bounds[:0], len(t.points))[:len(t.points)]
	t.split(0, len(t.points))
}

func (t *cornerTree) split(from, to int) {
	if from == to {
		return
	}
	r := rectangle{t.points[from].at, t.points[from].at}
	for _, q := range t.points[from:to] {
		r = r.with(q.at)
	}
	axis, middle := 0, (from+to)/2
	if r.high[1]-r.low[1] > r.high[0]-r.low[0] {
		axis = 1
	}
	slices.SortFunc(t.points[from:to], func(a, b *ringCorner) int { return cmp.Compare(a.at[axis], b.at[axis]) })
	t.bounds[middle] = r
	t.split(from, middle)
	t.split(middle+1, to)
}

// anyIn reports whether a corner that counts lies in or on a counter-clockwise triangle.
func (t *cornerTree) anyIn(triangle [3][2]float64, counts func(*ringCorner) bool) (found bool, steps int64) {
	around := rectangle{triangle[0], triangle[0]}.with(triangle[1]).with(triangle[2])
	var search func(from, to int) bool
	search = func(from, to int) bool {
		middle := (from + to) / 2
		if steps++; from == to || !t.bounds[middle].meets(&triangle, &around) {
			return false
		}
		q := t.points[middle]
		return rectangle{q.at, q.at}.meets(&triangle, &around) && counts(q) || search(from, middle) || search(middle+1, to)
	}
	found = search(0, len(t.points))
	return found, steps
}

// meets reports whether r touches a triangle, whose bounds are around.
func (r rectangle) meets(triangle *[3][2]float64, around *rectangle) bool {
	if r.low[0] > around.high[0] || r.low[1] > around.high[1] || r.high[0] < around.low[0] || r.high[1] < around.low[1] {
		return false
	}
	for i, a := range triangle {
		b, leftmost := triangle[(i+1)%3], r.low
		if b[1] < a[1] {
			leftmost[0] = r.high[0]
		}
		if b[0] > a[0] {
			leftmost[1] = r.high[1]
		}
		if turn(&a, &b, &leftmost) < 0 {
			return false
		}
	}
	return true
}
