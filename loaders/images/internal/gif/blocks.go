package gif

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/larder-go/larder/loaders/internal/canvas"
)

const (
	blockExtension = 0x21
	blockImage     = 0x2c
	blockTrailer   = 0x3b

	labelLastGraphic = 0x7f
	labelControl     = 0xf9
	labelApplication = 0xff

	disposeToBackground = 2
	disposeToPrevious   = 3
)

// control is what a graphic control extension says of the next frame.
type control struct {
	delay            time.Duration
	disposal         byte
	hasTransparency  bool
	transparentIndex byte
}

// A frame is one image of the file, still compressed.
type frame struct {
	control
	bounds     image.Rectangle
	interlaced bool
	palette    []byte
	codeSize   int
	blocks     []byte // length-prefixed
}

// A reader walks a file's blocks. A copy carries on independently.
type reader struct {
	rest          []byte
	short         bool // a read passed the end
	width, height int
	palette       []byte
	loopCount     int
}

func word(b []byte) int { return int(binary.LittleEndian.Uint16(b)) }

func newReader(data []byte) (reader, error) {
	if !Match(data) {
		return reader{}, errors.New("not a GIF file")
	}
	r := reader{rest: data[6:], loopCount: -1}
	screen := r.take(7)
	r.width, r.height = word(screen), word(screen[2:])
	r.palette = r.colorTable(screen[4], nil)
	if r.short {
		return r, canvas.ErrCutShort
	}
	return r, nil
}

// take returns the next n bytes, or zeros once the file has ended.
func (r *reader) take(n int) []byte {
	if len(r.rest) < n {
		r.rest, r.short = nil, true
		return make([]byte, n)
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) colorTable(flags byte, otherwise []byte) []byte {
	if flags&0x80 == 0 {
		return otherwise
	}
	return r.take(3 * 2 << (flags & 7))
}

// subBlocks passes a chain of length-prefixed blocks, and returns as much of it as there is.
func (r *reader) subBlocks() []byte {
	start := r.rest
	for n := r.take(1)[0]; n > 0; n = r.take(1)[0] {
		r.take(int(n))
	}
	return start[:len(start)-len(r.rest)]
}

// next returns the next frame. A missing trailer ends the file as well as a real one.
func (r *reader) next() (f frame, ok bool, err error) {
	for len(r.rest) > 0 {
		switch kind := r.take(1)[0]; kind {
		case 0: // a stray terminator, which some encoders leave
		case blockTrailer:
			r.rest = nil
		case blockExtension:
			if r.extension(&f.control); r.short {
				return f, false, canvas.ErrCutShort
			}
		case blockImage:
			d := r.take(9)
			f.bounds = image.Rect(0, 0, word(d[4:]), word(d[6:])).Add(image.Pt(word(d), word(d[2:])))
			f.interlaced = d[8]&0x40 != 0
			f.palette = r.colorTable(d[8], r.palette)
			f.codeSize = int(r.take(1)[0])
			if r.short {
				return f, false, canvas.ErrCutShort
			}
			f.blocks = r.subBlocks() // if they are cut short, drawing finds out
			return f, true, nil
		default:
			return f, false, fmt.Errorf("unknown block type %#02x", kind)
		}
	}
	return f, false, nil
}

func (r *reader) extension(c *control) {
	label := r.take(1)[0]
	b := r.subBlocks()
	switch {
	case label <= labelLastGraphic: // plain text is not drawn, but the control before it was its own
		*c = control{}
	case label == labelControl && len(b) >= 5:
		*c = control{
			delay:            time.Duration(word(b[2:])) * 10 * time.Millisecond,
			disposal:         b[1] >> 2 & 7,
			hasTransparency:  b[1]&1 != 0,
			transparentIndex: b[4],
		}
		if c.disposal == 4 { // some encoders set the third bit for the third method
			c.disposal = disposeToPrevious
		}
	case label == labelApplication && len(b) >= 16:
		if name := string(b[:14]); name == "\x0bNETSCAPE2.0\x03\x01" || name == "\x0bANIMEXTS1.0\x03\x01" {
			r.loopCount = word(b[14:])
		}
	}
}
