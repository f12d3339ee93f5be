package data

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
)

func (s settings) decodeJSON(text []byte, target any) error {
	text = textenc.LastKeyWins(text, s.MaxValues, s.warn)
	if err := textenc.JSONWithin(text, target, s.MaxDepth, s.MaxValues); err != nil || !s.strict {
		return err
	}
	// Only a Decoder can be strict, and only Unmarshal gives exact positions.
	d := json.NewDecoder(bytes.NewReader(text))
	d.DisallowUnknownFields()
	err := d.Decode(reflect.New(reflect.TypeOf(target).Elem()).Interface())
	if err == nil {
		return nil
	}
	if key, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok && bytes.Count(text, []byte(key)) == 1 {
		return textenc.At(text, bytes.Index(text, []byte(key)), err)
	}
	return err
}
