package atlas

import (
	"fmt"
	"slices"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/internal/playback"
)

// addTimeline adds what Aseprite says of the frames from first on: tags, slices and layers.
func (b *builder) addTimeline(doc *document, first int) error {
	meta := &doc.Meta
	if len(meta.FrameTags)+len(meta.Slices)+len(meta.Layers) == 0 {
		return nil
	}
	line := b.timelineOf(doc, first)
	for _, t := range meta.FrameTags {
		if err := b.addTag(t, line.of(t)); err != nil {
			return fmt.Errorf("tag %q: %w", t.Name, err)
		}
	}
	keys := len(meta.Slices) + len(meta.Layers)
	for _, s := range meta.Slices {
		keys += len(s.Keys)
	}
	for _, l := range meta.Layers {
		keys += len(l.Cels)
	}
	if len(line.runs) > 1 && keys > b.limits.MaxFrames/len(line.runs) { // each run gets its own
		return textenc.TooMany("slice keys and cels, over all the tags that were exported apart", b.limits.MaxFrames)
	}
	for _, s := range meta.Slices {
		b.atlas.Slices = append(b.atlas.Slices, s.slice(line.runs))
	}
	for _, l := range meta.Layers {
		b.atlas.Layers = append(b.atlas.Layers, l.layer(line.runs))
	}
	return nil
}

func (b *builder) addTag(t tag, r run) error {
	from, to, direction := t.From.int(), t.To.int(), strings.ToLower(strings.TrimSpace(t.Direction))
	first, end := r.at(from), r.at(to+1)
	if from < 0 || first >= end || r.assumed && to >= len(r.numbers) {
		b.warn("a tag's frames were not exported, so it is left out", "tag", t.Name, "from", from, "to", to, "frames", len(r.numbers))
		return nil
	}
	if !slices.Contains([]string{"", "forward", "reverse", "pingpong", "pingpong_reverse"}, direction) {
		return fmt.Errorf("unknown direction %q", t.Direction)
	}
	if missing := to - from + 1 - (end - first); missing > 0 {
		b.warn("some of a tag's frames were not exported, so it plays without them", "tag", t.Name, "missing", missing)
	}
	play := playback.Tag{
		Length:   end - first,
		Reverse:  strings.HasSuffix(direction, "reverse"),
		PingPong: strings.HasPrefix(direction, "pingpong"),
		Passes:   max(t.Repeat.int(), 0),
	}
	if err := b.reserve(play.Steps()); err != nil {
		return err
	}
	n := Animation{Name: t.Name, Data: t.Data, Frames: play.Frames(first), Loop: play.Passes == 0, Extras: t.extras()}
	b.atlas.Animations = append(b.atlas.Animations, n)
	return nil
}

// slice moves the key of a frame that was not exported to the next that was, unless that has its own.
func (e sliceEntry) slice(runs []run) Slice {
	s := Slice{Name: e.Name, Data: e.Data, Extras: e.extras()}
	for _, r := range runs {
		for _, k := range e.Keys {
			key := SliceKey{r.at(k.Frame.int()), k.Bounds.rect(), k.Center.rect(), k.Pivot.corner()}
			switch last := len(s.Keys) - 1; {
			case k.Frame < 0 || key.Frame == r.end():
			case last >= 0 && s.Keys[last].Frame == key.Frame:
				s.Keys[last] = key
			default:
				s.Keys = append(s.Keys, key)
			}
		}
	}
	return s
}

func (e layerEntry) layer(runs []run) Layer {
	l := Layer{Name: e.Name, Group: e.Group, Data: e.Data, Extras: e.extras()}
	for _, c := range e.Cels {
		cel := Cel{Data: c.Data, Extras: c.extras()}
		if cel == (Cel{}) { // listed for its z-index
			continue
		}
		for _, r := range runs {
			if i, exported := slices.BinarySearch(r.numbers, c.Frame.int()); exported {
				cel.Frame = r.first + i
				l.Cels = append(l.Cels, cel)
			}
		}
	}
	return l
}
