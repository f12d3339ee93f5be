package atlas

import (
	"cmp"
	"fmt"
	"slices"
	"time"
	"unsafe"

	"github.com/larder-go/larder/loaders/internal/sheet"
)

// New makes an atlas of parts that a program or another loader has put together,
// so that its frames and animations can be found by name and played. It fails if an
// index is out of range or a frame is not on its sheet. The atlas keeps the slices
// of parts, which must not change afterwards. A Scale of 0 means 1.
func New(parts Atlas) (*Atlas, error) {
	a := &parts
	if err := a.check(); err != nil {
		return nil, fmt.Errorf("atlas: %w", err)
	}
	a.Scale, a.Animations = cmp.Or(a.Scale, 1), slices.Clone(a.Animations)
	a.indexFrames()
	a.indexAnimations()
	return a, nil
}

func (a *Atlas) check() error {
	for i, f := range a.Frames {
		switch {
		case f.Sheet < 0 || f.Sheet >= len(a.Sheets) || a.Sheets[f.Sheet].Image == nil:
			return fmt.Errorf("frame %d (%q): there is no sheet %d", i, f.Name, f.Sheet)
		case min(f.Rect.Dx(), f.Rect.Dy()) < 0 || f.Duration < 0 || f.Duration > maxNumber*time.Millisecond:
			return fmt.Errorf("frame %d (%q): its size or duration is out of range", i, f.Name)
		}
		if err := sheet.Sheet(a.Sheets[f.Sheet]).Holds(f.Rect); err != nil {
			return fmt.Errorf("frame %d (%q): %w", i, f.Name, err)
		}
	}
	lacking := func(frame int) bool { return frame < 0 || frame >= len(a.Frames) }
	for _, n := range a.Animations {
		if i := slices.IndexFunc(n.Frames, lacking); i >= 0 {
			return fmt.Errorf("animation %q: there is no frame %d", n.Name, n.Frames[i])
		}
	}
	for _, s := range a.Slices {
		if i := slices.IndexFunc(s.Keys, func(k SliceKey) bool { return lacking(k.Frame) }); i >= 0 {
			return fmt.Errorf("slice %q: there is no frame %d", s.Name, s.Keys[i].Frame)
		}
	}
	for _, l := range a.Layers {
		if i := slices.IndexFunc(l.Cels, func(c Cel) bool { return lacking(c.Frame) }); i >= 0 {
			return fmt.Errorf("layer %q: there is no frame %d", l.Name, l.Cels[i].Frame)
		}
	}
	return nil
}

func (a *Atlas) indexFrames() {
	a.frameByName = make(map[string]int, len(a.Frames))
	for i, f := range slices.Backward(a.Frames) { // the first of a name stands
		a.frameByName[f.Name] = i
	}
}

func (a *Atlas) indexAnimations() {
	a.animationByName = make(map[string]int, len(a.Animations))
	for i, n := range slices.Backward(a.Animations) {
		ends := make([]time.Duration, len(n.Frames))
		var end time.Duration
		for step, frame := range n.Frames {
			end += cmp.Or(a.Frames[frame].Duration, defaultDuration)
			ends[step] = end
		}
		a.Animations[i].ends, a.animationByName[n.Name] = ends, i
	}
}

// Size estimates the atlas's memory in bytes, for a loader's Size. It leaves out
// the sheets that have a Path, which count as assets of their own.
func (a *Atlas) Size() int64 {
	const indexEntry, step = 32, 16
	total := int64(unsafe.Sizeof(*a))
	add := func(fixed uintptr, texts ...string) {
		total += int64(fixed)
		for _, text := range texts {
			total += int64(len(text))
		}
	}
	add(0, a.Data, a.Properties)
	for _, s := range a.Sheets {
		if s.Path == "" && s.Image != nil {
			total += int64(len(s.Image.Pix))
		}
	}
	for _, f := range a.Frames {
		add(unsafe.Sizeof(f)+indexEntry, f.Name)
	}
	for _, n := range a.Animations {
		add(unsafe.Sizeof(n)+indexEntry+step*uintptr(len(n.Frames)), n.Name, n.Data, n.Properties)
	}
	for _, s := range a.Slices {
		add(unsafe.Sizeof(s)+unsafe.Sizeof(SliceKey{})*uintptr(len(s.Keys)), s.Name, s.Data, s.Properties)
	}
	for _, l := range a.Layers {
		add(unsafe.Sizeof(l), l.Name, l.Data, l.Properties)
		for _, c := range l.Cels {
			add(unsafe.Sizeof(c), c.Data, c.Properties)
		}
	}
	return total
}
