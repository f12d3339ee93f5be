package data

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/larder-go/larder/loaders/data/internal/gotype"
)

// A filler sets a Go value from a row.
type filler func(row, reflect.Value) error

func (t *table) set(v reflect.Value, r row, column int) error {
	if column >= len(r.cells) {
		return nil
	}
	if err := t.cells.Parse(r.cells[column], v); err != nil {
		name := strconv.Itoa(column + 1)
		if t.header.names(column) {
			name = strconv.Quote(t.header.cells[column])
		}
		return fmt.Errorf("line %d, column %s: %w", r.line, name, err)
	}
	return nil
}

// sliceFiller reads a grid, which has a header only if the parameters state one.
func (t *table) sliceFiller() (filler, error) {
	t.grid = true
	fill := func(r row, v reflect.Value) error {
		v.Set(reflect.MakeSlice(v.Type(), r.width, r.width))
		for i := range r.cells {
			if err := t.set(v.Index(i), r, i); err != nil {
				return err
			}
		}
		return nil
	}
	if t.HeaderRow > 0 {
		return fill, t.readHeader(nil)
	}
	return fill, nil
}

func (t *table) mapFiller() (filler, error) {
	if err := t.readHeader(t.headerByShape); err != nil {
		return nil, err
	}
	keys := make([]string, len(t.header.cells))
	taken := map[string]bool{}
	for i, name := range t.header.cells {
		key := name
		if !t.Verbatim {
			key = strings.ToLower(strings.TrimSpace(name))
		}
		if key != "" && taken[key] {
			return nil, t.columnTwice(name)
		}
		keys[i], taken[key] = strings.Clone(key), true
	}
	return func(r row, v reflect.Value) error {
		v.Set(reflect.MakeMapWithSize(v.Type(), len(keys)))
		for i := range max(len(keys), len(r.cells)) {
			var key string
			switch {
			case i < len(keys) && keys[i] != "":
				key = keys[i]
			case r.names(i):
				for key = "column " + strconv.Itoa(i+1); taken[key]; {
					key += "'"
				}
			default:
				continue
			}
			cell := reflect.New(v.Type().Elem()).Elem()
			if cell.Kind() == reflect.Interface && cell.NumMethod() == 0 {
				cell.Set(reflect.ValueOf(""))
			}
			if err := t.set(cell, r, i); err != nil {
				return err
			}
			v.SetMapIndex(reflect.ValueOf(key).Convert(v.Type().Key()), cell)
		}
		return nil
	}, nil
}

func (t *table) columnTwice(name string) error {
	return fmt.Errorf("line %d: the header has the column %q twice; if that row is not the header, set Params.HeaderRow", t.header.line, name)
}

func (t *table) structFiller(fields []gotype.Field) (filler, error) {
	if err := t.readHeader(func(sample []row) (int, error) { return t.headerByFields(fields, sample) }); err != nil {
		return nil, err
	}
	columns, err := t.columnsOf(fields)
	if err != nil {
		return nil, err
	}
	warned := false
	return func(r row, v reflect.Value) error {
		for column := 0; column < len(r.cells) && !warned; column++ {
			if warned = r.names(column) && !t.header.names(column) && !slices.Contains(columns, column); warned {
				t.warn("a column has no name, so no field takes its cells", "line", r.line, "column", column+1)
			}
		}
		for i, column := range columns {
			if column < 0 {
				continue
			}
			if err := t.set(fields[i].In(v), r, column); err != nil {
				return err
			}
		}
		return nil
	}, nil
}

// columnsOf returns each field's column, or -1.
func (t *table) columnsOf(fields []gotype.Field) ([]int, error) {
	columns := slices.Repeat([]int{-1}, len(fields))
	if t.HeaderRow < 0 {
		for i := range columns {
			columns[i] = i
		}
		return columns, nil
	}
	for column, name := range t.header.cells {
		switch i := gotype.FindField(fields, name); {
		case i < 0 && t.strict && name != "":
			return nil, fmt.Errorf("line %d: unknown column %q", t.header.line, name)
		case i >= 0 && columns[i] >= 0:
			return nil, t.columnTwice(name)
		case i >= 0:
			columns[i] = column
		}
	}
	for i, f := range fields {
		switch shadowed := gotype.FindField(fields, f.Name) != i; {
		case columns[i] >= 0 || shadowed:
		case t.strict:
			return nil, fmt.Errorf("line %d: the header has no column %q", t.header.line, f.Name)
		default:
			t.warn("the header has no column for a field", "field", f.Name)
		}
	}
	return columns, nil
}

func (t *table) fillValue(v *Value) error {
	list := []any{}
	add := func(r row) error {
		cells := slices.Repeat([]any{""}, r.width)
		for i, cell := range r.cells {
			cells[i] = cell
		}
		list = append(list, cells)
		return nil
	}
	sample := t.rows.sample()
	t.grid = t.HeaderRow < 0 || t.HeaderRow == 0 && len(sample) > 0 && !slices.ContainsFunc(sample[0].cells, isWord)
	if !t.grid {
		fill, err := t.mapFiller()
		if err != nil {
			return err
		}
		if t.HeaderRow == 0 && t.header.number == sample[0].number && slices.ContainsFunc(t.header.cells, isNumber) {
			t.warnOfHeader("the first row is taken for the header, but holds numbers and may be data", t.header)
		}
		add = func(r row) error {
			var cells map[string]any
			err := fill(r, reflect.ValueOf(&cells).Elem())
			list = append(list, cells)
			return err
		}
	}
	err := t.eachRow(add)
	v.Data = list
	return err
}
