package data

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// noSeparator never occurs in UTF-8, so it leaves every row whole.
const noSeparator = 0xff

// newRowReader takes the separator from the parameters, else from a first line
// such as "sep=;", else from the rows.
func (s settings) newRowReader(text string) (*rowReader, error) {
	text = strings.TrimSuffix(text, "\x1a") // DOS's end-of-file mark
	r := &rowReader{rest: text, line: 1, maxCells: s.MaxValues}
	if first, rest, _ := strings.Cut(text, "\n"); len(first) >= 5 && strings.EqualFold(first[:4], "sep=") && strings.Trim(first[5:], first[4:5]+" ") == "" {
		r.rest, r.separator, r.line = rest, first[4], 2
	}
	var err error
	switch {
	case s.Separator < 0 || s.Separator >= utf8.RuneSelf || strings.ContainsRune("\"\r\n", s.Separator):
		err = fmt.Errorf("the Params.Separator is %q; it must be an ASCII character other than a quote or a line end", s.Separator)
	case s.Separator != 0:
		r.separator = byte(s.Separator)
	case r.separator == 0:
		r.separator, err = s.inferSeparator(*r)
	}
	r.verbatim = s.Verbatim
	return r, err
}

// A split is the first rows as one separator would cut them.
type split struct {
	separator byte
	rows      []row
	// cut counts the rows of several cells, and even those of them that have the most usual width.
	cut, even, width int
	// spaced says that a space follows each separator, as it does in a sentence.
	spaced bool
}

func trySeparator(r rowReader, separator byte) split {
	r.separator = separator
	s := split{separator: separator, rows: r.sample()}
	widths := map[int]int{}
	for _, row := range s.rows {
		if row.width > 1 {
			s.cut++
			if widths[row.width]++; widths[row.width] > s.even {
				s.even, s.width = widths[row.width], row.width
			}
		}
	}
	if s.cut > 0 && s.rows[0].width == 1 && !s.cutsMost() {
		return split{separator: separator}
	}
	s.spaced = !slices.ContainsFunc(s.rows, func(r row) bool { return r.tight })
	return s
}

func (s split) cutsMost() bool { return 2*s.cut > len(s.rows) }

func (s split) compare(other split) int {
	return slices.Compare([]int{s.cut, s.even, s.width}, []int{other.cut, other.even, other.width})
}

func (s split) asEvenAs(other split) bool {
	return s.cut > 0 && s.cut == other.cut && s.even == other.even
}

func (s split) hasCell(test func(string) bool) bool {
	return slices.ContainsFunc(s.rows, func(r row) bool { return slices.ContainsFunc(r.cells, test) })
}

// isProse reports a split that may only have found the punctuation of sentences.
func (s split) isProse() bool { return s.separator != '\t' && s.spaced && !s.hasCell(isNumber) }

// commasAreDecimal reports whether every cell with a comma reads like -1,5.
func (s split) commasAreDecimal() bool {
	return !s.hasCell(func(cell string) bool {
		whole, fraction, found := strings.Cut(strings.TrimLeft(cell, "+-\u2212"), ",")
		return found && (whole == "" || fraction == "" || strings.Trim(whole+fraction, "0123456789") != "")
	})
}

// inferSeparator picks the one that splits the most rows, else the one that
// splits them most evenly. Commas yield to a tab that does as well, since text
// seldom holds a tab, and to a semicolon between numbers with decimal commas or
// between sentences, though they make more cells.
func (s settings) inferSeparator(r rowReader) (byte, error) {
	tab, comma, semicolon := trySeparator(r, '\t'), trySeparator(r, ','), trySeparator(r, ';')
	best := comma
	commasAreText := semicolon.commasAreDecimal() || comma.isProse() && !semicolon.isProse()
	order, asEven := semicolon.compare(comma), semicolon.asEvenAs(comma)
	if order > 0 || order < 0 && asEven && commasAreText {
		best = semicolon
	}
	switch {
	case tab.cut > 0 && (s.tsv || tab.compare(best) >= 0 || tab.asEvenAs(best)):
		return '\t', nil
	case s.tsv:
		return s.separatorWithoutTabs(best, r), nil
	case best.cut == 0:
		return ',', nil
	case order == 0:
		return 0, errors.New(`commas and semicolons split the rows equally well; add a first line "sep=;" or "sep=,", or set Params.Separator`)
	case best.isProse() && (best.rows[0].width == 1 || best.separator == ';' && !best.cutsMost()):
		s.warnOfSeparator("the file is read as one column, since the marks in its rows look like punctuation", best)
		return noSeparator, nil
	case best.separator == ';' && best.isProse():
		s.warnOfSeparator("the rows are split at a mark that may be only punctuation", best)
	case best.separator == ';' && asEven && !commasAreText:
		s.warnOfSeparator("the rows are split at semicolons, but commas would split them as evenly", best)
	}
	return best.separator, nil
}

// separatorWithoutTabs decides for a .tsv file that has none: it has one column,
// unless it is plainly a table with another separator.
func (s settings) separatorWithoutTabs(best split, r rowReader) byte {
	r.separator = '\t'
	whole := split{rows: r.sample()}
	numbers := best.separator == ',' && whole.commasAreDecimal()
	if best.cut < 2 || !best.cutsMost() || best.isProse() || numbers {
		return '\t'
	}
	s.warnOfSeparator("the .tsv file has no tabs, and is split at another mark", best)
	return best.separator
}

func (s settings) warnOfSeparator(problem string, at split) {
	s.warn(problem+`; if that is wrong, add a first line such as "sep=;", or set Params.Separator`, "mark", string(rune(at.separator)))
}
