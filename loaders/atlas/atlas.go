// Package atlas loads sprite sheets that TexturePacker or Aseprite describe in
// JSON, in the hash and the array form.
//
//	err := m.Install(atlas.Module())
//	hero, err := assets.Load[*atlas.Atlas](m, "sprites/hero.json").Wait(ctx)
//	walk, ok := hero.Animation("walk")
//	frame := hero.Frames[walk.At(elapsed)]
//
// Sheets are assets of their own, shared with other requests for the same
// *image.RGBA. Saving one makes a new version of the atlas. The parts of a
// multipack, listed in related_multi_packs or textures, load as one atlas.
//
// Package aseprite loads Aseprite's own files as the same type, and [New] makes one in code.
package atlas

import (
	"image"
	"image/color"
	"slices"
	"time"
)

// Atlas is a set of named pictures packed on sheets. It never changes once
// loaded, and is safe for concurrent use.
type Atlas struct {
	Sheets     []Sheet     // the file's own sheet first
	Frames     []Frame     // in the file's order
	Animations []Animation // Aseprite's tags in order, then TexturePacker's animations by name
	Slices     []Slice
	Scale      float64 // the scale that the art was exported at; 1 if the file gives none
	Layers     []Layer // Aseprite's, from the bottom up, with a group before its members
	Data       string  // the artist's user data on the whole sprite
	Extras

	frameByName, animationByName map[string]int
}

// Sheet is one packed picture.
type Sheet struct {
	Path  string      // from the source's root; "" if the picture has no file of its own
	Image *image.RGBA // with [SheetsAs] it has only its Rect, and no pixels
}

// Frame is one picture on a sheet.
type Frame struct {
	Name  string
	Sheet int             // index in Atlas.Sheets
	Rect  image.Rectangle // the pixels on the sheet, as they lie there
	// Rotated frames lie turned a quarter clockwise, so Rect is as wide as the picture is tall.
	Rotated bool
	// Size is that of the picture before its empty margins were trimmed, and
	// Offset is where in it the upright pixels go.
	Size, Offset image.Point
	// PivotX and PivotY are fractions of Size from the top left; 0 if the file gives none.
	PivotX, PivotY float64
	// Center is the part that stretches in nine-slice scaling; empty if the file gives none.
	Center   image.Rectangle
	Duration time.Duration // 0 if the file gives none
}

// Slice is a region that the artist named in Aseprite, such as a hit box.
type Slice struct {
	Name string
	Data string // the artist's user data
	Keys []SliceKey
	Extras
}

// SliceKey is a slice's shape from one frame until the next key.
type SliceKey struct {
	Frame  int             // index in Atlas.Frames
	Bounds image.Rectangle // within the untrimmed picture
	Center image.Rectangle // the nine-slice centre, from the corner of Bounds; may be empty
	Pivot  image.Point     // from the corner of Bounds
}

// Animation is a sequence of an atlas's frames.
type Animation struct {
	Name string
	Data string // the artist's user data
	// Frames holds indexes in Atlas.Frames in playing order, with the direction
	// and any repeat count already applied.
	Frames []int
	Loop   bool // false if the artist set a repeat count
	Extras

	ends []time.Duration // when each of Frames ends
}

// Layer is one of Aseprite's layers or groups, for the user data that it carries.
type Layer struct {
	Name  string
	Group string // the name of the group that holds it; "" at the top
	Data  string // the artist's user data
	Cels  []Cel  // only those that have user data
	Extras
}

// Cel is the user data of one layer in one frame, such as the name of a footstep's sound.
type Cel struct {
	Frame int // index in Atlas.Frames
	Data  string
	Extras
}

// Extras is the rest of Aseprite's user data, beside the text in Data.
type Extras struct {
	Color color.NRGBA // zero if the file gives none
	// Properties is what scripts have stored, as a JSON object, or "". Those of
	// an extension are one member, under the extension's name.
	Properties string
}

// defaultDuration times frames that have no duration. It is Aseprite's default.
const defaultDuration = 100 * time.Millisecond

// Frame returns the first frame with the given name.
func (a *Atlas) Frame(name string) (Frame, bool) {
	if i, ok := a.frameByName[name]; ok {
		return a.Frames[i], true
	}
	return Frame{}, false
}

// Animation returns the first animation with the given name.
func (a *Atlas) Animation(name string) (Animation, bool) {
	if i, ok := a.animationByName[name]; ok {
		return a.Animations[i], true
	}
	return Animation{}, false
}

// Image returns the upright pixels of one of the atlas's frames in a new image,
// whose bounds begin at the frame's Offset.
func (a *Atlas) Image(f Frame) *image.RGBA {
	sheet, size := a.Sheets[f.Sheet].Image, f.Rect.Size()
	if f.Rotated {
		size.X, size.Y = size.Y, size.X
	}
	img := image.NewRGBA(image.Rectangle{Max: size}.Add(f.Offset))
	if sheet.Pix == nil { // see SheetsAs
		return img
	}
	for y := range size.Y {
		for x := range size.X {
			from := f.Rect.Min.Add(image.Pt(x, y))
			if f.Rotated {
				from = image.Pt(f.Rect.Max.X-1-y, f.Rect.Min.Y+x)
			}
			img.SetRGBA(f.Offset.X+x, f.Offset.Y+y, sheet.RGBAAt(from.X, from.Y))
		}
	}
	return img
}

// Duration is how long Frames takes to play once. A frame with no duration of
// its own counts as 100 ms.
func (n Animation) Duration() time.Duration {
	if len(n.ends) == 0 {
		return 0
	}
	return n.ends[len(n.ends)-1]
}

// At returns the index in Atlas.Frames of the frame that shows after elapsed.
// An animation that does not loop stays on its last frame. The zero Animation
// shows frame 0.
func (n Animation) At(elapsed time.Duration) int {
	if len(n.ends) == 0 {
		return 0
	}
	elapsed = max(elapsed, 0)
	if n.Loop {
		elapsed %= n.Duration()
	}
	i, justEnded := slices.BinarySearch(n.ends, elapsed)
	if justEnded {
		i++
	}
	return n.Frames[min(i, len(n.Frames)-1)]
}
