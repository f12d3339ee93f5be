package gif

import (
	"bytes"
	"compress/lzw"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

type pass struct{ first, step int }

var (
	plainPasses      = []pass{{0, 1}}
	interlacedPasses = []pass{{0, 8}, {4, 8}, {2, 4}, {1, 2}}
)

// A painter draws frames, reusing its buffers from one to the next.
type painter struct {
	codes   bytes.Buffer
	lzw     lzw.Reader
	indices []byte
}

// paint draws the part of f that lies within m. Data after the last pixel is ignored.
func (p *painter) paint(m *image.RGBA, f *frame) error {
	visible := f.bounds.Intersect(m.Rect)
	if visible.Empty() {
		return nil
	}
	if f.codeSize < 2 || f.codeSize > 8 {
		return fmt.Errorf("the LZW code size is %d, not 2 to 8", f.codeSize)
	}
	if f.palette == nil {
		return errors.New("there is no colour table")
	}
	p.codes.Reset()
	for b := f.blocks; len(b) > 0; {
		end := min(1+int(b[0]), len(b))
		p.codes.Write(b[1:end])
		b = b[end:]
	}
	p.lzw.Reset(&p.codes, lzw.LSB, f.codeSize)
	p.indices = slices.Grow(p.indices[:0], f.bounds.Dx())[:f.bounds.Dx()]

	colors := f.colors()
	passes := plainPasses
	if f.interlaced {
		passes = interlacedPasses
	}
	for _, pass := range passes {
		for y := f.bounds.Min.Y + pass.first; y < f.bounds.Max.Y; y += pass.step {
			if _, err := io.ReadFull(&p.lzw, p.indices); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
				return canvas.ErrCutShort
			} else if err != nil {
				return err
			}
			if y >= visible.Max.Y {
				continue
			}
			row := m.Pix[m.PixOffset(visible.Min.X, y):]
			for x, index := range p.indices[:visible.Dx()] {
				if c := colors[index]; c[3] != 0 {
					*(*[4]byte)(row[4*x:]) = c
				}
			}
		}
	}
	return nil
}

// colors returns the frame's palette. Indices past its end are transparent, as in browsers.
func (f *frame) colors() (colors [256][4]byte) {
	for i := range len(f.palette) / 3 {
		rgb := f.palette[3*i:]
		colors[i] = [4]byte{rgb[0], rgb[1], rgb[2], 0xff}
	}
	if f.hasTransparency {
		colors[f.transparentIndex] = [4]byte{}
	}
	return colors
}

func erase(m *image.RGBA, area image.Rectangle) {
	area = area.Intersect(m.Rect)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		clear(m.Pix[m.PixOffset(area.Min.X, y):][:4*area.Dx()])
	}
}
