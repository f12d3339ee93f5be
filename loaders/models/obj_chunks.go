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
	onward      string // text and all that follows, so that its last fields have whole windows
	line        int    // the first one's number
	lines       int
	before, has objCounts
	// Reading vertices jumps over the long runs of faces, and reading faces over those of vertices.
	faceRuns, vertexRuns []objRun
	// facesAfter counts the faces in the next chunks that have nothing to send them to another part.
	facesAfter int
}

type objRun struct {
	start, end, lines int
	has               objCounts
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
	whole = objChunk{text: text, onward: text, line: 1}
	for text != "" {
		end := len(text)
		if end > chunkSize {
			lineStart := strings.LastIndexByte(text[:chunkSize], '\n') + 1
			size, _ := measureStatement(text[lineStart:])
			end = lineStart + size
		}
		chunks, text = append(chunks, objChunk{text: text[:end], onward: text}), text[end:]
	}
	err = r.c.Parallel(len(chunks), func(i int) error {
		if !decoded && !isPlainUTF8(chunks[i].text) {
			return errNeedsDecoding
		}
		chunks[i].countStatements()
		return nil
	})
	line := whole.line
	for i := range chunks {
		chunks[i].before, chunks[i].line = whole.has, line
		whole.has, line = whole.has.plus(chunks[i].has), line+chunks[i].lines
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

func (c *objChunk) countStatements() {
	var run objRun
	for text := c.text; run.end < len(text); {
		size, lines := measureStatement(text[run.end:])
		kind := plainKind(text[run.end:])
		if kind == otherStatement {
			kind = kindOf(text[run.end:][:size])
		}
		if (kind == faceStatement) != (run.has.faces > 0) || (kind == otherStatement) != (run.has.others > 0) {
			c.addRun(run)
			run = objRun{start: run.end, end: run.end}
		}
		run.has.count(kind)
		run.end, run.lines = run.end+size, run.lines+lines
	}
	c.addRun(run)
}

func (c *objChunk) addRun(run objRun) {
	const worthAJump = 1 << 10
	c.has, c.lines = c.has.plus(run.has), c.lines+run.lines
	switch {
	case run.end-run.start < worthAJump:
	case run.has.faces > 0:
		c.faceRuns = append(c.faceRuns, run)
	case run.has.vertices() > 0:
		c.vertexRuns = append(c.vertexRuns, run)
	}
}
