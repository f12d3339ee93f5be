// Package wav reads WAV files in their RIFF, RIFX and RF64 forms.
package wav

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

const (
	fileHeaderSize  = 12
	chunkHeaderSize = 8
	// A writer that cannot seek back declares a length of zero, or one near 2 or 4 GiB.
	leastPlaceholder = 0x7f000000
)

// chunks is what a file holds that matters here.
type chunks struct {
	order     binary.ByteOrder
	format    []byte
	data      []byte
	foundData bool
	unsized   bool  // whether the data chunk's length was left unset
	missing   int64 // bytes that the data chunk declares but lacks
	frames    int64 // from the fact chunk; 0 if there is none
	markChunks
}

// Match reports whether data begins as a WAV file does.
func Match(data []byte) bool {
	if len(data) < fileHeaderSize || string(data[8:12]) != "WAVE" {
		return false
	}
	form := string(data[:4])
	return form == "RIFF" || form == "RIFX" || form == "RF64" || form == "BW64"
}

// Open reads the headers of a file that [Match] accepts.
func Open(data []byte) (pcm.Stream, error) {
	c := findChunks(data)
	switch {
	case c.format == nil && c.foundData:
		return pcm.Stream{}, errors.New("there is no fmt chunk")
	case !c.foundData:
		return pcm.Stream{}, fmt.Errorf("%w: there is no data chunk", pcm.ErrCutShort)
	}
	f, err := parseFormat(c.format, c.order)
	if err != nil {
		return pcm.Stream{}, err
	}
	if n := len(c.data); c.unsized && f.blockSize == 1 && n > 0 && n%2 == 0 && c.data[n-1] == 0 {
		c.data = c.data[:n-1] // the padding, which would play as a click at full scale
	}
	s, err := f.open(c.data, c.frames)
	s.Marks = c.marks(c.order)
	if err != nil || c.missing == 0 {
		return s, err
	}
	if s.Frames == 0 {
		return s, fmt.Errorf("%w before its first sample", pcm.ErrCutShort)
	}
	s.Warning = fmt.Sprintf("the file is cut short: %d bytes of samples are missing", c.missing)
	return s, nil
}

// findChunks ignores the length in the file's header, which is often wrong.
func findChunks(file []byte) chunks {
	c := chunks{order: binary.LittleEndian}
	if file[3] == 'X' {
		c.order = binary.BigEndian
	}
	var longDataSize, longFrames int64
	for rest := file[fileHeaderSize:]; len(rest) >= chunkHeaderSize; {
		name, size := string(rest[:4]), int64(c.order.Uint32(rest[4:]))
		rest = rest[chunkHeaderSize:]
		if name == "data" && !c.foundData {
			size = c.dataSize(size, longDataSize, rest)
		}
		body := rest[:min(size, int64(len(rest)))]
		rest = rest[len(body):]
		switch {
		case name == "fmt " && c.format == nil:
			c.format = body
		case name == "data" && !c.foundData:
			c.data, c.foundData, c.missing = body, true, size-int64(len(body))
		case name == "fact" && len(body) >= 4:
			if c.frames = int64(c.order.Uint32(body)); c.frames == 0xffffffff {
				c.frames = longFrames
			}
		case name == "ds64" && len(body) >= 16:
			longDataSize = int64(c.order.Uint64(body[8:]))
			if len(body) >= 24 {
				longFrames = int64(c.order.Uint64(body[16:]))
			}
		default:
			c.noteMarks(name, body)
		}
		// An odd chunk is followed by a padding byte, unless its writer forgot.
		if size%2 == 1 && len(rest) > 0 && (rest[0] == 0 || c.startsWithChunk(rest[1:]) || !isChunkName(rest)) {
			rest = rest[1:]
		}
	}
	return c
}

// dataSize returns the length of the samples at the start of rest.
func (c *chunks) dataSize(declared, long int64, rest []byte) int64 {
	switch {
	case declared == 0xffffffff && long > 0:
		return long
	case declared == 0 && !c.startsWithChunk(rest), declared >= leastPlaceholder && declared > int64(len(rest)):
		c.unsized = true
		return int64(len(rest))
	}
	return declared
}

func (c *chunks) startsWithChunk(b []byte) bool {
	return isChunkName(b) && int64(c.order.Uint32(b[4:])) <= int64(len(b)-chunkHeaderSize)
}

func isChunkName(b []byte) bool {
	if len(b) < chunkHeaderSize {
		return false
	}
	for _, letter := range b[:4] {
		if letter < ' ' || letter > '~' {
			return false
		}
	}
	return true
}
