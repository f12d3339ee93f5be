package atlas

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/larder-go/larder/loaders/internal/jsonscan"
)

// document is an atlas file as the exporters write it.
type document struct {
	Frames     json.RawMessage
	Textures   []sheetEntry
	Animations map[string][]string
	Meta       struct {
		App       json.RawMessage
		Image     string
		Scale     number
		Size      json.RawMessage
		Related   []string `json:"related_multi_packs"`
		FrameTags []tag
		Slices    []sliceEntry
		Layers    []layerEntry
	}
}

type sheetEntry struct {
	Image  string
	Scale  number
	Size   json.RawMessage
	Frames json.RawMessage // an object or an array; see eachFrame
}

// declaredSize is only a hint, so one that cannot be read is zero.
func (e sheetEntry) declaredSize() image.Point {
	var size box
	if json.Unmarshal(e.Size, &size) != nil {
		return image.Point{}
	}
	return size.size()
}

type tag struct {
	Name, Direction  string
	From, To, Repeat number
	userData
}

type sliceEntry struct {
	Name string
	Keys []struct {
		Frame                 number
		Bounds, Center, Pivot box
	}
	userData
}

type layerEntry struct {
	Name, Group string
	Cels        []struct {
		Frame number
		userData
	}
	userData
}

type userData struct {
	Data              string
	Color, Properties json.RawMessage
}

func (u userData) extras() (e Extras) {
	if c, err := hex.DecodeString(strings.TrimPrefix(jsonscan.Text(u.Color), "#")); err == nil && len(c) == 4 {
		e.Color = color.NRGBA{c[0], c[1], c[2], c[3]}
	}
	if bytes.HasPrefix(u.Properties, []byte("{")) {
		e.Properties = string(u.Properties)
	}
	return e
}

type frameEntry struct {
	Filename                     string
	Frame                        *box
	Rotated                      bool
	SpriteSourceSize, SourceSize box
	Pivot, Anchor                struct{ X, Y number }
	Scale9Borders                box
	Borders                      *struct{ Left, Top, Right, Bottom number }
	Duration                     number
}

// number may be quoted, as scale and repeat are, and is small enough that sums
// of a few fit any int.
type number float64

const maxNumber = 1 << 24

func (n *number) UnmarshalJSON(data []byte) error {
	text := string(bytes.Trim(data, `"`))
	if text == "null" || text == "" {
		return nil
	}
	f, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(f) || math.Abs(f) > maxNumber {
		return fmt.Errorf("%.40s is not a number between -%d and %[2]d", data, maxNumber)
	}
	*n = number(f)
	return nil
}

func (n number) int() int { return int(math.Round(float64(n))) }

type box struct{ X, Y, W, H number }

func (b box) corner() image.Point { return image.Pt(b.X.int(), b.Y.int()) }
func (b box) size() image.Point   { return image.Pt(b.W.int(), b.H.int()) }
func (b box) rect() image.Rectangle {
	return image.Rectangle{Max: b.size()}.Add(b.corner())
}

// eachFrame yields the frames of either form in the file's order, with the key that
// each has in the hash form. A Go map would lose the order, and tags count by it.
func eachFrame(frames []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		jsonscan.Members(frames)(yield)
		jsonscan.Elements(frames)(func(_ int, entry []byte) bool { return yield("", entry) })
	}
}

// readFrame returns a frame that has only its name if the entry is faulty.
func readFrame(key string, text []byte) (f Frame, err error) {
	var entry frameEntry
	if err = json.Unmarshal(text, &entry); err != nil {
		entry.Filename = jsonscan.Text(jsonscan.Member(text, "filename"))
	} else {
		f, err = entry.frame()
	}
	f.Name = cmp.Or(key, entry.Filename)
	return f, err
}

func (e *frameEntry) frame() (Frame, error) {
	if e.Frame == nil {
		return Frame{}, errors.New(`it has no "frame" rectangle`)
	}
	if min(e.Frame.W, e.Frame.H, e.SourceSize.W, e.SourceSize.H, e.Duration) < 0 {
		return Frame{}, errors.New("it has a negative size or duration")
	}
	onSheet := *e.Frame
	if e.Rotated { // the file gives the upright size
		onSheet.W, onSheet.H = onSheet.H, onSheet.W
	}
	f := Frame{
		Rect:     onSheet.rect(),
		Rotated:  e.Rotated,
		Size:     e.SourceSize.size(),
		Offset:   e.SpriteSourceSize.corner(),
		PivotX:   float64(e.Pivot.X),
		PivotY:   float64(e.Pivot.Y),
		Center:   e.Scale9Borders.rect(),
		Duration: time.Duration(float64(e.Duration) * float64(time.Millisecond)),
	}
	if f.Size == (image.Point{}) {
		f.Size = f.Offset.Add(e.Frame.size())
	}
	if f.PivotX == 0 && f.PivotY == 0 {
		f.PivotX, f.PivotY = float64(e.Anchor.X), float64(e.Anchor.Y)
	}
	if b := e.Borders; b != nil {
		f.Center = image.Rect(b.Left.int(), b.Top.int(), f.Size.X-b.Right.int(), f.Size.Y-b.Bottom.int())
	}
	return f, nil
}
