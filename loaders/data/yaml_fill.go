package data

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/larder-go/larder/loaders/data/internal/gotype"
)

// yamlFiller copies a measured tree into Go values, and leaves scalars and
// types that read themselves to the library. The library's own walk takes
// quadratic time in the keys of a mapping, and matches only lower-case names.
type yamlFiller struct {
	settings
	version string // that the file declares
	fields  gotype.FieldCache
	warned  map[string]bool
}

// warnOnce keeps a fault that a file repeats from flooding the log.
func (f *yamlFiller) warnOnce(msg string, n *yaml.Node) {
	if !f.warned[msg] {
		f.warned[msg] = true
		f.warn(msg, "line", n.Line, "text", n.Value)
	}
}

// asNumber settles what a number with leading zeros means.
func (f *yamlFiller) asNumber(n *yaml.Node) *yaml.Node {
	switch decimal, differs := leadingZeros(n); {
	case !differs || f.version == "1.0" || f.version == "1.1":
	case f.version == "":
		f.warnOnce(`a number with a leading zero is read as octal; for decimal, drop the zero or add the lines "%YAML 1.2" and "---"`, n)
	default:
		copied := *n
		copied.Value = decimal
		return &copied
	}
	return n
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func (f *yamlFiller) fill(n *yaml.Node, v reflect.Value) error {
	if n = resolve(n); n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" {
		return nil
	}
	v = gotype.DataOf(gotype.Allocate(v))
	switch kind := v.Kind(); {
	case readsYAML(v.Type()):
	case kind == reflect.Interface && v.NumMethod() == 0:
		return f.fillAny(n, v)
	case n.Kind == yaml.MappingNode && kind == reflect.Struct:
		return f.fillStruct(n, v)
	case n.Kind == yaml.MappingNode && kind == reflect.Map:
		return f.fillMap(n, v)
	case n.Kind == yaml.SequenceNode && (kind == reflect.Slice || kind == reflect.Array):
		return f.fillList(n, v)
	case n.Kind == yaml.MappingNode:
		return atNode(n, fmt.Errorf("a mapping cannot be read as %v", v.Type()))
	case (v.CanInt() || v.CanUint()) && n.ShortTag() == "!!float":
		var number float64 // the library would drop the fraction silently
		if n.Decode(&number) == nil && number != math.Trunc(number) {
			return atNode(n, fmt.Errorf("%s is not a whole number", n.Value))
		}
	case (v.CanInt() || v.CanUint() || v.CanFloat()) && !gotype.ReadsText(v.Type()):
		n = f.asNumber(n)
	}
	return decodeNode(n, v.Addr().Interface())
}

func readsYAML(t reflect.Type) bool {
	type olderUnmarshaler interface{ UnmarshalYAML(func(any) error) error }
	p := reflect.PointerTo(t)
	return p.Implements(reflect.TypeFor[yaml.Unmarshaler]()) || p.Implements(reflect.TypeFor[olderUnmarshaler]()) || t == reflect.TypeFor[yaml.Node]()
}

func decodeNode(n *yaml.Node, target any) error {
	err := n.Decode(target)
	if _, ok := errors.AsType[*yaml.TypeError](err); ok {
		err = errors.New(yamlProblem(err))
	}
	if err != nil {
		return atNode(n, err)
	}
	return nil
}

func (f *yamlFiller) fillAny(n *yaml.Node, v reflect.Value) error {
	var out any
	var err error
	switch tag := n.ShortTag(); {
	case n.Kind == yaml.MappingNode:
		var m map[string]any
		err = f.fillMap(n, reflect.ValueOf(&m).Elem())
		out = m
	case n.Kind == yaml.SequenceNode:
		var list []any
		err = f.fillList(n, reflect.ValueOf(&list).Elem())
		out = list
	case tag == "!!float" && n.Style == 0 && !strings.ContainsAny(n.Value, ".eE") && json.Valid([]byte(n.Value)):
		out = json.Number(n.Value) // a whole number past 64 bits, which the library would round
	case tag == "!!bool" || tag == "!!int" || tag == "!!float":
		err = decodeNode(f.asNumber(n), &out)
		out = plain(out)
	default:
		out = n.Value
	}
	if err == nil {
		v.Set(reflect.ValueOf(out))
	}
	return err
}

func (f *yamlFiller) fillList(n *yaml.Node, v reflect.Value) error {
	if err := gotype.SizeList(v, len(n.Content)); err != nil {
		return atNode(n, err)
	}
	for i, item := range n.Content {
		if err := f.fill(item, v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (f *yamlFiller) fillMap(n *yaml.Node, v reflect.Value) error {
	t := v.Type()
	v.Set(reflect.MakeMapWithSize(t, len(n.Content)/2))
	return eachPair(n, map[string]keyPlace{}, func(key, value *yaml.Node) error {
		k, e := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		if k.Kind() == reflect.String && !gotype.ReadsText(t.Key()) {
			k.SetString(key.Value)
		} else if err := f.fill(key, k); err != nil {
			return err
		}
		err := f.fill(value, e)
		v.SetMapIndex(k, e)
		return err
	})
}

func (f *yamlFiller) fillStruct(n *yaml.Node, v reflect.Value) error {
	fields := f.fields.Of(v.Type(), string(YAML))
	filled, seen := make([]bool, len(fields)), map[string]keyPlace{}
	return eachPair(n, seen, func(key, value *yaml.Node) error {
		switch i := gotype.FindField(fields, key.Value); {
		case i < 0 && f.strict:
			return atNode(key, fmt.Errorf("unknown field %q", key.Value))
		case i < 0:
			return nil
		case filled[i]:
			if seen[key.Value].mapping == n { // a merged key is meant to be overridden
				f.warnOnce("a key is ignored, since an earlier one in another spelling fills the same field", key)
			}
			return nil
		default:
			filled[i] = true
			return f.fill(value, fields[i].In(v))
		}
	})
}

// keyPlace is where a key was first seen.
type keyPlace struct {
	mapping *yaml.Node
	index   int
}

// eachPair visits a mapping's own pairs, then those it merges, skipping keys already seen.
func eachPair(n *yaml.Node, seen map[string]keyPlace, visit func(key, value *yaml.Node) error) error {
	var merged []*yaml.Node
	for i := 0; i < len(n.Content); i += 2 {
		key, value := resolve(n.Content[i]), resolve(n.Content[i+1])
		switch first, known := seen[key.Value]; {
		case key.Kind != yaml.ScalarNode:
			return atNode(key, errors.New("a key must be text or a number, not a list or mapping"))
		case key.ShortTag() == "!!merge" && value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		case key.ShortTag() == "!!merge":
			merged = append(merged, value)
		case first.mapping == n && first.index != i:
			return atNode(key, fmt.Errorf("the key %q is already on line %d", key.Value, n.Content[first.index].Line))
		case !known:
			seen[key.Value] = keyPlace{n, i}
			if err := visit(key, value); err != nil {
				return err
			}
		}
	}
	for _, m := range merged {
		if m = resolve(m); m.Kind != yaml.MappingNode {
			return atNode(m, errors.New("only a mapping can be merged with <<"))
		}
		if err := eachPair(m, seen, visit); err != nil {
			return err
		}
	}
	return nil
}
