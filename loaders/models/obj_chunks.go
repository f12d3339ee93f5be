package models

import (
	"errors"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/larder-go/larder/internal/textenc"
)

// chunkSize is in bytes: a fraction of a millisecond's work.
const chunkSize = 256 << 10

// An objChunk is whole statements that can be read apart from the others.
type objChunk struct {
	text        string
	line        int // the first one's number
	before, has objCounts
	// facesAfter counts the faces in the next chunks that have nothing to send them to another part.
	facesAfter int
}

type objCounts struct{ positions, texCoords, normals, faces, others int }

func (c *objCounts) count(kind statementKind) {
	switch kind {
	case positionStatement:
		c.positions++
	case texCoordStatement:
		c.texCoords++
	case normalStatement:
		c.normals++
	case faceStatement:
		c.faces++
	default:
		c.others++
	}
}

func (c objCounts) plus(d objCounts) objCounts {
	return objCounts{c.positions + d.positions, c.texCoords + d.texCoords, c.normals + d.normals, c.faces + d.faces, c.others + d.others}
}

func (c objCounts) vertices() int { return c.positions + c.texCoords + c.normals }

// byField is in the order of a corner's indices.
func (c objCounts) byField() [3]int { return [3]int{c.positions, c.texCoords, c.normals} }

var errNeedsDecoding = errors.New("the text is not plain UTF-8")

// divide returns a file as one chunk, and as many. Most files need no decoding, and the chunks can tell that sooner.
func (r *objReader) divide(data []byte) (whole objChunk, chunks []objChunk, err error) {
	// The bytes do not change while the loader runs, and nameIn copies whatever outlives it.
	asText := func(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
	if whole, chunks, err = r.survey(asText(data), false); !errors.Is(err, errNeedsDecoding) {
		return whole, chunks, err
	}
	decoded, err := textenc.Decode(data)
	if err != nil {
		return whole, nil, err
	}
	textenc.WarnOfCodePage(data, r.c.Warn)
	return r.survey(asText(decoded), true)
}

// survey cuts text into chunks and counts their statements, which is far quicker than reading them.
func (r *objReader) survey(text string, decoded bool) (whole objChunk, chunks []objChunk, err error) {
	whole = objChunk{text: text, line: 1}
	for text != "" {
		end := len(text)
		if end > chunkSize {
			lineStart := strings.LastIndexByte(text[:chunkSize], '\n') + 1
			size, _ := measureStatement(text[lineStart:])
			end = lineStart + size
		}
		chunks, text = append(chunks, objChunk{text: text[:end]}), text[end:]
	}
	lines := make([]int, len(chunks))
	err = r.c.Parallel(len(chunks), func(i int) error {
		if !decoded && !isPlainUTF8(chunks[i].text) {
			return errNeedsDecoding
		}
		chunks[i].has, lines[i] = countStatements(chunks[i].text)
		return nil
	})
	line := whole.line
	for i := range chunks {
		chunks[i].before, chunks[i].line = whole.has, line
		whole.has, line = whole.has.plus(chunks[i].has), line+lines[i]
	}
	for i := len(chunks) - 1; i > 0; i-- {
		if c := &chunks[i]; c.has.others == 0 {
			chunks[i-1].facesAfter = c.has.faces + c.facesAfter
		}
	}
	return whole, chunks, err
}

// isPlainUTF8 reports whether [textenc.Decode] would at most drop a carriage return before each line feed.
func isPlainUTF8(text string) bool {
	if strings.HasPrefix(text, "\ufeff") || strings.IndexByte(text, 0) >= 0 || !utf8.ValidString(text) {
		return false
	}
	for {
		i := strings.IndexByte(text, '\r')
		if i < 0 || byteAt(text, i+1) != '\n' {
			return i < 0
		}
		text = text[i+2:]
	}
}

func countStatements(text string) (has objCounts, lines int) {
	for text != "" {
		size, n := measureStatement(text)
		has.count(kindOf(text[:size]))
		text, lines = text[size:], lines+n
	}
	return has, lines
}
