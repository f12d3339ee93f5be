package cache

import (
	"encoding/binary"
	"fmt"
	"reflect"

	"github.com/zeebo/xxh3"

	"github.com/larder-go/larder/internal/diskcache"
)

// A Key names an entry.
type Key = diskcache.Key

// KeyOf returns the key of a file's value. It reports false for parameters that mean nothing in another process.
func KeyOf(u Use, params any, content []byte) (Key, bool) {
	b := u.appendTo(binary.AppendUvarint(make([]byte, 0, 256), version))
	b, ok := appendParams(b, reflect.ValueOf(&params).Elem())
	sum := xxh3.Hash128(content).Bytes()
	return xxh3.Hash128(append(b, sum[:]...)).Bytes(), ok
}

// TypeName tells apart types of one name in packages of one name.
func TypeName(t reflect.Type) string {
	named := t
	for named.Name() == "" && (named.Kind() == reflect.Pointer || named.Kind() == reflect.Slice) {
		named = named.Elem()
	}
	return named.PkgPath() + " " + t.String()
}

func appendParams(b []byte, v reflect.Value) (_ []byte, ok bool) {
	ok = true
	switch v.Kind() {
	case reflect.Interface:
		if v.IsNil() {
			return append(b, 0), true
		}
		return appendParams(appendText(b, TypeName(v.Elem().Type())), v.Elem())
	case reflect.Struct:
		for i := 0; ok && i < v.NumField(); i++ {
			// Zero fields are left out, so that adding a field keeps entries valid.
			if !v.Field(i).IsZero() {
				b, ok = appendParams(appendText(b, v.Type().Field(i).Name), v.Field(i))
			}
		}
		return append(b, 0), ok
	case reflect.Array:
		for i := 0; ok && i < v.Len(); i++ {
			b, ok = appendParams(b, v.Index(i))
		}
		return b, ok
	case reflect.Pointer, reflect.Chan, reflect.UnsafePointer:
		return append(b, 0), v.IsNil()
	case reflect.String:
		return appendText(b, v.String()), true
	case reflect.Bool:
		return appendText(b, fmt.Sprint(v.Bool())), true
	}
	// By kind, since a type's own String method need not tell its values apart.
	switch {
	case v.CanInt():
		return binary.AppendVarint(b, v.Int()), true
	case v.CanUint():
		return binary.AppendUvarint(b, v.Uint()), true
	case v.CanFloat():
		return appendText(b, fmt.Sprintf("%x", v.Float())), true
	}
	return appendText(b, fmt.Sprintf("%x", v.Complex())), true
}
