package datasource

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
)

// maxZstdWindows bounds the sum of the windows that one entry makes the decoder
// allocate. Windows that double from the smallest to the largest stay within it.
const maxZstdWindows = 2 * maxZstdWindow

var errZstdWindows = fmt.Errorf("%w: the entry's zstd frames ask for ever larger windows, and the limit for their sum is %d bytes", ErrTooLarge, maxZstdWindows)

// zstdFrames passes a zstd stream on unchanged, and looks at each frame's header on the way
// (RFC 8878, 3.1). The decoder allocates a new window for every frame that is wider than those before it.
type zstdFrames struct {
	input *bufio.Reader

	left                 int64 // before the next header
	inFrame, hasChecksum bool
	widest, allocated    uint64
}

func (z *zstdFrames) Read(p []byte) (n int, err error) {
	if z.left == 0 && z.inFrame {
		err = z.enterBlock()
	} else if z.left == 0 {
		err = z.enterFrame()
	}
	if err != nil {
		return 0, err
	}
	n, err = z.input.Read(p[:min(int64(len(p)), z.left)])
	z.left -= int64(n)
	return n, err
}

func (z *zstdFrames) enterFrame() error {
	start, err := z.input.Peek(zstd.HeaderMaxSize)
	if len(start) == 0 || err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	var h zstd.Header
	if err := h.Decode(start); errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("a zstd frame's header is cut short") // the decoder would take that error for the end
	} else if err != nil {
		return err
	}
	window := h.WindowSize
	if h.SingleSegment {
		window = h.FrameContentSize
	}
	if window > maxZstdWindow {
		return zstd.ErrWindowSizeExceeded
	} else if window > z.widest {
		if z.allocated+window > maxZstdWindows {
			return errZstdWindows
		}
		z.widest, z.allocated = window, z.allocated+window
	}
	z.left, z.inFrame, z.hasChecksum = int64(h.HeaderSize)+int64(h.SkippableSize), !h.Skippable, h.HasCheckSum
	return nil
}

func (z *zstdFrames) enterBlock() error {
	const headerSize, checksumSize, runLength = 3, 4, 1
	b, err := z.input.Peek(headerSize)
	if err != nil {
		return err
	}
	header := int64(b[0]) | int64(b[1])<<8 | int64(b[2])<<16
	last, kind, size := header&1 != 0, header>>1&3, header>>3
	if kind == runLength {
		size = 1
	}
	if z.left, z.inFrame = headerSize+size, !last; last && z.hasChecksum {
		z.left += checksumSize
	}
	return nil
}
