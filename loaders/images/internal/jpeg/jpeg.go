// Package jpeg decodes JPEG pictures (ITU-T T.81) and turns them upright.
//
// Beyond what image/jpeg reads, it takes arithmetic coding, 12-bit samples, any
// sampling factors, frames without Huffman tables and files without an end marker.
// It interpolates halved chroma, as viewers do. It does not read the lossless and
// hierarchical processes. Its functions are safe for concurrent use.
//
// All the scans are found first, and then read side by side, a strip of the picture
// at a time. So even a progressive file never has all its coefficients in memory.
package jpeg

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const (
	markerTemporary    = 0x01
	markerFirstFrame   = 0xc0
	markerHuffman      = 0xc4
	markerConditioning = 0xcc
	markerLastFrame    = 0xcf
	markerFirstRestart = 0xd0
	markerStart        = 0xd8
	markerEnd          = 0xd9
	markerScan         = 0xda
	markerQuantization = 0xdb
	markerLines        = 0xdc
	markerInterval     = 0xdd
	markerJFIF         = 0xe0
	markerExif         = 0xe1
	markerAdobe        = 0xee
)

var errDamaged = errors.New("the compressed data is damaged")

func malformed(segment string) error { return fmt.Errorf("the %s is malformed", segment) }

// A decoder holds what the segments so far have said.
type decoder struct {
	ctx       context.Context
	rest      []byte
	maxPixels int64

	frame
	quantization    [4]*quantization
	huffman         [2][4]huffmanCodes // DC, then AC
	conditioning    [2][4]byte
	restartInterval int
	scans           []*scan
	unstuffed       []byte // the data of all the scans

	jfif, adobe    bool
	adobeTransform byte
	orientation    orientation
}

// Match reports whether data begins as a JPEG file does.
func Match(data []byte) bool { return bytes.HasPrefix(data, []byte("\xff\xd8\xff")) }

// Decode returns the picture, which is opaque. It shares out a large one through
// parallel, if that is not nil, and stops soon after ctx ends. It keeps no reference to data.
func Decode(ctx context.Context, data []byte, maxPixels int64, parallel Parallel) (*image.RGBA, error) {
	d, err := parse(ctx, data, maxPixels)
	if err != nil {
		return nil, fmt.Errorf("jpeg: %w", err)
	}
	m := d.newPicture()
	if err := d.render(m, parallel); err != nil {
		return nil, fmt.Errorf("jpeg: %w", err)
	}
	return m, nil
}

func parse(ctx context.Context, data []byte, maxPixels int64) (*decoder, error) {
	if !Match(data) {
		return nil, errors.New("not a JPEG file")
	}
	d := &decoder{ctx: ctx, rest: data[2:], maxPixels: maxPixels, conditioning: defaultConditioning}
	return d, d.readSegments()
}

// readSegments stops once the picture is whole, so it never needs the end marker.
func (d *decoder) readSegments() error {
	for !d.complete() {
		marker, ok := d.nextMarker()
		switch {
		case !ok:
			return canvas.ErrCutShort
		case marker == markerEnd && d.started(): // a progression need not send every bit
			return nil
		case marker == markerEnd:
			return errors.New("the file ends without a whole picture")
		case !hasSegment(marker):
			continue
		}
		if len(d.rest) < 2 || len(d.rest) < word(d.rest) {
			return canvas.ErrCutShort
		}
		end := max(word(d.rest), 2)
		segment := d.rest[2:end]
		d.rest = d.rest[end:]
		if err := d.readSegment(marker, segment); err != nil {
			return err
		}
	}
	return nil
}

func hasSegment(marker byte) bool {
	return marker != markerTemporary && (marker < markerFirstRestart || marker > markerEnd)
}

func word(b []byte) int { return int(binary.BigEndian.Uint16(b)) }

// nextMarker moves past the next marker, and any stray bytes before it.
func (d *decoder) nextMarker() (byte, bool) {
	for i := 1; i < len(d.rest); i++ {
		if marker := d.rest[i]; d.rest[i-1] == 0xff && marker != 0 && marker != 0xff {
			d.rest = d.rest[i+1:]
			return marker, true
		}
	}
	return 0, false
}

func (d *decoder) readSegment(marker byte, segment []byte) error {
	switch marker {
	case markerScan:
		return d.readScan(segment)
	case markerHuffman:
		return readHuffmanCodes(&d.huffman, segment)
	case markerQuantization:
		return d.readQuantization(segment)
	case markerConditioning:
		for ; len(segment) >= 2; segment = segment[2:] {
			d.conditioning[segment[0]>>4&1][segment[0]&3] = segment[1]
		}
	case markerInterval:
		if len(segment) < 2 {
			return malformed("restart interval")
		}
		d.restartInterval = word(segment)
	case markerJFIF:
		d.jfif = d.jfif || bytes.HasPrefix(segment, []byte("JFIF\x00"))
	case markerExif:
		if d.orientation == 0 {
			d.orientation = exifOrientation(segment)
		}
	case markerAdobe:
		if len(segment) >= 12 && bytes.HasPrefix(segment, []byte("Adobe")) {
			d.adobe, d.adobeTransform = true, segment[11]
		}
	default:
		if marker >= markerFirstFrame && marker <= markerLastFrame {
			return d.readFrame(marker, segment)
		}
	}
	return nil
}

func (d *decoder) readQuantization(segment []byte) error {
	for len(segment) > 0 {
		width, id := int(segment[0]>>4)+1, segment[0]&15
		if width > 2 || id > 3 || len(segment) < 1+width*blockSize {
			return malformed("quantization table")
		}
		var table [blockSize]uint16
		for k, at := range zigzag {
			if table[at] = uint16(segment[1+k]); width == 2 {
				table[at] = uint16(word(segment[1+2*k:]))
			}
		}
		d.quantization[id], segment = &quantization{steps: table}, segment[1+width*blockSize:]
	}
	return nil
}
