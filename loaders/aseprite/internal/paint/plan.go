// Package paint draws the frames of a sprite. A frame is planned first, so that its
// cost is known, and equal frames are found, before anything is allocated.
package paint

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/larder-go/larder/loaders/aseprite/internal/ase"
)

// A Plan is what one frame draws.
type Plan struct {
	steps   []step
	palette *ase.Palette
}

// A step draws a cel, or a group that is composed by itself first.
type step struct {
	layer   int
	cel     *ase.Cel
	members []step
}

// NewPlan plans a frame with the layers that are shown.
func NewPlan(s *ase.Sprite, frame int, shown []bool) Plan {
	f := &s.Frames[frame]
	var cels []step
	for i, c := range f.Cels {
		if shown[c.Layer] && c.Size.X > 0 && c.Size.Y > 0 {
			cels = append(cels, step{layer: c.Layer, cel: &f.Cels[i]})
		}
	}
	if s.ComposeGroups {
		return Plan{grouped(s, cels, ase.Top), f.Palette}
	}
	return Plan{stacked(s, cels, func(layer int) int { return layer }), f.Palette}
}

// stacked sorts steps from the bottom up. A cel's z-index moves it by so many places,
// and wins a tie; nothing goes below the background.
func stacked(s *ase.Sprite, steps []step, place func(layer int) int) []step {
	rank := func(t step) (floor, z int) {
		if t.cel != nil {
			z = t.cel.Z
		}
		if s.Layers[t.layer].Background {
			floor = -1
		}
		return floor, z
	}
	slices.SortStableFunc(steps, func(a, b step) int {
		floorA, zA := rank(a)
		floorB, zB := rank(b)
		return cmp.Or(floorA-floorB, place(a.layer)+zA-place(b.layer)-zB, zA-zB)
	})
	return steps
}

// grouped gathers the cels below parent, which are in the layers' order, into its members.
func grouped(s *ase.Sprite, cels []step, parent int) (steps []step) {
	member := func(t step) int {
		layer := t.layer
		for s.Layers[layer].Parent != parent {
			layer = s.Layers[layer].Parent
		}
		return layer
	}
	for len(cels) > 0 {
		next, n := cels[0], 1
		if group := member(next); group != next.layer {
			for n < len(cels) && member(cels[n]) == group {
				n++
			}
			next = step{layer: group, members: grouped(s, cels[:n], group)}
		}
		steps, cels = append(steps, next), cels[n:]
	}
	return stacked(s, steps, func(layer int) int { return s.Layers[layer].Place })
}

// A Key is equal for frames that draw the same, as linked cels make them.
type Key struct {
	cels    string
	palette *ase.Palette
}

// Key returns the plan's key.
func (p Plan) Key() Key {
	var cels []byte
	walk(p.steps, 0, func(t step, _ int) {
		if c := t.cel; c != nil {
			for _, n := range [...]int{c.ID, c.At.X, c.At.Y, c.Opacity} {
				cels = binary.AppendVarint(cels, int64(n))
			}
		}
	})
	return Key{string(cels), p.palette}
}

// walk visits every step, with the number of groups around it.
func walk(steps []step, depth int, visit func(t step, depth int)) {
	for _, t := range steps {
		visit(t, depth)
		walk(t.members, depth+1, visit)
	}
}
