package models

import (
	"math"
	"slices"

	"github.com/larder-go/larder/internal/quota"
)

// polygonCutter cuts polygons into triangles by clipping ears. It reuses its memory.
type polygonCutter struct {
	steps *quota.Quota
	ring  []ringCorner
	// inward holds the corners that did not turn left at the start. Only those can lie in an ear.
	inward cornerTree
	// pending is a stack of the corners that may be ears.
	pending []int
}

type ringCorner struct {
	at             [2]float64
	previous, next int
	clipped        bool
}

// cut emits triangles, two fewer than the corners, that cover a polygon and wind as it does.
func (p *polygonCutter) cut(corners []corner, positions [][3]float32, emit func(a, b, c int)) error {
	p.flatten(corners, positions)
	p.inward.points = p.inward.points[:0]
	for i := range p.ring {
		if p.turnsInward(i) {
			p.inward.points = append(p.inward.points, &p.ring[i])
		}
	}
	i, left := 1, len(corners)
	clip := func() {
		c := &p.ring[i]
		emit(c.previous, i, c.next)
		p.ring[c.previous].next, p.ring[c.next].previous, c.clipped = c.next, c.previous, true
		i, left = c.next, left-1
	}
	p.inward.arrange()
	// A clip makes new ears only beside itself, so a second round is rare: it takes corners that touch.
	for before := 0; len(p.inward.points) > 0 && left > 3 && left != before; {
		before, p.pending = left, p.pending[:0]
		for j := p.ring[i].previous; len(p.pending) < left; j = p.ring[j].previous {
			p.pending = append(p.pending, j)
		}
		for len(p.pending) > 0 && left > 3 {
			j := p.pending[len(p.pending)-1]
			if p.pending = p.pending[:len(p.pending)-1]; p.ring[j].clipped {
				continue
			}
			ear, steps := p.isEar(j)
			if err := p.steps.Spend(steps); err != nil {
				return err
			}
			if ear {
				i, p.pending = j, append(p.pending, p.ring[j].previous, p.ring[j].next)
				clip()
			}
		}
	}
	// What has no inward corner becomes a fan. So does what has no ear: it is flat or crosses itself.
	for left > 3 {
		clip()
	}
	emit(p.ring[i].previous, i, p.ring[i].next)
	return nil
}

// isConvex reports whether cut would make a fan around the first corner, and spend no step.
func (p *polygonCutter) isConvex(corners []corner, positions [][3]float32) bool {
	p.flatten(corners, positions)
	for i := range p.ring {
		if p.turnsInward(i) {
			return false
		}
	}
	return true
}

func (p *polygonCutter) turnsInward(i int) bool {
	c := &p.ring[i]
	return turn(&p.ring[c.previous].at, &c.at, &p.ring[c.next].at) <= 0
}

// flatten drops the axis that the polygon faces most, so that it winds counter-clockwise in the other two.
func (p *polygonCutter) flatten(corners []corner, positions [][3]float32) {
	// The sum of cross products is spelled out, as the compiler keeps no array in registers.
	var nx, ny, nz, ax, ay, az float64
	origin := &positions[corners[0].position]
	for _, c := range corners[1:] {
		at := &positions[c.position]
		x, y, z := float64(at[0])-float64(origin[0]), float64(at[1])-float64(origin[1]), float64(at[2])-float64(origin[2])
		nx, ny, nz = nx+(ay*z-az*y), ny+(az*x-ax*z), nz+(ax*y-ay*x)
		ax, ay, az = x, y, z
	}
	u, v, facing := 1, 2, nx
	if math.Abs(ny) > math.Abs(facing) {
		u, v, facing = 2, 0, ny
	}
	if math.Abs(nz) > math.Abs(facing) {
		u, v, facing = 0, 1, nz
	}
	if facing < 0 {
		u, v = v, u
	}
	n := len(corners)
	p.ring = slices.Grow(p.ring[:0], n)[:n]
	for i := range corners {
		c, at := &p.ring[i], &positions[corners[i].position]
		c.at[0], c.at[1], c.previous, c.next, c.clipped = float64(at[u]), float64(at[v]), i-1, i+1, false
	}
	p.ring[0].previous, p.ring[n-1].next = n-1, 0
}

func (p *polygonCutter) isEar(i int) (ear bool, steps int64) {
	a, b, c := p.ring[p.ring[i].previous].at, p.ring[i].at, p.ring[p.ring[i].next].at
	if a == b || b == c {
		return true, 1 // a repeated corner covers nothing
	}
	if turn(&a, &b, &c) <= 0 {
		return false, 1
	}
	blocked, steps := p.inward.anyIn([3][2]float64{a, b, c}, func(q *ringCorner) bool {
		// A polygon that bridges to a hole visits some points twice.
		return !q.clipped && q.at != a && q.at != b && q.at != c
	})
	return !blocked, steps
}

// turn is positive if the path a, b, c turns left.
func turn(a, b, c *[2]float64) float64 {
	return (b[0]-a[0])*(c[1]-a[1]) - (b[1]-a[1])*(c[0]-a[0])
}
