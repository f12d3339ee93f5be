package aseprite

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/loaders/aseprite/internal/ase"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/playback"
)

// describe returns the atlas without its sheets, or the frames' places on them.
func (l *load) describe() (atlas.Atlas, error) {
	s := l.sprite
	a := atlas.Atlas{Data: s.Text, Extras: s.Extras}
	var texts int64 // a group's name and a linked cel's text are stored again for each use
	count := func(name string, u ase.UserData) { texts += ase.TextCost(name, u.Text, u.Properties) }
	count("", s.UserData)
	for _, layer := range s.Layers {
		out := atlas.Layer{Name: layer.Name, Data: layer.Text, Extras: layer.Extras}
		if layer.Parent != ase.Top {
			out.Group = s.Layers[layer.Parent].Name
		}
		texts += ase.TextCost(out.Group)
		count(out.Name, layer.UserData)
		a.Layers = append(a.Layers, out)
	}
	for i, f := range s.Frames {
		a.Frames = append(a.Frames, atlas.Frame{Name: l.frameName(i), Size: s.Size, Duration: f.Duration})
		for _, c := range f.Cels {
			if c.UserData != (ase.UserData{}) {
				count("", c.UserData)
				a.Layers[c.Layer].Cels = append(a.Layers[c.Layer].Cels, atlas.Cel{Frame: i, Data: c.Text, Extras: c.Extras})
			}
		}
	}
	for _, slice := range s.Slices {
		count(slice.Name, slice.UserData)
		// Aseprite keeps the keys of frames that were deleted.
		keys := slices.DeleteFunc(slice.Keys, func(k atlas.SliceKey) bool { return k.Frame >= len(s.Frames) })
		a.Slices = append(a.Slices, atlas.Slice{Name: slice.Name, Data: slice.Text, Keys: keys, Extras: slice.Extras})
	}
	for _, t := range s.Tags {
		count(t.Name, t.UserData)
		if err := l.addTag(&a, t); err != nil {
			return a, fmt.Errorf("tag %q: %w", t.Name, err)
		}
	}
	return a, l.values.Spend(texts)
}

// frameName is the name that Aseprite's export gives by default.
func (l *load) frameName(frame int) string {
	name := path.Base(l.c.Path())
	if len(l.sprite.Frames) == 1 {
		return name
	}
	extension := path.Ext(name)
	return fmt.Sprintf("%s %d%s", strings.TrimSuffix(name, extension), frame, extension)
}

func (l *load) addTag(a *atlas.Atlas, t ase.Tag) error {
	play := playback.Tag{Length: min(t.To+1, len(a.Frames)) - t.From, Reverse: t.Reverse, PingPong: t.PingPong, Passes: t.Repeat}
	if t.To >= len(a.Frames) || t.To < t.From {
		l.c.Warn("a tag names frames that the sprite lacks, and has only the others, if any", "tag", t.Name, "from", t.From, "to", t.To, "frames", len(a.Frames))
	}
	if play.Length <= 0 {
		return nil
	}
	if err := l.values.Spend(play.Steps()); err != nil {
		return err
	}
	a.Animations = append(a.Animations, atlas.Animation{Name: t.Name, Data: t.Text, Frames: play.Frames(t.From), Loop: t.Repeat == 0, Extras: t.Extras})
	return nil
}
