package data

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/data/internal/gotype"
)

// table reads the rows of one CSV file into Go values.
type table struct {
	settings
	rows   *rowReader
	header row
	cells  gotype.CellParser
	// grid says that a row's place counts, so that an empty one is kept.
	grid bool
	// widest is the width of the file's widest row. A row with more cells than
	// maxWidth, if that is set, was split where it should not be.
	widest, maxWidth int
}

func (s settings) decodeCSV(text string, target any) error {
	rows, err := s.newRowReader(text)
	if err != nil {
		return err
	}
	t := &table{settings: s, rows: rows, cells: gotype.CellParser{CommaDeclared: s.decimalComma}}
	if err := t.measure(); err != nil {
		return err
	}
	if v, ok := target.(*Value); ok {
		return t.fillValue(v)
	}
	list := gotype.Allocate(reflect.ValueOf(target))
	if list.Kind() != reflect.Slice {
		return fmt.Errorf("a CSV file is read into a slice of rows, which %v is not", list.Type())
	}
	var fill filler
	switch element := gotype.Pointee(list.Type().Elem()); {
	case element.Kind() == reflect.Struct:
		fill, err = t.structFiller(gotype.FieldsOf(element, string(CSV)))
	case element.Kind() == reflect.Map && element.Key().Kind() == reflect.String:
		fill, err = t.mapFiller()
	case element.Kind() == reflect.Slice:
		fill, err = t.sliceFiller()
	default:
		err = fmt.Errorf("a CSV row is read into a struct, a map or a slice, which %v is not", element)
	}
	if err != nil {
		return err
	}
	list.Set(reflect.MakeSlice(list.Type(), 0, 0))
	return t.eachRow(func(r row) error {
		list.Grow(1)
		list.SetLen(list.Len() + 1)
		return fill(r, gotype.Allocate(list.Index(list.Len()-1)))
	})
}

// measure reads the file once, keeping nothing. Short rows count as the
// fullest, since they are filled out.
func (t *table) measure() error {
	reader := *t.rows
	for count, fullest := 0, 1; ; {
		r, err := reader.record()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if t.widest = max(t.widest, r.width); len(r.cells) > 0 {
			count++
		}
		if fullest = max(fullest, len(r.cells)); count > t.MaxValues/(fullest+textenc.MapValues) {
			return tooManyCells(r.line, t.MaxValues)
		}
	}
}

func (t *table) eachRow(visit func(row) error) error {
	if t.grid {
		return t.eachGridRow(visit)
	}
	for {
		r, err := t.rows.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case t.maxWidth > 0 && len(r.cells) > t.maxWidth:
			return fmt.Errorf("line %d: the row has %d cells and the header on line %d has %d; put quotes around a cell that holds %q",
				r.line, len(r.cells), t.header.line, t.header.width, t.rows.separator)
		case !t.Verbatim && slices.Equal(r.cells, t.header.cells): // as where two exports were joined
			t.warn("a row repeats the header and is skipped", "line", r.line)
			continue
		}
		if err := visit(r); err != nil {
			return err
		}
	}
}

// eachGridRow keeps the empty rows. A spreadsheet writes one as its separators,
// so a line with nothing on it is a row only where there is one column.
func (t *table) eachGridRow(visit func(row) error) error {
	keepLines := t.Verbatim || t.widest == 1
	emptyLines, values, warned := 0, 0, false
	keep := func(r row) error {
		if values += r.width + textenc.MapValues; values > t.MaxValues {
			return tooManyCells(r.line, t.MaxValues)
		}
		return visit(r)
	}
	for {
		r, err := t.rows.record()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case r.bare:
			emptyLines++
			continue
		case emptyLines > 0 && !keepLines && values > 0 && !warned:
			warned = true
			t.warn("empty lines between the rows are skipped; to keep one as a row, write its separators, or set Params.Verbatim", "line", r.line-emptyLines)
		}
		for ; emptyLines > 0 && keepLines; emptyLines-- {
			if err := keep(row{line: r.line - emptyLines, width: t.widest}); err != nil {
				return err
			}
		}
		emptyLines = 0
		if err := keep(r); err != nil {
			return err
		}
	}
}
