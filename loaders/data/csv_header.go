package data

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/larder-go/larder/loaders/data/internal/gotype"
)

// readHeader reads up to the header: the row that the parameters state, or else
// the one among the first rows that infer picks.
func (t *table) readHeader(infer func(sample []row) (int, error)) error {
	number := t.HeaderRow
	if number < 0 {
		return nil
	}
	if number == 0 {
		sample := t.rows.sample()
		i, err := infer(sample)
		if err != nil {
			return err
		}
		number = sample[i].number
	}
	for t.header.number < number {
		var err error
		if t.header, err = t.rows.record(); errors.Is(err, io.EOF) {
			return fmt.Errorf("the Params.HeaderRow is %d, but the file has %d rows", number, t.rows.count)
		} else if err != nil {
			return err
		}
	}
	if len(t.header.cells) == 0 {
		return fmt.Errorf("line %d: the Params.HeaderRow is %d, but that row is empty", t.header.line, number)
	}
	t.maxWidth = max(t.maxWidth, t.header.width)
	return nil
}

// headerByFields picks the row that names the most fields. Only the rows down
// to where the table seems to begin compete, unless none of them names any:
// further down, a match is more likely to be data.
func (t *table) headerByFields(fields []gotype.Field, sample []row) (int, error) {
	best, most, likely := 0, 0, firstFullRow(sample)
	for i, r := range sample {
		if i > likely && most > 0 {
			break
		}
		named := 0
		for _, cell := range r.cells {
			if gotype.FindField(fields, cell) >= 0 {
				named++
			}
		}
		if named > most {
			best, most = i, named
		}
	}
	if most == 0 {
		names := make([]string, len(fields))
		for i, f := range fields {
			names[i] = f.Name
		}
		return 0, fmt.Errorf("the file has no header: no row near its top names any of the columns %s", strings.Join(names, ", "))
	}
	if best > likely && 2*most <= len(fields) {
		t.warnOfHeader("the rows above the header are skipped, but may be data", sample[best])
	}
	return best, nil
}

// headerByShape picks the header where no type says what it holds. A sparse row
// above the first full one is either a title, or a header that leaves columns
// unnamed. To take such a header for a title would lose a row, so a row that
// could be one is taken as one. Without clear evidence, either choice gets a warning.
func (t *table) headerByShape(sample []row) (int, error) {
	if len(sample) == 0 {
		return 0, errors.New("the file has only empty rows")
	}
	full := firstFullRow(sample)
	if full == 0 || headsNumbers(sample[full], sample[full+1:]) {
		return full, nil
	}
	setApart := sample[full].number > sample[full-1].number+1
	isData := !setApart && !namesColumns(sample[full])
	for i, r := range sample[:full] {
		if namesColumns(r) && len(r.cells) > 1 || isData && i == full-1 {
			t.warnOfHeader("a row that names few columns is taken for the header, but may be a title", r)
			for _, below := range sample[i:] {
				t.maxWidth = max(t.maxWidth, below.width)
			}
			return i, nil
		}
	}
	if !setApart {
		t.warnOfHeader("the rows above the header are skipped as a title, but may be part of the table", sample[full])
	}
	return full, nil
}

func (t *table) warnOfHeader(problem string, header row) {
	t.warn(problem+"; if that is wrong, set Params.HeaderRow", "line", header.line, "header", fmt.Sprintf("%.80s", strings.Join(header.cells, ",")))
}

// namesColumns reports a row of different words, none of them a label such as "Author:".
func namesColumns(r row) bool {
	seen := map[string]bool{}
	for _, cell := range r.cells {
		if cell = strings.TrimSpace(cell); cell != "" && (seen[cell] || isNumber(cell) || strings.HasSuffix(cell, ":")) {
			return false
		}
		seen[cell] = true
	}
	return true
}

// headsNumbers reports a row of names with a column of nothing but numbers below it.
func headsNumbers(r row, below []row) bool {
	if !namesColumns(r) {
		return false
	}
	for column, name := range r.cells {
		numbers, words := false, false
		for _, b := range below {
			if column < len(b.cells) && !slices.Equal(b.cells, r.cells) {
				numbers, words = numbers || isNumber(b.cells[column]), words || isWord(b.cells[column])
			}
		}
		if name != "" && numbers && !words {
			return true
		}
	}
	return false
}

// firstFullRow passes over rows with one cell, or at most half as many as the table.
func firstFullRow(rows []row) int {
	if len(rows) < 2 {
		return 0
	}
	var filled, widths []int
	for _, r := range rows {
		filled, widths = append(filled, len(r.cells)), append(widths, r.width)
	}
	if upperMedian(widths) == 1 {
		return 0
	}
	usual := upperMedian(filled)
	return max(0, slices.IndexFunc(rows, func(r row) bool { return len(r.cells) > 1 && 2*len(r.cells) > usual }))
}

func upperMedian(numbers []int) int {
	slices.Sort(numbers)
	return numbers[len(numbers)/2]
}

// isWord reports a cell that is not empty, a number or a date.
func isWord(cell string) bool {
	switch rest := strings.Trim(cell, "0123456789+-\u2212.,/: "); rest {
	case "e", "E": // perhaps an exponent
		_, err := strconv.ParseFloat(cell, 64)
		return err != nil
	default:
		return rest != ""
	}
}

// isNumber takes dates and times for numbers too.
func isNumber(cell string) bool { return !isWord(cell) && strings.ContainsAny(cell, "0123456789") }
