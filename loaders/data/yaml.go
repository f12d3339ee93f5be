package data

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/data/internal/gotype"
)

func (s settings) decodeYAML(text []byte, target any) error {
	const perSeparator = 2 // a parsed node is large, and is held beside its value
	if countYAMLSeparators(text) > s.MaxValues/perSeparator {
		return textenc.TooMany("values", s.MaxValues)
	}
	text, version := s.readDirectives(text)
	documents, err := s.parseYAML(text)
	if err != nil || len(documents) == 0 {
		return err
	}
	root, into := documents[0], reflect.ValueOf(target).Elem()
	if len(documents) > 1 {
		if kind := gotype.DataOf(gotype.Allocate(into)).Kind(); kind != reflect.Slice && kind != reflect.Interface {
			return fmt.Errorf("line %d: a second YAML document begins, and %v is not a slice", documents[1].Line, into.Type())
		}
		root = &yaml.Node{Kind: yaml.SequenceNode, Line: 1, Column: 1, Content: documents}
	}
	m := yamlMeter{limits: s.Limits, anchors: map[*yaml.Node]extent{}}
	if _, err := m.measure(root, 0); err != nil {
		return err
	}
	return (&yamlFiller{settings: s, version: version, fields: gotype.FieldCache{}, warned: map[string]bool{}}).fill(root, into)
}

// countYAMLSeparators estimates the nodes of a file from above, to within a
// small factor. The parser builds them all before any can be counted.
func countYAMLSeparators(text []byte) int {
	count := 0
	for _, separator := range []string{"\n", ",", ": ", "- ", "? ", "\u0085", "\u2028", "\u2029"} {
		count += bytes.Count(text, []byte(separator))
	}
	count += bytes.Count(text, []byte(",")) // again: in {a,b} each makes a key and a value
	// Brackets that never close are left to the more telling limit on nesting.
	return count + bytes.Count(text, []byte("]")) + bytes.Count(text, []byte("}"))
}

// parseYAML reads text as version 1.1, and if that fails as 1.2.
func (l Limits) parseYAML(text []byte) ([]*yaml.Node, error) {
	roots, err := parseDocuments(text)
	if err == nil {
		return roots, nil
	}
	if older := as11(text); older != nil && !bytes.Equal(older, text) {
		text = older
		roots, err = parseDocuments(text)
	}
	if err != nil {
		return nil, l.explainYAML(text, err)
	}
	for _, root := range roots {
		reveal(root)
	}
	return roots, nil
}

// parseDocuments returns the root of each document that is not empty.
func parseDocuments(text []byte) ([]*yaml.Node, error) {
	var roots []*yaml.Node
	for d := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		switch err := d.Decode(&document); {
		case errors.Is(err, io.EOF):
			return roots, nil
		case err != nil:
			return nil, err
		}
		if root := document.Content[0]; root.ShortTag() != "!!null" || root.Value != "" {
			roots = append(roots, root)
		}
	}
}

func (l Limits) explainYAML(text []byte, err error) error {
	problem := yamlProblem(err)
	if strings.Contains(problem, "exceeded max depth") {
		return textenc.TooDeep(l.MaxDepth)
	}
	line, content := faultyLine(text, err)
	if indent := content[:len(content)-len(bytes.TrimLeft(content, " \t"))]; bytes.Contains(indent, []byte("\t")) {
		problem += " (YAML is indented with spaces, not tabs)"
	}
	// A colon with no plain space after it continues a value, which fails only on the next line.
	if before, _, found := bytes.Cut(text, []byte(":\u00a0")); found {
		if at, _ := textenc.Position(text, len(before)); at == line || at == line-1 {
			line, problem = at, problem+" (a no-break space follows the colon; type a plain one)"
		}
	}
	return fmt.Errorf("line %d: %s", line, problem)
}

// yamlProblem returns the library's message without its position.
func yamlProblem(err error) string {
	problem := strings.TrimPrefix(err.Error(), "yaml: ")
	if mismatch, ok := errors.AsType[*yaml.TypeError](err); ok && len(mismatch.Errors) > 0 {
		problem = mismatch.Errors[0]
	}
	if strings.HasPrefix(problem, "line ") {
		_, problem, _ = strings.Cut(problem, ": ")
	}
	return problem
}

// faultyLine finds where a parse failed. The library's message gives the line
// where the enclosing block began, or none, so this looks for the fewest lines
// that fail the same way. It gives up on files where that would be slow.
func faultyLine(text []byte, fault error) (number int, content []byte) {
	number = 1
	_, _ = fmt.Sscanf(fault.Error(), "yaml: line %d:", &number) // no line: it stays 1
	const maxSearched = 1 << 20
	if len(text) > maxSearched {
		return number, nil
	}
	var ends []int
	end := 0
	for line := range bytes.Lines(text) {
		end += len(line)
		ends = append(ends, end)
	}
	i := sort.Search(len(ends)-1, func(i int) bool {
		d := yaml.NewDecoder(bytes.NewReader(text[:ends[i]]))
		for {
			if err := d.Decode(new(yaml.Node)); err != nil {
				return err.Error() == fault.Error()
			}
		}
	})
	if i > 0 {
		return i + 1, text[ends[i-1]:ends[i]]
	}
	return 1, nil
}

// extent is the size of a node with its aliases expanded.
type extent struct {
	values int64
	depth  int
}

// yamlMeter applies the limits without expanding anything.
type yamlMeter struct {
	limits  Limits
	anchors map[*yaml.Node]extent // those measured to their end
	aliased int64
}

func (m *yamlMeter) measure(n *yaml.Node, above int) (extent, error) {
	const bytesPerValue = 64
	e := extent{values: 1 + int64(len(n.Value)/bytesPerValue)}
	switch n.Kind {
	case yaml.AliasNode:
		var complete bool
		if e, complete = m.anchors[n.Alias]; !complete {
			return e, atNode(n, fmt.Errorf("the alias *%s is inside its own anchor", n.Value))
		}
		if m.aliased += e.values; m.aliased > int64(m.limits.MaxAliasValues) {
			return e, atNode(n, textenc.TooMany("values repeated by YAML aliases", m.limits.MaxAliasValues))
		}
	case yaml.MappingNode, yaml.SequenceNode:
		e.depth = 1
	}
	if above+e.depth > m.limits.MaxDepth {
		return e, atNode(n, textenc.TooDeep(m.limits.MaxDepth))
	}
	for _, child := range n.Content {
		c, err := m.measure(child, above+1)
		if err != nil {
			return e, err
		}
		e = extent{e.values + c.values, max(e.depth, 1+c.depth)}
	}
	if n.Anchor != "" {
		m.anchors[n] = e
	}
	return e, nil
}

func atNode(n *yaml.Node, err error) error {
	return fmt.Errorf("line %d, column %d: %w", n.Line, n.Column, err)
}
