package atlas

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
)

// builder gathers one or more files into an atlas that lacks only its sheets.
type builder struct {
	limits     Limits
	warn       func(msg string, args ...any)
	atlas      *Atlas
	sheetRefs  []string
	sheetSizes []image.Point       // as the files declare them, or zero
	sequences  map[string][]string // resolved last: their frames may be in a later part
	steps      int
	lost       faults // frames that show nothing
}

func newBuilder(limits Limits, warn func(string, ...any)) *builder {
	return &builder{
		limits:    limits,
		warn:      warn,
		atlas:     &Atlas{},
		sequences: map[string][]string{},
	}
}

// add reads the file that ref names from the asset's folder, and returns the
// other parts that it lists.
func (b *builder) add(ref string, data []byte) (related []string, err error) {
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	textenc.WarnOfCodePage(data, b.warn)
	var doc document
	if err := textenc.JSONWithin(data, &doc, b.limits.MaxDepth, b.limits.maxValues()); err != nil {
		return nil, err
	}
	first, sheets := len(b.atlas.Frames), doc.Textures
	if len(sheets) == 0 {
		sheets = []sheetEntry{{doc.Meta.Image, doc.Meta.Scale, doc.Meta.Size, doc.Frames}}
	}
	for _, entry := range sheets {
		if err := b.addSheet(ref, entry); err != nil {
			return nil, err
		}
	}
	if err := b.addTimeline(&doc, first); err != nil {
		return nil, err
	}
	for name, frames := range doc.Animations {
		if len(b.sequences[name]) == 0 {
			b.sequences[name] = frames
		}
	}
	return doc.Meta.Related, nil
}

func (b *builder) addSheet(ref string, entry sheetEntry) error {
	if len(b.sheetRefs) >= b.limits.MaxSheets {
		return textenc.TooMany("sheets", b.limits.MaxSheets)
	}
	if bytes.IndexAny(entry.Frames, "{[") != 0 {
		return errors.New(`not a TexturePacker or Aseprite atlas: it has no "frames" object or array`)
	}
	picture := withoutQuery(entry.Image)
	switch {
	case picture == "":
		picture = strings.TrimSuffix(ref, path.Ext(ref)) + ".png"
	case strings.Contains(ref, "/") && !path.IsAbs(picture):
		picture = path.Join(path.Dir(ref), picture)
	}
	a, sheet := b.atlas, len(b.sheetRefs)
	b.sheetRefs, b.sheetSizes = append(b.sheetRefs, picture), append(b.sheetSizes, entry.declaredSize())
	a.Scale = cmp.Or(a.Scale, float64(entry.Scale))
	for key, text := range eachFrame(entry.Frames) {
		if len(a.Frames) >= b.limits.MaxFrames {
			return textenc.TooMany("frames", b.limits.MaxFrames)
		}
		f, err := readFrame(key, text)
		if err != nil {
			b.lost.add(len(a.Frames), f, err)
		}
		f.Sheet = sheet
		a.Frames = append(a.Frames, f)
	}
	return nil
}

// withoutQuery drops the "?v=…" that exporters for the web add to defeat caches.
func withoutQuery(ref string) string {
	ref, _, _ = strings.Cut(ref, "?")
	return ref
}

func (b *builder) reserve(steps int64) error {
	if steps > int64(b.limits.MaxFrames-b.steps) {
		return textenc.TooMany("frames in all animations", b.limits.MaxFrames)
	}
	b.steps += int(steps)
	return nil
}

// finish adds the animations that name their frames, and indexes the atlas.
func (b *builder) finish() (*Atlas, error) {
	a := b.atlas
	if err := b.lost.tooMany(len(a.Frames)); err != nil {
		return nil, err
	}
	a.indexFrames()
	for _, name := range slices.Sorted(maps.Keys(b.sequences)) {
		names := b.sequences[name]
		if err := b.reserve(int64(max(len(names), 1))); err != nil {
			return nil, err
		}
		frames, unknown := make([]int, 0, len(names)), ""
		for _, frame := range names {
			if i, ok := a.frameByName[frame]; ok {
				frames = append(frames, i)
			} else {
				unknown = frame
			}
		}
		switch {
		case len(frames) == len(names):
		case len(a.Frames) == 0:
			return nil, fmt.Errorf("animation %q: there is no frame %q", name, unknown)
		default:
			b.warn("an animation names frames that the atlas lacks, and plays without them", "animation", name, "frame", unknown, "count", len(names)-len(frames))
		}
		a.Animations = append(a.Animations, Animation{Name: name, Frames: frames, Loop: true})
	}
	a.indexAnimations()
	a.Scale = cmp.Or(a.Scale, 1)
	return a, nil
}
