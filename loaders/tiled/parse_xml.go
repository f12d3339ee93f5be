package tiled

import (
	"bytes"
	"encoding/xml"
	"fmt"

	"github.com/larder-go/larder/internal/textenc/xmltext"
)

// parseXML reads the root element of data, of which text is the UTF-8 form.
func (b *builder) parseXML(data, text []byte) (*element, error) {
	if err := b.values.Spend(estimateXMLValues(text)); err != nil {
		return nil, err
	}
	d, err := xmltext.NewDecoder(data, b.limits.MaxDepth, b.c.Warn)
	if err != nil {
		return nil, err
	}
	var open []*element
	for {
		line, _ := d.InputPos()
		token, err := d.Token()
		if err != nil {
			return nil, xmltext.WithLine(d, err)
		}
		var parent *element
		if len(open) > 0 {
			parent = open[len(open)-1]
		}
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{name: token.Name.Local, line: line, attrs: make([]attribute, len(token.Attr))}
			for i, a := range token.Attr {
				e.attrs[i] = attribute{a.Name.Local, a.Value}
			}
			if err := b.adopt(open, e); err != nil {
				return nil, fmt.Errorf("line %d: %w", line, err)
			}
			open = append(open, e)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 0 {
				return parent, nil
			}
		case xml.CharData:
			if parent != nil && holdsText(parent.name) {
				parent.text = append(parent.text, token...)
			}
		}
	}
}

// adopt adds e to the innermost open element. The oldest layer format has an
// element for each cell; those become CSV text, which is a fraction of the size.
func (b *builder) adopt(open []*element, e *element) error {
	if len(open) == 0 {
		return nil
	}
	parent := open[len(open)-1]
	switch {
	case e.name == "tile" && (parent.name == "data" || parent.name == "chunk"):
		parent.text = append(append(bytes.TrimRight(parent.text, " \t\n"), e.string("gid", "0")...), ',')
		return nil
	case e.name == "data" && e.string("encoding", "") == "" && !b.chunked(open[0]):
		// Those elements are slow to read, so a layer past the limit is refused first.
		if err := b.cells.Check(b.area(parent)); err != nil {
			return err
		}
	case e.name == "tile" && !e.has("id"):
		if err := b.values.Spend(1); err != nil { // the estimate took it for a cell
			return err
		}
	}
	parent.children = append(parent.children, e)
	return nil
}

func (b *builder) chunked(root *element) bool { return b.bool(root, "infinite", false) }

func holdsText(name string) bool {
	return name == "data" || name == "chunk" || name == "text" || name == "property" || name == "item"
}

// estimateXMLValues counts elements and attributes, other than cells, without parsing.
func estimateXMLValues(text []byte) int64 {
	count := func(s string) int64 { return int64(bytes.Count(text, []byte(s))) }
	return count("<") - count("</") + count("=") - 2*count("<tile gid=") - count("<tile/>") - count("<tile />")
}
