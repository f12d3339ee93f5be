package images

import (
	"context"
	"image"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images/internal/gif"
	"github.com/larder-go/larder/loaders/images/internal/jpeg"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// Animation is every frame of a GIF file. A still picture has one frame.
type Animation struct {
	// Frames are whole pictures of one size, with disposal already applied.
	Frames []*image.RGBA
	// Delays say how long each frame shows, as the file does. Many files say zero.
	Delays []time.Duration
	// LoopCount is as in image/gif: 0 repeats for ever, -1 plays once, n plays n+1 times.
	LoopCount int
}

// At returns the frame to show once elapsed has passed since the start: the last
// one if the animation is over. As in browsers, a delay of 10 ms or less counts as
// 100 ms. It is safe for concurrent use.
func (a *Animation) At(elapsed time.Duration) *image.RGBA {
	var total time.Duration
	for _, delay := range a.Delays {
		total += shownFor(delay)
	}
	if total == 0 {
		return nil
	}
	if a.LoopCount == 0 || elapsed/total <= time.Duration(max(a.LoopCount, 0)) {
		elapsed %= total
	}
	for i, delay := range a.Delays {
		if elapsed -= shownFor(delay); elapsed < 0 {
			return a.Frames[i]
		}
	}
	return a.Frames[len(a.Frames)-1]
}

func shownFor(delay time.Duration) time.Duration {
	if delay <= 10*time.Millisecond {
		return 100 * time.Millisecond
	}
	return delay
}

func (l Limits) loadAnimation(c *assets.LoadContext) (*Animation, error) {
	data, err := c.BorrowBytes()
	if err != nil {
		return nil, err
	}
	a, err := decodeAnimation(c.Context(), c.Parallel, data, int64(l.MaxPixels))
	if err != nil {
		return nil, err
	}
	for i, frame := range a.Frames {
		a.Frames[i] = pixels.Fit(frame, assets.Params[Params](c).MaxSize, pixels.Premultiplied)
	}
	return a, nil
}

func decodeAnimation(ctx context.Context, parallel jpeg.Parallel, data []byte, maxPixels int64) (*Animation, error) {
	if gif.Match(data) {
		a, err := gif.DecodeAll(data, maxPixels)
		return (*Animation)(a), err
	}
	still, err := decode(ctx, parallel, data, maxPixels, pixels.Premultiplied)
	if err != nil {
		return nil, err
	}
	return &Animation{Frames: []*image.RGBA{still}, Delays: []time.Duration{0}, LoopCount: -1}, nil
}
