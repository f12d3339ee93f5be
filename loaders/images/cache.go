package images

import (
	"encoding/binary"
	"fmt"
	"image"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/canvas"
	"github.com/larder-go/larder/loaders/internal/packed"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// cacheVersion must rise when the stored form changes, or any decoder's pixels do.
const cacheVersion = 1

// hasSmallEntry reports a picture that is small, or nearly flat to judge by its file. Of a format that
// decodes quickly no others are stored: at start-up their time goes into getting memory, which an
// entry does not spare, and the entry is several times the file.
func hasSmallEntry(picture *image.RGBA, fileSize int) bool {
	return len(picture.Pix) <= 64<<10 || fileSize <= len(picture.Pix)/200
}

// A shape views one of this package's types as an Animation, the most general of
// them, so that all four are measured and stored in one way.
type shape[T any] struct {
	view func(T) Animation
	from func(Animation) T
}

var (
	rgbaShape = shape[*image.RGBA]{
		view: func(m *image.RGBA) Animation { return Animation{Frames: []*image.RGBA{m}} },
		from: func(a Animation) *image.RGBA { return a.Frames[0] },
	}
	nrgbaShape = shape[*image.NRGBA]{
		view: func(m *image.NRGBA) Animation { return rgbaShape.view((*image.RGBA)(m)) },
		from: func(a Animation) *image.NRGBA { return (*image.NRGBA)(a.Frames[0]) },
	}
	mipmapsShape = shape[*Mipmaps]{
		view: func(m *Mipmaps) Animation { return Animation{Frames: m.Levels} },
		from: func(a Animation) *Mipmaps { return &Mipmaps{Levels: a.Frames} },
	}
	animationShape = shape[*Animation]{
		view: func(a *Animation) Animation { return *a },
		from: func(a Animation) *Animation { return &a },
	}
)

func (s shape[T]) size(v T) (bytes int64) {
	for _, frame := range s.view(v).Frames {
		bytes += int64(len(frame.Pix))
	}
	return bytes
}

func (s shape[T]) codec(l Limits) *assets.Codec[T] {
	return &assets.Codec[T]{
		// With the limit in it, an entry cannot bring in a picture that a decoder would refuse.
		Version: fmt.Sprintf("images %d, %d pixels", cacheVersion, l.MaxPixels),
		Encode:  func(dst []byte, v T) ([]byte, error) { return appendFrames(dst, s.view(v)), nil },
		Decode: func(data []byte) (v T, err error) {
			a, err := readFrames(data, int64(l.MaxPixels))
			if err != nil {
				return v, err
			}
			return s.from(a), nil
		},
	}
}

// appendFrames writes the loop count and then, for each frame, its width, height
// and delay, all as varints, and its packed pixels.
func appendFrames(out []byte, a Animation) []byte {
	out = binary.AppendVarint(out, int64(a.LoopCount))
	for i, frame := range a.Frames {
		var delay time.Duration
		if a.Delays != nil {
			delay = a.Delays[i]
		}
		for _, n := range [...]int64{int64(frame.Rect.Dx()), int64(frame.Rect.Dy()), int64(delay)} {
			out = binary.AppendVarint(out, n)
		}
		out = packed.Append(out, frame.Pix, frame.Stride)
	}
	return out
}

func readFrames(data []byte, maxPixels int64) (a Animation, err error) {
	number := func() int64 {
		n, size := binary.Varint(data)
		if size <= 0 {
			err = packed.ErrCorrupt
			return 0
		}
		data = data[size:]
		return n
	}
	a.LoopCount = int(number())
	// Mipmaps together are at most twice their first level, which the limit bounds.
	for room := 2 * canvas.Limit(maxPixels); len(data) > 0 || len(a.Frames) == 0; {
		width, height, delay := number(), number(), number()
		if err != nil || canvas.Check(width, height, min(room, maxPixels)) != nil {
			return Animation{}, packed.ErrCorrupt
		}
		room -= width * height
		frame := pixels.Uncleared(int(width), int(height))
		if data, err = packed.Read(frame.Pix, data); err != nil {
			return Animation{}, err
		}
		a.Frames, a.Delays = append(a.Frames, frame), append(a.Delays, time.Duration(delay))
	}
	return a, nil
}
