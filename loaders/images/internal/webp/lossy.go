package webp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"golang.org/x/image/vp8"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

func decodeLossy(bitstream, alpha []byte, checkSize func(width, height int) error) (*image.NRGBA, error) {
	d := vp8.NewDecoder()
	d.Init(bytes.NewReader(bitstream), len(bitstream))
	header, err := d.DecodeFrameHeader()
	if err != nil {
		return nil, err
	}
	if err := checkSize(header.Width, header.Height); err != nil {
		return nil, err
	}
	planes, err := d.DecodeFrame()
	if err != nil {
		return nil, err
	}
	m := toRGB(planes)
	if len(alpha) > 0 {
		if err := applyAlpha(m, alpha); err != nil {
			return nil, fmt.Errorf("alpha channel: %w", err)
		}
	}
	return m, nil
}

// toRGB converts from BT.601 video range. Each chroma value is interpolated
// from the four nearest samples, weighted 9:3:3:1.
func toRGB(p *image.YCbCr) *image.NRGBA {
	width, height := p.Rect.Dx(), p.Rect.Dy()
	m := canvas.New(width, height)
	// neighbour is the second nearest chroma sample to luma position i of n.
	neighbour := func(i, n int) int { return min(max(i/2+i&1*2-1, 0), (n-1)/2) }
	for y := range height {
		near, far := y/2*p.CStride, neighbour(y, height)*p.CStride
		row := canvas.Row(m, y)
		for x, luma := range p.Y[y*p.YStride:][:width] {
			a, b := x/2, neighbour(x, width)
			chroma := func(c []byte) int {
				return (9*int(c[near+a]) + 3*(int(c[near+b])+int(c[far+a])) + int(c[far+b]) + 8) >> 4
			}
			// Factors are in 14-bit fixed point, and sums keep 6 bits of fraction.
			l, cb, cr := int(luma)*19077>>8, chroma(p.Cb), chroma(p.Cr)
			*(*[4]byte)(row[4*x:]) = [4]byte{
				clamp((l + cr*26149>>8 - 14234) >> 6),
				clamp((l - cb*6419>>8 - cr*13320>>8 + 8708) >> 6),
				clamp((l + cb*33050>>8 - 17685) >> 6),
				0xff,
			}
		}
	}
	return m
}

func clamp(v int) byte { return byte(min(max(v, 0), 0xff)) }

const (
	filterNone = iota
	filterHorizontal
	filterVertical
	filterGradient
)

// applyAlpha sets m's alpha channel from an ALPH chunk.
func applyAlpha(m *image.NRGBA, chunk []byte) error {
	const raw, lossless = 0, 1
	width, height := m.Rect.Dx(), m.Rect.Dy()
	filter, values, step := chunk[0]>>2&3, chunk[1:], 1
	switch chunk[0] & 3 {
	case raw:
		if len(values) < width*height {
			return canvas.ErrCutShort
		}
	case lossless: // the green channel of a lossless picture without its header
		header := binary.LittleEndian.AppendUint32([]byte{0x2f}, uint32(width-1)|uint32(height-1)<<14)
		green, err := decodeVP8L(append(header, values...))
		if err != nil {
			return err
		}
		values, step = green.Pix[1:], 4
	default:
		return errors.New("unknown compression method")
	}
	pix := m.Pix
	for y := range height {
		for x := range width {
			at := y*m.Stride + 4*x + 3
			var predicted byte
			switch {
			case filter == filterNone, x == 0 && y == 0:
			case y == 0, x > 0 && filter == filterHorizontal:
				predicted = pix[at-4]
			case x > 0 && filter == filterGradient:
				predicted = clamp(int(pix[at-4]) + int(pix[at-m.Stride]) - int(pix[at-m.Stride-4]))
			default:
				predicted = pix[at-m.Stride]
			}
			pix[at] = predicted + values[(y*width+x)*step]
		}
	}
	return nil
}
