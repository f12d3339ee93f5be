package wav

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// markChunks are the bodies of the chunks that point out places in the sound.
type markChunks struct{ sampler, cues, labels []byte }

func (m *markChunks) noteMarks(name string, body []byte) {
	switch {
	case name == "smpl":
		m.sampler = body
	case name == "cue ":
		m.cues = body
	case name == "LIST" && bytes.HasPrefix(body, []byte("adtl")):
		m.labels = body[4:]
	}
}

func (m *markChunks) marks(order binary.ByteOrder) (marks pcm.Marks) {
	const recordSize = 24 // of a loop and of a cue
	records := func(chunk []byte, countAt, firstAt int) []byte {
		if len(chunk) < firstAt {
			return nil
		}
		declared, held := int64(order.Uint32(chunk[countAt:])), int64((len(chunk)-firstAt)/recordSize)
		if held < declared {
			marks.Doubt = "a chunk holds fewer loops or cues than it declares"
		}
		return chunk[firstAt:][:recordSize*min(declared, held)]
	}
	for loop := range slices.Chunk(records(m.sampler, 28, 36), recordSize) {
		if order.Uint32(loop[4:]) != 0 {
			marks.Doubt = "a loop that runs backwards, or to and fro, is given as a forward one"
		}
		// The chunk names the last frame that is played.
		marks.Loops = append(marks.Loops, pcm.Loop{Start: int64(order.Uint32(loop[8:])), End: int64(order.Uint32(loop[12:])) + 1})
	}
	names := m.names(order)
	for cue := range slices.Chunk(records(m.cues, 0, 4), recordSize) {
		id := order.Uint32(cue)
		marks.Cues = append(marks.Cues, pcm.Cue{Frame: int64(order.Uint32(cue[20:])), Name: names[id]})
		delete(names, id) // or a file could have one long name stored many times
	}
	return marks
}

// names returns the labels by their cues' numbers.
func (m *markChunks) names(order binary.ByteOrder) map[uint32]string {
	if m.labels == nil {
		return nil
	}
	names := map[uint32]string{}
	for rest := m.labels; len(rest) >= chunkHeaderSize; {
		body := rest[chunkHeaderSize:]
		body = body[:min(int64(order.Uint32(rest[4:])), int64(len(body)))]
		if string(rest[:4]) == "labl" && len(body) >= 4 {
			text, _, _ := bytes.Cut(body[4:], []byte{0})
			names[order.Uint32(body)] = labelText(text)
		}
		rest = rest[min(chunkHeaderSize+len(body)+len(body)%2, len(rest)):]
	}
	return names
}

// labelText takes what is not UTF-8 for Latin-1, the format's default.
func labelText(text []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	var converted []byte
	for _, b := range text {
		converted = utf8.AppendRune(converted, rune(b))
	}
	return string(converted)
}
