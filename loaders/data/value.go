package data

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Value is the content of a data file, for tools that have no type for it.
// Do not change it: every request for the file shares it.
type Value struct {
	// Data is nil, a bool, an int64, a float64, a string, or a []any or
	// map[string]any of those. Dates are strings, and a number that fits neither
	// int64 nor float64 is a [json.Number].
	//
	// A CSV file is a list of rows whose cells stay strings. Each row is a map by
	// the header in lower case or, if the first row is all numbers, a list.
	// [Params] can say otherwise.
	Data any
}

// MarshalJSON returns Data as JSON. The numbers that JSON lacks become the
// strings "NaN", "+Inf" and "-Inf".
func (v Value) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	e := json.NewEncoder(&out)
	e.SetEscapeHTML(false) // the caller's encoder decides
	err := e.Encode(printable(v.Data))
	return bytes.TrimSpace(out.Bytes()), err
}

// UnmarshalJSON sets Data, and keeps whole numbers exact.
func (v *Value) UnmarshalJSON(text []byte) error {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	var tree any
	err := d.Decode(&tree)
	v.Data = plain(tree)
	return err
}

// printable returns a copy of tree that holds only what JSON can.
func printable(tree any) any {
	switch tree := tree.(type) {
	case map[string]any:
		out := make(map[string]any, len(tree))
		for key, v := range tree {
			out[key] = printable(v)
		}
		return out
	case []any:
		out := make([]any, len(tree))
		for i, v := range tree {
			out[i] = printable(v)
		}
		return out
	case float64:
		if math.IsNaN(tree) || math.IsInf(tree, 0) {
			return fmt.Sprint(tree)
		}
	}
	return tree
}

// plain turns a parser's own scalars into those that Value documents, in place.
func plain(tree any) any {
	switch v := tree.(type) {
	case map[string]any:
		for key, item := range v {
			v[key] = plain(item)
		}
	case []any:
		for i, item := range v {
			v[i] = plain(item)
		}
	case int:
		return int64(v)
	case uint64:
		return plain(json.Number(strconv.FormatUint(v, 10)))
	case json.Number:
		if n, err := v.Int64(); err == nil {
			return n
		}
		if f, err := v.Float64(); err == nil && strings.ContainsAny(string(v), ".eE") {
			return f
		}
		return v
	}
	return tree
}
