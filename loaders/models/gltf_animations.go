package models

import (
	"cmp"
	"strconv"
	"strings"
)

// channelTypes gives the accessor type of each property of a node that can be animated.
var channelTypes = map[string]string{"translation": "VEC3", "rotation": "VEC4", "scale": "VEC3", "weights": "SCALAR"}

func (r *gltfReader) animation(g *gltfAnimation, nodes []Node) Animation {
	a := Animation{Name: g.Name}
	for i, channel := range g.Channels {
		r.within("channel", i, func() {
			c, ok := r.target(channel.Target)
			if !ok {
				return
			}
			if index := r.required("sampler", channel.Sampler, len(g.Samplers)); r.err != nil || !r.keys(&c, g.Samplers[index]) {
				return
			}
			a.Duration = max(a.Duration, c.Times[len(c.Times)-1])
			a.Channels = append(a.Channels, r.forInstances(c, nodes)...)
		})
	}
	return a
}

// target returns a channel that has only its node and property, or false for one to leave out.
func (r *gltfReader) target(t gltfTarget) (Channel, bool) {
	pointer := t.Extensions.Pointer.Pointer
	if rest, ok := strings.CutPrefix(pointer, "/nodes/"); ok {
		index, property, _ := strings.Cut(rest, "/")
		if node, err := strconv.ParseUint(index, 10, 32); err == nil && channelTypes[property] != "" {
			t.Node, t.Path = new(reference(node)), property
		}
	}
	switch {
	case channelTypes[t.Path] != "" && r.given("node", t.Node):
		return Channel{Node: r.required("node", t.Node, len(r.file.Nodes)), Property: t.Path}, true
	case strings.HasPrefix(pointer, "/"): // the extension has its own warning
		return Channel{Node: None, Property: pointer}, r.params.accepts(animationPointer)
	}
	r.note("an animation's channel was left out, as it names no node or no property of one", "property", t.Path)
	return Channel{}, false
}

// keys reads a channel's times and values, and reports whether it has any.
func (r *gltfReader) keys(c *Channel, s gltfSampler) bool {
	c.Interpolation = cmp.Or(strings.ToUpper(s.Interpolation), "LINEAR")
	c.Times = r.numbers(s.Input, "SCALAR")
	switch kind := channelTypes[c.Property]; kind {
	case "":
		c.Values = r.numbers(s.Output)
	case "VEC4":
		c.Values = r.fractions(s.Output)
	default:
		c.Values = r.numbers(s.Output, kind)
	}
	slots := len(c.Times)
	switch c.Interpolation {
	case "CUBICSPLINE":
		slots *= 3
	case "LINEAR", "STEP":
	default:
		r.fail("its interpolation is %.20q, which is none of LINEAR, STEP and CUBICSPLINE", s.Interpolation)
	}
	if slots == 0 {
		r.note("an animation's channel has no keys, and was left out")
		return false
	}
	if c.Width = accessorWidths[channelTypes[c.Property]]; c.Width <= 1 { // morph weights, or a pointer's
		c.Width = len(c.Values) / slots
	}
	if len(c.Values) == 0 || len(c.Values) != slots*c.Width {
		r.fail("it has %d numbers for %d keys of %.100s", len(c.Values), len(c.Times), c.Property)
	}
	return r.err == nil
}

// forInstances passes a node's morph weights on to the children that took over its mesh.
func (r *gltfReader) forInstances(c Channel, nodes []Node) []Channel {
	channels := []Channel{c}
	if c.Property != "weights" || nodes[c.Node].Instances == nil {
		return channels
	}
	children := nodes[c.Node].Instances.Nodes
	if r.ok(r.bytes.Spend(int64(len(children)) * sizeOfOne[Channel]())) {
		for _, c.Node = range children {
			channels = append(channels, c)
		}
	}
	return channels
}
