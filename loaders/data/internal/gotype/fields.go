// Package gotype is what the data formats share in filling the user's Go types.
package gotype

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Field is a place in a struct that a key or column can fill.
type Field struct {
	Name  string
	loose string // the name as looseName gives it
	index []int
}

// FieldsOf lists a struct's fields under their names for one format, with
// those of embedded and inline structs after the struct's own.
func FieldsOf(t reflect.Type, format string, outer ...reflect.Type) []Field {
	var own, promoted []Field
	outer = append(outer, t)
	for f := range t.Fields() {
		tag, ok := f.Tag.Lookup(format)
		if !ok {
			tag = f.Tag.Get("json")
		}
		name, flags, _ := strings.Cut(tag, ",")
		inner := Pointee(f.Type)
		// In a toml tag, "inline" only says how the table is written.
		flattened := format != "toml" && strings.Contains(flags, "inline")
		inline := inner.Kind() == reflect.Struct && !ReadsText(inner) && (f.Anonymous && name == "" || flattened)
		switch {
		case tag == "-", !f.IsExported() && (!inline || !f.Anonymous || inner != f.Type):
		case !inline:
			if name == "" {
				name = f.Name
			}
			own = append(own, Field{name, looseName(name), f.Index})
		case !slices.Contains(outer, inner):
			for _, p := range FieldsOf(inner, format, outer...) {
				promoted = append(promoted, Field{p.Name, p.loose, slices.Concat(f.Index, p.index)})
			}
		}
	}
	return append(own, promoted...)
}

// FieldCache holds the results of FieldsOf for one format.
type FieldCache map[reflect.Type][]Field

// Of is [FieldsOf], worked out once for each type.
func (c FieldCache) Of(t reflect.Type, format string) []Field {
	fields, ok := c[t]
	if !ok {
		fields = FieldsOf(t, format)
		c[t] = fields
	}
	return fields
}

// FindField returns the index of the field that name means, or -1.
func FindField(fields []Field, name string) int {
	if i := slices.IndexFunc(fields, func(f Field) bool { return f.Name == name }); i >= 0 {
		return i
	}
	name = looseName(name)
	return slices.IndexFunc(fields, func(f Field) bool { return f.loose == name })
}

func looseName(name string) string {
	return strings.ToLower(strings.Map(func(r rune) rune {
		if strings.ContainsRune(" \u00a0\n_-", r) {
			return -1
		}
		return r
	}, name))
}

// In returns the field within v, making any embedded struct on the way.
func (f Field) In(v reflect.Value) reflect.Value {
	for _, i := range f.index {
		v = Allocate(v).Field(i)
	}
	return v
}

// Allocate follows pointers from v, making what they lack.
func Allocate(v reflect.Value) reflect.Value {
	for v.Kind() == reflect.Pointer {
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		v = v.Elem()
	}
	return v
}

// DataOf returns the Data of a data.Value, and any other v as it is. It goes by
// the name, since that package imports this one.
func DataOf(v reflect.Value) reflect.Value {
	if t := v.Type(); t.Kind() == reflect.Struct && t.Name() == "Value" && t.PkgPath() == "github.com/larder-go/larder/loaders/data" {
		return v.Field(0)
	}
	return v
}

// SizeList makes a slice of n elements, or checks that an array has as many.
func SizeList(v reflect.Value, n int) error {
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), n, n))
	}
	if v.Len() != n {
		return fmt.Errorf("a list of %d cannot be read as %v", n, v.Type())
	}
	return nil
}

// Pointee returns the type at the end of t's pointers.
func Pointee(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t
}

// ReadsText reports whether t has an UnmarshalText method.
func ReadsText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}
