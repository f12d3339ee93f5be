// Package toml reads TOML into Go values.
package toml

import (
	"errors"
	"fmt"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
)

// nodeKind is a value's type and, for a table, how it came to be, which decides what may add to it.
type nodeKind uint8

const (
	kindString nodeKind = iota
	kindNumber
	kindBool
	kindTime
	kindArray
	kindTables  // an array that [[headers]] add to
	kindInline  // a table in braces, which is complete
	kindHeaded  // a table with a [header] of its own
	kindImplied // one that only a longer header has named so far
	kindDotted  // one that a dotted key made
)

func (k nodeKind) isArray() bool { return k == kindArray || k == kindTables }
func (k nodeKind) isTable() bool { return k >= kindInline }

type node struct {
	key, text string // its name in its table; a scalar's content
	*children        // nil for a scalar
	at        uint32 // the offset, for errors
	depth     uint16
	kind      nodeKind
}

type children struct {
	items []*node
	byKey map[string]*node // only in a table too large to search
}

func (t *children) find(key string) *node {
	const mostSearched = 16
	if len(t.items) <= mostSearched {
		for _, item := range t.items {
			if item.key == key {
				return item
			}
		}
		return nil
	}
	if t.byKey == nil {
		t.byKey = map[string]*node{}
	}
	for _, item := range t.items[len(t.byKey):] {
		t.byKey[item.key] = item
	}
	return t.byKey[key]
}

// parser reads TOML 1.1. go-toml cannot serve: it compares each key with all
// those before it. After an error, at is the place of the fault.
type parser struct {
	Options
	text       string
	at, values int
	counting   bool // keep no node, so that a dotted key counts its tables each time
}

func (o Options) parse(text []byte) (*node, error) {
	start := parser{Options: o, text: string(text), values: textenc.MapValues}
	run := func(counting bool) (*node, error) {
		p, root := start, &node{kind: kindHeaded, children: &children{}, depth: 1}
		p.counting = counting
		if err := p.document(root); err != nil {
			return nil, textenc.At(text, p.at, err)
		}
		return root, nil
	}
	// A file that is long enough to pass the limit is refused before it takes any memory.
	const mostValuesPerByte = 2
	if len(text) > o.MaxValues/mostValuesPerByte {
		if _, err := run(true); err != nil {
			return nil, err
		}
	}
	return run(false)
}

func (p *parser) document(root *node) (err error) {
	table := root
	for p.skipLines(); p.rest() != ""; p.skipLines() {
		if p.take("[") {
			table, err = p.header(root)
		} else {
			err = p.pair(table)
		}
		if err != nil {
			return err
		}
		if p.skipComment(); p.rest() != "" && !p.take("\n") {
			return p.expected("the end of the line")
		}
	}
	return nil
}

// header reads what follows the first bracket, and returns the table that it opens.
func (p *parser) header(root *node) (*node, error) {
	kind, closing := kindHeaded, "]"
	if p.take("[") {
		kind, closing = kindTables, "]]"
	}
	parent, key, err := p.path(root, kindImplied)
	if err != nil {
		return nil, err
	}
	if !p.take(closing) {
		return nil, p.expected(closing)
	}
	n := parent.find(key)
	switch {
	case n == nil:
		n, err = p.add(parent, key, kind)
	case n.kind == kindImplied && kind == kindHeaded:
		n.kind = kind
	case n.kind != kindTables || kind != kindTables:
		err = p.taken(n)
	}
	if err != nil || kind == kindHeaded {
		return n, err
	}
	return p.add(n, "", kindHeaded)
}

// path reads a dotted key, and returns its last part and the table that the
// others lead to. Those that are missing become tables of the given kind.
func (p *parser) path(table *node, kind nodeKind) (*node, string, error) {
	for {
		p.skipSpace()
		key, err := p.key()
		if p.skipSpace(); err != nil || !p.take(".") {
			return table, key, err
		}
		switch n := table.find(key); {
		case n == nil:
			table, err = p.add(table, key, kind)
		case n.kind == kindDotted, kind == kindImplied && (n.kind == kindImplied || n.kind == kindHeaded):
			table = n
		case kind == kindImplied && n.kind == kindTables:
			table = n.items[len(n.items)-1]
		default:
			err = p.taken(n)
		}
		if err != nil {
			return nil, "", err
		}
	}
}

func (p *parser) pair(table *node) error {
	table, key, err := p.path(table, kindDotted)
	if err != nil {
		return err
	}
	if !p.take("=") {
		return p.expected("=")
	}
	if n := table.find(key); n != nil {
		return p.taken(n)
	}
	p.skipSpace()
	return p.value(table, key)
}

func (p *parser) value(parent *node, key string) error {
	kind, closing := kindString, ""
	if p.take("[") {
		kind, closing = kindArray, "]"
	} else if p.take("{") {
		kind, closing = kindInline, "}"
	}
	n, err := p.add(parent, key, kind)
	if err != nil {
		return err
	}
	if closing == "" {
		n.kind, n.text, err = p.scalar()
		return err
	}
	for p.skipLines(); !p.take(closing); p.skipLines() {
		if kind == kindArray {
			err = p.value(n, "")
		} else {
			err = p.pair(n)
		}
		if err != nil {
			return err
		}
		if p.skipLines(); !p.take(",") && !strings.HasPrefix(p.rest(), closing) {
			return p.expected("a comma or " + closing)
		}
	}
	return nil
}

// add makes a node within the limits.
func (p *parser) add(parent *node, key string, kind nodeKind) (*node, error) {
	n := &node{key: key, at: uint32(p.at), depth: parent.depth, kind: kind}
	if !p.counting {
		parent.items = append(parent.items, n)
	}
	if p.values++; kind.isTable() {
		p.values += textenc.MapValues - 1
	}
	if kind.isTable() || kind.isArray() {
		n.children = &children{}
		n.depth++
	}
	switch {
	case int(n.depth) > p.MaxDepth:
		return nil, textenc.TooDeep(p.MaxDepth)
	case p.values > p.MaxValues:
		return nil, textenc.TooMany("values", p.MaxValues)
	}
	return n, nil
}

func (p *parser) taken(n *node) error {
	return fmt.Errorf("the key %.80q is already on line %d", n.key, 1+strings.Count(p.text[:n.at], "\n"))
}

func (p *parser) expected(what string) error {
	line, _, _ := strings.Cut(p.rest(), "\n")
	switch {
	case strings.HasPrefix(line, "\u00a0"):
		return errors.New("this is a no-break space; type a plain one")
	case line == "":
		return fmt.Errorf("expected %s", what)
	}
	return fmt.Errorf("expected %s, not %.20q", what, line)
}
