package ase

import (
	"fmt"
	"image"
	"slices"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/aseprite/internal/blend"
)

// MaxDepth bounds the groups around a layer.
const MaxDepth = 32

func (r *reader) layer(f *fields) error {
	const visible, background, reference = 1, 8, 64
	const group, tilemap = 1, 2
	flags, kind, depth := f.word(), f.word(), f.word()
	f.take(4)
	l := Layer{Mode: blend.Mode(f.word()), Opacity: f.byte(), IsGroup: kind == group}
	l.Visible, l.Background, l.Reference = flags&visible != 0, flags&background != 0, flags&reference != 0
	f.take(3)
	if l.Name = f.text(); kind == tilemap {
		l.Tileset = f.dword()
	}
	switch {
	case depth > MaxDepth:
		return fmt.Errorf("layer %q: %w", l.Name, textenc.TooDeep(MaxDepth))
	case kind > tilemap:
		r.warn("a layer of an unknown type was left out", "layer", l.Name)
		l.Reference = true
	case l.Background:
		l.Mode, l.Opacity = blend.Normal, 255
	case !l.Mode.Known():
		r.warn("a layer's blend mode is unknown, so it is drawn as Normal", "layer", l.Name, "mode", l.Mode)
	}
	if !l.Mode.Known() {
		l.Mode = blend.Normal
	}
	if !r.hasOpacity {
		l.Opacity = 255
	}
	members := &r.topLayers
	if l.Parent = r.groupAt(depth); l.Parent != Top {
		members = &r.Layers[l.Parent].members
	}
	l.Place, *members = *members, *members+1
	r.Layers = append(r.Layers, l)
	r.own(&r.Layers[len(r.Layers)-1].UserData)
	return r.values.Spend(1)
}

// groupAt returns the group for a new layer that is so deep, which is one of those around the latest.
func (r *reader) groupAt(depth int) int {
	open := make([]int, 0, MaxDepth+1) // from the inside out
	for i := len(r.Layers) - 1; i != Top; i = r.Layers[i].Parent {
		if r.Layers[i].IsGroup {
			open = append(open, i)
		}
	}
	if depth = min(depth, len(open)); depth == 0 {
		return Top
	}
	return open[len(open)-depth]
}

func (r *reader) cel(f *fields) error {
	const raw, linked, compressed, tilemap = 0, 1, 2, 3
	c := Cel{Layer: f.word(), At: image.Pt(f.int16(), f.int16()), Opacity: f.byte()}
	kind := f.word()
	c.Z = f.int16()
	f.take(5)
	switch kind {
	case linked:
		c.Content = r.contentAt(f.word(), c.Layer)
	case raw, compressed, tilemap:
		r.contents++
		c.Content = &Content{ID: r.contents, Size: image.Pt(f.word(), f.word()), Compressed: kind != raw}
		if kind == tilemap {
			c.Tiles = &TileFormat{f.word() / 8, f.dword(), f.dword(), f.dword(), f.dword()}
			f.take(10)
		}
		c.Data = f.rest
	}
	if c.Content == nil || c.Layer >= len(r.Layers) || r.Layers[c.Layer].IsGroup {
		r.owners = nil
		r.warn("a cel was left out, as its type, its layer or what it links to is unknown", "frame", len(r.Frames)-1, "layer", c.Layer)
		return r.values.Spend(1)
	}
	r.current().Cels = append(r.current().Cels, c)
	r.own(&c.UserData)
	return r.values.Spend(1)
}

// contentAt returns what an earlier frame has in a layer, or nil.
func (r *reader) contentAt(frame, layer int) *Content {
	if frame >= len(r.Frames)-1 {
		return nil
	}
	cels := r.Frames[frame].Cels
	if i, ok := slices.BinarySearchFunc(cels, layer, func(c Cel, layer int) int { return c.Layer - layer }); ok {
		return cels[i].Content
	}
	return nil
}

func (r *reader) tileset(f *fields) error {
	const external, embedded, zeroIsEmpty = 1, 2, 4
	id, flags := f.dword(), f.dword()
	t := &Tileset{Count: int64(f.dword()), TileSize: image.Pt(f.word(), f.word()), ZeroIsEmpty: flags&zeroIsEmpty != 0}
	f.take(16)
	t.Name = f.text()
	if flags&external != 0 {
		f.take(8)
	}
	if flags&embedded != 0 {
		t.Data = f.take(int64(f.dword()))
	}
	r.Tilesets[id], r.owners = t, nil
	return r.values.Spend(1)
}
