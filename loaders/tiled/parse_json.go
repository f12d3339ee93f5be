package tiled

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/internal/textenc"
)

// jsonValue is a JSON value that knows its line.
type jsonValue struct {
	key   string // its name in the object that holds it
	text  string // a scalar's value, or a whole array of cells
	items []*jsonValue
	line  int
	kind  jsonKind
}

type jsonKind uint8

const (
	jsonNull jsonKind = iota
	jsonString
	jsonNumber
	jsonBool
	jsonArray
	jsonObject
)

// member returns an object's member, or a null.
func (v *jsonValue) member(key string) *jsonValue {
	for _, item := range v.items {
		if item.key == key {
			return item
		}
	}
	return &jsonValue{}
}

type jsonParser struct {
	decoder      *json.Decoder
	text         []byte
	offset, line int
	values       *quota.Quota
}

func (b *builder) parseJSON(text []byte) (*jsonValue, error) {
	text = textenc.LastKeyWins(text, b.limits.MaxValues, b.c.Warn)
	// The pass that checks syntax and depth has the better messages, and bounds the recursion below.
	if err := textenc.JSON(text, new(firstByte), b.limits.MaxDepth); err != nil {
		return nil, err
	}
	p := jsonParser{decoder: json.NewDecoder(bytes.NewReader(text)), text: text, line: 1, values: &b.values}
	p.decoder.UseNumber()
	return p.value("", false)
}

func (p *jsonParser) value(key string, inProperties bool) (*jsonValue, error) {
	if err := p.values.Spend(1); err != nil {
		return nil, err
	}
	v := &jsonValue{key: key}
	if key == "data" && !inProperties && p.arrayIsNext() {
		var cells json.RawMessage
		v.line = p.currentLine()
		if err := p.decoder.Decode(&cells); err != nil {
			return nil, err
		}
		v.kind, v.text = jsonArray, string(cells[1:len(cells)-1])
		return v, nil
	}
	token, err := p.decoder.Token()
	if err != nil {
		return nil, err
	}
	v.line = p.currentLine()
	switch token := token.(type) {
	case string:
		v.kind, v.text = jsonString, token
	case json.Number:
		v.kind, v.text = jsonNumber, string(token)
	case bool:
		v.kind, v.text = jsonBool, fmt.Sprint(token)
	case json.Delim:
		if v.kind = jsonArray; token == '{' {
			v.kind = jsonObject
		}
		err = p.items(v, inProperties || key == "properties")
	}
	return v, err
}

func (p *jsonParser) items(v *jsonValue, inProperties bool) error {
	if err := p.values.Spend(containerCost); err != nil {
		return err
	}
	for p.decoder.More() {
		var key string
		if v.kind == jsonObject {
			token, err := p.decoder.Token()
			if err != nil {
				return err
			}
			key, _ = token.(string)
		}
		item, err := p.value(key, inProperties)
		if err != nil {
			return err
		}
		v.items = append(v.items, item)
	}
	_, err := p.decoder.Token()
	return err
}

func (p *jsonParser) arrayIsNext() bool {
	return bytes.HasPrefix(bytes.TrimLeft(p.text[p.decoder.InputOffset():], ": \t\n"), []byte("["))
}

func (p *jsonParser) currentLine() int {
	offset := int(p.decoder.InputOffset())
	p.line += bytes.Count(p.text[p.offset:offset], []byte("\n"))
	p.offset = offset
	return p.line
}
