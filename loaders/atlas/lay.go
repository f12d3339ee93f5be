package atlas

import (
	"fmt"
	"image"

	"github.com/larder-go/larder/loaders/internal/sheet"
)

// faults counts the frames that have one kind of fault, and keeps the first.
type faults struct {
	count int
	first error
}

func (s *faults) add(index int, f Frame, err error) {
	if s.count++; s.first == nil {
		s.first = fmt.Errorf("frame %d (%q): %w", index, f.Name, err)
	}
}

// tooMany fails if most of the frames are faulty. The fault is then the file's,
// and a reload does better to keep the last good atlas.
func (s *faults) tooMany(frames int) error {
	if 2*s.count <= frames {
		return nil
	}
	return fmt.Errorf("%d of %d frames are unusable; %w", s.count, frames, s.first)
}

// lay gives the atlas its sheets, and cuts each frame to what is on its sheet.
func (b *builder) lay(sheets []sheet.Sheet) error {
	a := b.atlas
	resized := make([]bool, len(sheets))
	for i, s := range sheets {
		a.Sheets = append(a.Sheets, Sheet(s))
		resized[i] = b.sheetSizes[i] != image.Point{} && b.sheetSizes[i] != s.Image.Rect.Size()
	}
	var cut faults
	for i, f := range a.Frames {
		err := sheets[f.Sheet].Holds(f.Rect)
		if err == nil {
			continue
		}
		if size := b.sheetSizes[f.Sheet]; resized[f.Sheet] {
			return fmt.Errorf("frame %d (%q): %w; the atlas was made for a sheet of %d by %d", i, f.Name, err, size.X, size.Y)
		}
		if a.Frames[i] = f.within(sheets[f.Sheet].Image.Rect); a.Frames[i].Rect.Empty() {
			b.lost.add(i, f, err)
		} else {
			cut.add(i, f, err)
		}
	}
	if err := b.lost.tooMany(len(a.Frames)); err != nil {
		return err
	}
	for i, s := range sheets {
		if resized[i] {
			b.warn("a sheet is not of the size that the atlas was made for", "sheet", s.Path, "size", s.Image.Rect.Size(), "declared", b.sheetSizes[i])
		}
	}
	if cut.count > 0 {
		b.warn("frames reach past their sheet, and are cut to it", "count", cut.count, "first", cut.first)
	}
	if b.lost.count > 0 {
		b.warn("frames are unusable, and show nothing", "count", b.lost.count, "first", b.lost.first)
	}
	return nil
}

// within returns the part of the frame that lies in bounds, with its pixels staying where they are drawn.
func (f Frame) within(bounds image.Rectangle) Frame {
	kept := f.Rect.Intersect(bounds)
	switch {
	case kept.Empty():
	case f.Rotated:
		f.Offset = f.Offset.Add(image.Pt(kept.Min.Y-f.Rect.Min.Y, f.Rect.Max.X-kept.Max.X))
	default:
		f.Offset = f.Offset.Add(kept.Min.Sub(f.Rect.Min))
	}
	f.Rect = kept
	return f
}
