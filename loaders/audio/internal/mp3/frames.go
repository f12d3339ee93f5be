package mp3

import (
	"bytes"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// mostFrameSize is that of free format at 640 kbit/s and 8000 Hz, the most that encoders offer.
const mostFrameSize = 5761

// unmeasured stands for a free-format size that is still to be found.
const unmeasured = -1

// A cursor walks the runs of frames in a file, past whatever lies between them.
type cursor struct {
	rest     []byte
	first    header // of the current run
	freeSize int    // of the file's unpadded frames, if their format is free
}

// step returns the run's next frame, or nil.
func (c *cursor) step() []byte {
	if len(c.rest) < headerSize {
		return nil
	}
	h := headerOf(c.rest)
	if !h.valid() || !h.sameStream(c.first) || h.freeFormat() && c.freeSize == 0 {
		return nil
	}
	size := h.frameSize(c.freeSize)
	if _, sideEnd := h.sideSpan(); size < sideEnd || size > len(c.rest) {
		return nil
	}
	frame := c.rest[:size]
	c.rest = c.rest[size:]
	return frame
}

// next returns the file's next frame, or nil, and whether it starts another run.
func (c *cursor) next() (frame []byte, afterGap bool) {
	if frame := c.step(); frame != nil {
		return frame, false
	}
	*c = findRun(pcm.SkipID3(c.rest), c.freeSize)
	return c.step(), true
}

// findRun skips to the next frame that its successors confirm, since a tag's
// picture holds many a pair of bytes that looks like a header. Without one, rest is nil.
// Free format has one size throughout a file, so only the first run's is unmeasured.
func findRun(data []byte, freeSize int) cursor {
	// Sizing a free-format frame takes a search, so the work is held in step with the bytes passed.
	patience := 8 * mostFrameSize
	for {
		at := bytes.IndexByte(data, 0xff)
		if at < 0 || len(data)-at < headerSize {
			return cursor{}
		}
		data, patience = data[at:], patience+at+1
		c := cursor{rest: data, first: headerOf(data), freeSize: max(freeSize, 0)}
		if freeSize == unmeasured && c.first.valid() && c.first.freeFormat() && patience >= mostFrameSize {
			c.freeSize, patience = measureFree(c), patience-mostFrameSize
		}
		if c.first.valid() && c.startsRun() {
			return c
		}
		data = data[1:]
	}
}

func (c cursor) startsRun() bool {
	wanted := 3
	if c.first.freeFormat() {
		wanted++ // the second was searched for, and so proves little
	}
	for n := range wanted {
		if c.step() == nil {
			return n > 0 && (len(c.rest) == 0 || startsTag(c.rest))
		}
	}
	return true
}

// measureFree returns the frame size with which a free-format run starts at c, or 0.
func measureFree(c cursor) int {
	_, sideEnd := c.first.sideSpan()
	for at := sideEnd + 1; at <= min(mostFrameSize, len(c.rest)-headerSize); at++ {
		if h := headerOf(c.rest[at:]); h.sameStream(c.first) && h.freeFormat() {
			if c.freeSize = at - c.first.padding(); c.startsRun() {
				return c.freeSize
			}
		}
	}
	return 0
}
