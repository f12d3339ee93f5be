package flac

import "bytes"

// A numbering says where a frame's number puts it in the sound.
type numbering struct {
	origin int64 // the first frame's number
	unit   int64 // how many samples one more stands for: a frame's, or one; 0 if that is unknown
}

func (n numbering) start(number int64) int64 { return (number - n.origin) * n.unit }

// numbering goes by the first two of the frames.
func (d *decoder) numbering(frames []byte) numbering {
	if d.rest = frames; d.next() != nil {
		return numbering{}
	}
	first := d.header
	if d.next() != nil {
		return numbering{}
	}
	if size, step := int64(first.size), d.number-first.number; step == 1 || step == size {
		return numbering{first.number, size / step}
	}
	return numbering{}
}

// findFrame reads the first frame that starts between two offsets. Only a checksum
// tells one from samples that look like a header, so it gives up after a few of those.
func (d *decoder) findFrame(frames []byte, from, to int) (offset int, found bool) {
	for tries := 16; tries > 0; from++ {
		skip := bytes.IndexByte(frames[from:to], 0xff)
		if skip < 0 {
			break
		}
		if from += skip; d.FrameSize(frames[from:]) > 0 {
			if d.rest = frames[from:]; d.next() == nil {
				return from, true
			}
			tries--
		}
	}
	return 0, false
}
