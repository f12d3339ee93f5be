package jpeg

import (
	"bytes"

	"github.com/larder-go/larder/loaders/internal/canvas"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// intervals are a scan's data, cut at its restart markers, without those and
// without the zero that follows each 0xff.
type intervals struct {
	unstuffed    []byte // goes on for at least windowSize bytes of any content
	ends         []int
	unitsInEach  int
	lacksAMarker bool // at its end
}

func (v *intervals) bounds(interval int) (from, to int) {
	if interval > 0 {
		from = v.ends[interval-1]
	}
	return from, v.ends[interval]
}

func (v *intervals) endsFile(interval int) bool { return v.lacksAMarker && interval == len(v.ends)-1 }

// readIntervals moves past a scan's data.
func (d *decoder) readIntervals(s *scan) error {
	if d.unstuffed == nil {
		d.unstuffed = pixels.Bytes(len(d.rest) + windowSize)
	}
	units := s.across * s.down
	if s.unstuffed, s.unitsInEach = d.unstuffed, d.restartInterval; s.unitsInEach == 0 {
		s.unitsInEach = units
	}
	for number := 0; ; number++ {
		if err := d.unstuff(); err != nil {
			return err
		}
		s.ends, s.lacksAMarker = append(s.ends, len(s.unstuffed)-len(d.unstuffed)), len(d.rest) == 0
		if units -= s.unitsInEach; units <= 0 {
			return nil
		}
		if marker, ok := d.nextMarker(); !ok {
			return canvas.ErrCutShort
		} else if int(marker) != markerFirstRestart+number%8 {
			return errDamaged
		}
	}
}

// unstuff moves the data before the next marker, or the end, from d.rest to d.unstuffed.
func (d *decoder) unstuff() error {
	const stint = 64 << 10 // bytes between looks at the context
	in, out := d.rest, d.unstuffed
	for nextLook := len(in); len(in) > 0; {
		if len(in) <= nextLook {
			if err := d.ctx.Err(); err != nil {
				return err
			}
			nextLook = len(in) - stint
		}
		plain := bytes.IndexByte(in, 0xff)
		if plain < 0 {
			plain = len(in)
		}
		in, out = in[plain:], out[copy(out, in[:plain]):]
		for len(in) > 1 && in[1] == 0xff { // fill bytes
			in = in[1:]
		}
		if len(in) < 2 {
			in = nil
		} else if in[1] == 0 {
			out[0] = 0xff
			in, out = in[2:], out[1:]
		} else {
			break
		}
	}
	d.rest, d.unstuffed = in, out
	return nil
}
