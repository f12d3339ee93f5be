// Package webp decodes WebP pictures, lossy and lossless; of an animation, the first frame.
// It reads the container and converts colours itself, because x/image/webp refuses
// animations and takes a lossy picture's video-range levels for full-range ones.
// Its functions are safe for concurrent use.
package webp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"

	"golang.org/x/image/vp8l"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const (
	fileHeaderSize  = 12
	chunkHeaderSize = 8
	frameHeaderSize = 16 // of an ANMF chunk
)

// layout is where a file's first picture lies, and its data.
type layout struct {
	screen    image.Rectangle // empty unless the file is extended
	place     image.Rectangle // the picture's part of the screen
	alpha     []byte
	bitstream []byte
	lossless  bool
}

// Match reports whether data begins as a WebP file does.
func Match(data []byte) bool {
	return len(data) >= fileHeaderSize && string(data[:4]) == "RIFF" && string(data[8:12]) == "WEBP"
}

// Decode returns the picture as an *image.NRGBA. It keeps no reference to data.
func Decode(data []byte, maxPixels int64) (image.Image, error) {
	m, err := decode(data, maxPixels)
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		err = canvas.ErrCutShort
	}
	if err != nil {
		return nil, fmt.Errorf("webp: %w", err)
	}
	return m, nil
}

func decode(data []byte, maxPixels int64) (*image.NRGBA, error) {
	if !Match(data) {
		return nil, errors.New("not a WebP file")
	}
	l, err := findPicture(data[fileHeaderSize:], maxPixels)
	if err != nil {
		return nil, err
	}
	checkSize := func(width, height int) error {
		if !l.place.Empty() && l.place.Size() != image.Pt(width, height) {
			return fmt.Errorf("the picture is %dx%d, but its container says %dx%d", width, height, l.place.Dx(), l.place.Dy())
		}
		return canvas.Check(int64(width), int64(height), maxPixels)
	}
	var m *image.NRGBA
	if l.lossless {
		m, err = decodeLossless(l.bitstream, checkSize)
	} else {
		m, err = decodeLossy(l.bitstream, l.alpha, checkSize)
	}
	if err != nil || l.place == l.screen {
		return m, err
	}
	whole := image.NewNRGBA(l.screen)
	for y := range l.place.Dy() {
		copy(canvas.Row(whole, l.place.Min.Y+y)[4*l.place.Min.X:], canvas.Row(m, y))
	}
	return whole, nil
}

func findPicture(chunks []byte, maxPixels int64) (l layout, err error) {
	for len(chunks) >= chunkHeaderSize {
		name, size := string(chunks[:4]), binary.LittleEndian.Uint32(chunks[4:])
		chunks = chunks[chunkHeaderSize:]
		if int64(size) > int64(len(chunks)) {
			break
		}
		body := chunks[:size]
		chunks = chunks[min(len(body)+len(body)&1, len(chunks)):]
		switch name {
		case "VP8X":
			if len(body) < 10 {
				return l, errors.New("the VP8X chunk is too short")
			}
			l.screen = rectangle(body[4:])
			l.place = l.screen
			if err := canvas.Check(int64(l.screen.Dx()), int64(l.screen.Dy()), maxPixels); err != nil {
				return l, err
			}
		case "ANMF":
			if len(body) < frameHeaderSize {
				return l, errors.New("the ANMF chunk is too short")
			}
			l.place = rectangle(body[6:]).Add(image.Pt(2*uint24(body), 2*uint24(body[3:])))
			if !l.place.In(l.screen) {
				return l, errors.New("the first frame lies outside the canvas")
			}
			chunks = body[frameHeaderSize:]
		case "ALPH":
			l.alpha = body
		case "VP8 ", "VP8L":
			l.bitstream, l.lossless = body, name == "VP8L"
			return l, nil
		}
	}
	return l, canvas.ErrCutShort
}

func uint24(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }

func rectangle(b []byte) image.Rectangle { return image.Rect(0, 0, uint24(b)+1, uint24(b[3:])+1) }

func decodeLossless(bitstream []byte, checkSize func(width, height int) error) (*image.NRGBA, error) {
	config, err := vp8l.DecodeConfig(bytes.NewReader(bitstream))
	if err != nil {
		return nil, err
	}
	if err := checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	return decodeVP8L(bitstream)
}

func decodeVP8L(bitstream []byte) (*image.NRGBA, error) {
	decoded, err := vp8l.Decode(bytes.NewReader(bitstream))
	if err != nil {
		return nil, err
	}
	m, ok := decoded.(*image.NRGBA)
	if !ok {
		return nil, fmt.Errorf("the lossless decoder returned a %T", decoded)
	}
	return m, nil
}
