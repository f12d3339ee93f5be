// Package gif decodes GIF pictures and animations as browsers show them. Unlike
// image/gif it accepts frames that reach past the screen, spare data and a missing
// trailer, and it knows an animation's size before decoding any of it.
// Its functions are safe for concurrent use, and keep no reference to data.
package gif

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"math"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/canvas"
)

// leastFrameCost is what a frame's bookkeeping weighs, in pixels, so that
// millions of tiny frames meet the limit too.
const leastFrameCost = 64

// An Animation is every frame of a file, composited.
type Animation struct {
	// Frames are whole pictures of one size. Each pixel is opaque or all zero,
	// so the bytes are right as premultiplied and as straight alpha.
	Frames []*image.RGBA
	// Delays say how long each frame shows, as stored: many files say zero.
	Delays []time.Duration
	// LoopCount is as in image/gif: 0 repeats for ever, -1 plays once, n plays n+1 times.
	LoopCount int
}

// Match reports whether data begins as a GIF file does. The format asks
// decoders to try any version, which is two digits and a letter.
func Match(data []byte) bool {
	return len(data) >= 6 && bytes.HasPrefix(data, []byte("GIF")) &&
		len(bytes.Trim(data[3:5], "0123456789")) == 0 && data[5] >= 'a' && data[5] <= 'z'
}

// Decode returns the first frame as an *image.RGBA.
func Decode(data []byte, maxPixels int64) (image.Image, error) {
	a, err := decode(data, maxPixels, 1)
	if err != nil {
		return nil, fmt.Errorf("gif: %w", err)
	}
	return a.Frames[0], nil
}

// DecodeAll returns every frame. Together they may have maxPixels pixels.
func DecodeAll(data []byte, maxPixels int64) (*Animation, error) {
	a, err := decode(data, maxPixels, math.MaxInt)
	if err != nil {
		return nil, fmt.Errorf("gif: %w", err)
	}
	return a, nil
}

func decode(data []byte, maxPixels int64, maxFrames int) (*Animation, error) {
	r, err := newReader(data)
	if err != nil {
		return nil, err
	}
	screen, count, err := measure(r, maxPixels, maxFrames)
	if err != nil {
		return nil, err
	}
	a := &Animation{Frames: make([]*image.RGBA, count), Delays: make([]time.Duration, count)}
	var (
		p       painter
		kept    *image.RGBA     // the latest frame that was not to be undone
		cleared image.Rectangle // the part of it that its disposal erases
	)
	for i := range count {
		f, _, err := r.next()
		if err != nil {
			return nil, err
		}
		m := image.NewRGBA(screen)
		if kept != nil {
			copy(m.Pix, kept.Pix)
			erase(m, cleared)
		}
		if err := p.paint(m, &f); err != nil {
			return nil, fmt.Errorf("frame %d: %w", i+1, err)
		}
		a.Frames[i], a.Delays[i] = m, f.delay
		switch f.disposal {
		case disposeToPrevious:
		case disposeToBackground:
			kept, cleared = m, f.bounds
		default:
			kept, cleared = m, image.Rectangle{}
		}
	}
	a.LoopCount = r.loopCount
	return a, nil
}

// measure walks the file without decoding, and holds it to the limit.
func measure(r reader, maxPixels int64, maxFrames int) (screen image.Rectangle, count int, err error) {
	var total int64
	maxPixels = canvas.Limit(maxPixels)
	for ; count < maxFrames; count++ {
		f, ok, err := r.next()
		if err != nil {
			return screen, 0, err
		}
		if !ok {
			break
		}
		if count == 0 { // browsers grow the screen to hold the first frame
			screen = image.Rect(0, 0, max(r.width, f.bounds.Max.X), max(r.height, f.bounds.Max.Y))
			if err := canvas.Check(int64(screen.Dx()), int64(screen.Dy()), maxPixels); err != nil {
				return screen, 0, err
			}
			total = area(screen)
		} else if total += max(area(screen), area(f.bounds), leastFrameCost); total > maxPixels {
			return screen, 0, fmt.Errorf("%w: %d frames of %dx%d pass the limit of %d pixels in an animation (MaxPixels)",
				assets.ErrTooLarge, count+1, screen.Dx(), screen.Dy(), maxPixels)
		}
	}
	if count == 0 {
		return screen, 0, errors.New("the file holds no picture")
	}
	return screen, count, nil
}

func area(r image.Rectangle) int64 { return int64(r.Dx()) * int64(r.Dy()) }
