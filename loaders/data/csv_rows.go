package data

import (
	"fmt"
	"io"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
)

// row is one record of a file.
type row struct {
	line, number int      // number counts rows from 1, empty ones too
	cells        []string // without the empty ones at its end
	width        int      // with them
	bare         bool     // its line holds nothing, not even a separator
	tight        bool     // text follows one of its separators with no space between
}

// names reports whether the row has text in a column.
func (r row) names(column int) bool { return column < len(r.cells) && r.cells[column] != "" }

// rowReader splits CSV text. encoding/csv cannot serve: it either refuses the
// quote in 5" nail or lets an unclosed one swallow the rest of the file, and
// its trimming of spaces drops the empty cells between tabs.
type rowReader struct {
	rest      string
	separator byte
	verbatim  bool
	line      int // that rest begins on
	count     int // of rows read
	cells     int
	maxCells  int
}

// next returns the next row that is not empty, or io.EOF.
func (r *rowReader) next() (row, error) {
	for {
		if out, err := r.record(); err != nil || len(out.cells) > 0 {
			return out, err
		}
	}
}

// record returns the next row, or io.EOF.
func (r *rowReader) record() (row, error) {
	if r.rest == "" {
		return row{}, io.EOF
	}
	r.count++
	out, start := row{line: r.line, number: r.count}, r.rest
	for more := true; more; out.width++ {
		if r.cells++; r.cells > r.maxCells {
			return out, tooManyCells(r.line, r.maxCells)
		}
		cell, err := r.cell()
		if err != nil {
			return out, err
		}
		if cell != "" {
			out.cells = append(append(out.cells, make([]string, out.width-len(out.cells))...), cell)
		}
		if more = r.rest != "" && r.rest[0] == r.separator; r.rest != "" {
			r.rest = r.rest[1:]
		}
		out.tight = out.tight || more && r.rest != "" && r.rest[0] != ' ' && r.rest[0] != '\n'
	}
	r.line++
	out.bare = out.width == 1 && len(out.cells) == 0 && !strings.Contains(start[:len(start)-len(r.rest)], `"`)
	return out, nil
}

func tooManyCells(line, limit int) error {
	return fmt.Errorf("line %d: %w", line, textenc.TooMany("values", limit))
}

// cell reads up to the next separator or line end.
func (r *rowReader) cell() (string, error) {
	text := r.rest
	if !r.verbatim && r.separator != ' ' {
		text = strings.TrimLeft(text, " ")
	}
	text, quoted := strings.CutPrefix(text, `"`)
	if !quoted {
		return r.unquoted(), nil
	}
	end := 0
	for {
		i := strings.IndexByte(text[end:], '"')
		if i < 0 {
			return "", fmt.Errorf("line %d: a quote opens a cell and is never closed", r.line)
		}
		if end += i; !strings.HasPrefix(text[end:], `""`) {
			break
		}
		end += 2
	}
	if r.rest = text[end+1:]; strings.TrimSpace(r.unquoted()) != "" {
		return "", fmt.Errorf(`line %d: text follows the quote that closes a cell; a quote inside a quoted cell is written ""`, r.line)
	}
	r.line += strings.Count(text[:end], "\n")
	return strings.ReplaceAll(text[:end], `""`, `"`), nil
}

func (r *rowReader) unquoted() string {
	end := 0
	for end < len(r.rest) && r.rest[end] != r.separator && r.rest[end] != '\n' {
		end++
	}
	cell := r.rest[:end]
	r.rest = r.rest[end:]
	if r.verbatim {
		return cell
	}
	return strings.TrimSpace(cell)
}

// sampleRows is how many rows decide the separator and the header.
const sampleRows = 50

// sample returns the first rows, up to any fault, without moving on.
func (r rowReader) sample() []row {
	var rows []row
	for len(rows) < sampleRows {
		next, err := r.next()
		if err != nil {
			break
		}
		rows = append(rows, next)
	}
	return rows
}
