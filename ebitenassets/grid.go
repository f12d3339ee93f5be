package ebitenassets

import (
	"cmp"
	"fmt"
	"image"
	"strconv"
	"strings"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/atlas"
)

// A Grid cuts a plain picture into the frames of a [Sprite]. Pass it with [assets.With].
// The frames are named "0", "1" and so on, in reading order.
type Grid struct {
	// Width and Height are a frame's. Each defaults to the picture's, inside the margin.
	Width, Height int
	// Margin lies around the grid, and Spacing between its frames.
	Margin, Spacing int
	// FrameTime is how long each frame shows. The default is 100 ms.
	FrameTime time.Duration
	// Animations names looping runs of frames, as in "idle=0-1, walk=4-7, hurt=9".
	// A run may go backwards.
	Animations string
}

const maxGridFrames = 1 << 17

func (g Grid) cut(path string, bounds image.Rectangle, warn func(string, ...any)) (*atlas.Atlas, error) {
	if min(g.Width, g.Height, g.Margin, g.Spacing) < 0 || max(g.Margin, g.Spacing) > maxTextureSide || g.FrameTime < 0 {
		return nil, fmt.Errorf("the grid %+v has a number that is out of range", g)
	}
	room := bounds.Size().Sub(image.Pt(2*g.Margin, 2*g.Margin))
	size := image.Pt(cmp.Or(g.Width, room.X), cmp.Or(g.Height, room.Y))
	if min(room.X, room.Y) <= 0 || size.X > room.X || size.Y > room.Y {
		return nil, fmt.Errorf("no frame of the grid %+v fits in a picture of %d by %d pixels", g, bounds.Dx(), bounds.Dy())
	}
	step := size.Add(image.Pt(g.Spacing, g.Spacing))
	columns, rows := (room.X+g.Spacing)/step.X, (room.Y+g.Spacing)/step.Y
	if columns*rows > maxGridFrames {
		return nil, fmt.Errorf("%w: the grid has %d frames, and the most is %d", assets.ErrTooLarge, columns*rows, maxGridFrames)
	}
	if room.X > columns*step.X || room.Y > rows*step.Y {
		warn("the picture is no whole number of frames, and the rest is left out", "picture", bounds.Size(), "frame", size)
	}
	a := &atlas.Atlas{Sheets: []atlas.Sheet{{Path: path, Image: &image.RGBA{Rect: bounds}}}}
	for i := range columns * rows {
		corner := image.Pt(g.Margin+i%columns*step.X, g.Margin+i/columns*step.Y)
		a.Frames = append(a.Frames, atlas.Frame{Name: strconv.Itoa(i), Rect: image.Rectangle{Max: size}.Add(corner), Size: size, Duration: g.FrameTime})
	}
	for entry := range strings.SplitSeq(g.Animations, ",") {
		if entry = strings.TrimSpace(entry); entry == "" {
			continue
		}
		animation, ok := parseRun(entry, len(a.Frames))
		if !ok {
			return nil, fmt.Errorf("the grid's animation %q is not NAME=FIRST-LAST with frames from 0 to %d", entry, len(a.Frames)-1)
		}
		a.Animations = append(a.Animations, animation)
	}
	return a, nil
}

func parseRun(entry string, frames int) (a atlas.Animation, ok bool) {
	name, run, _ := strings.Cut(entry, "=")
	from, to, isRange := strings.Cut(run, "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(strings.TrimSpace(from))
	last, errLast := strconv.Atoi(strings.TrimSpace(to))
	if errFirst != nil || errLast != nil || min(first, last) < 0 || max(first, last) >= frames {
		return a, false
	}
	a = atlas.Animation{Name: strings.TrimSpace(name), Loop: true}
	for i := first; i != last; i += cmp.Compare(last, first) {
		a.Frames = append(a.Frames, i)
	}
	a.Frames = append(a.Frames, last)
	return a, true
}
