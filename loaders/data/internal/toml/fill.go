package toml

import (
	"encoding"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/data/internal/gotype"
)

// Options has no defaults.
type Options struct {
	MaxDepth, MaxValues int
	Strict              bool // a key that no field takes is an error
}

// Decode fills what target points to from UTF-8 text with Unix line ends.
func (o Options) Decode(text []byte, target any) error {
	root, err := o.parse(text)
	if err != nil {
		return err
	}
	return filler{text, o.Strict, gotype.FieldCache{}}.fill(root, reflect.ValueOf(target), "the file")
}

// filler copies a parsed tree into Go values, which keep no part of the file's text.
type filler struct {
	text   []byte
	strict bool
	fields gotype.FieldCache
}

// fill sets v, which errors call name.
func (f filler) fill(n *node, v reflect.Value, name string) (err error) {
	v = gotype.DataOf(gotype.Allocate(v))
	switch kind := v.Kind(); {
	case kind == reflect.Interface && v.NumMethod() == 0:
		v.Set(reflect.ValueOf(n.plain()))
	case n.kind.isTable() && kind == reflect.Struct && v.Type() != reflect.TypeFor[time.Time]():
		return f.fillStruct(n, v)
	case n.kind.isTable() && kind == reflect.Map:
		return f.fillMap(n, v, name)
	case n.kind.isArray() && (kind == reflect.Slice || kind == reflect.Array):
		return f.fillList(n, v, name)
	default:
		err = n.setScalar(v)
	}
	return f.at(n, name, err)
}

func (f filler) at(n *node, name string, err error) error {
	if err == nil {
		return nil
	}
	return textenc.At(f.text, int(n.at), fmt.Errorf("%s: %w", name, err))
}

func (f filler) fillStruct(n *node, v reflect.Value) error {
	fields := f.fields.Of(v.Type(), "toml")
	for _, item := range n.items {
		if i := gotype.FindField(fields, item.key); i >= 0 {
			if err := f.fill(item, fields[i].In(v), fields[i].Name); err != nil {
				return err
			}
		} else if f.strict {
			line, _ := textenc.Position(f.text, int(item.at))
			return fmt.Errorf("line %d: unknown field %q", line, item.key)
		}
	}
	return nil
}

func (f filler) fillMap(n *node, v reflect.Value, name string) error {
	t := v.Type()
	v.Set(reflect.MakeMapWithSize(t, len(n.items)))
	for _, item := range n.items {
		key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		if err := new(gotype.CellParser).Parse(item.key, key); err != nil {
			return f.at(item, name, err)
		}
		if err := f.fill(item, value, item.key); err != nil {
			return err
		}
		v.SetMapIndex(key, value)
	}
	return nil
}

func (f filler) fillList(n *node, v reflect.Value, name string) error {
	if err := gotype.SizeList(v, len(n.items)); err != nil {
		return f.at(n, name, err)
	}
	for i, item := range n.items {
		if err := f.fill(item, v.Index(i), name); err != nil {
			return err
		}
	}
	return nil
}

func (n *node) setScalar(v reflect.Value) (err error) {
	switch {
	case n.kind.isTable():
		return fmt.Errorf("a table cannot be read as %v", v.Type())
	case n.kind.isArray():
		return fmt.Errorf("an array cannot be read as %v", v.Type())
	}
	switch target := v.Addr().Interface().(type) {
	case *time.Time:
		if n.kind != kindTime {
			return target.UnmarshalText([]byte(n.text))
		}
		*target, _, err = parseTime(n.text)
		return err
	case encoding.TextUnmarshaler:
		// A number is the value itself of a numeric type, such as a level that also has names.
		if n.kind == kindString || !v.CanInt() && !v.CanUint() && !v.CanFloat() {
			return target.UnmarshalText([]byte(n.text))
		}
	case *time.Duration:
		if n.kind == kindString {
			*target, err = time.ParseDuration(n.text)
			return err
		}
	}
	switch value := reflect.ValueOf(n.plain()); {
	case value.CanInt() && v.CanInt() && !v.OverflowInt(value.Int()),
		value.CanInt() && v.CanUint() && value.Int() >= 0 && !v.OverflowUint(uint64(value.Int())),
		value.CanInt() && v.CanFloat(),
		value.CanFloat() && v.CanFloat() && !v.OverflowFloat(value.Float()),
		value.Kind() == v.Kind():
		v.Set(value.Convert(v.Type()))
		return nil
	case n.kind == kindString:
		return fmt.Errorf("the text %.40q cannot be read as %v", n.text, v.Type())
	}
	return fmt.Errorf("%.40s cannot be read as %v", n.text, v.Type())
}

// plain returns the node as data.Value holds it.
func (n *node) plain() any {
	switch {
	case n.kind.isTable():
		n.byKey = nil // it is as large as the copy
		table := make(map[string]any, len(n.items))
		for _, item := range n.items {
			table[strings.Clone(item.key)] = item.plain()
		}
		return table
	case n.kind.isArray():
		list := make([]any, len(n.items))
		for i, item := range n.items {
			list[i] = item.plain()
		}
		return list
	case n.kind == kindBool:
		return n.text == "true"
	case n.kind == kindNumber:
		number, _ := parseNumber(n.text) // the parser has checked it
		return number
	}
	return strings.Clone(n.text)
}
