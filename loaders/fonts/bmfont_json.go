package fonts

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
)

// jsonFont is the form that msdf-bmfont-xml and fontbm write. Its entries are
// read one at a time, since a map for each takes far more memory than its glyph.
type jsonFont struct {
	Info, Common    json.RawMessage
	Pages           []string
	Chars, Kernings []json.RawMessage
}

func (d *description) readJSON(data []byte) error {
	text, err := textenc.Read(data, nil, d.warn)
	if err != nil {
		return err
	}
	const perGlyph, perPair, most = 20, 8, math.MaxInt32 / 64
	maxValues := perGlyph*min(d.limits.MaxGlyphs, most) + perPair*min(d.limits.MaxKerning, most) + 1024
	var f jsonFont
	if err := textenc.JSONWithin(textenc.LastKeyWins(text, maxValues, d.warn), &f, d.limits.MaxDepth, maxValues); err != nil {
		return err
	}
	for id, file := range f.Pages {
		if err := d.addPage(id, file); err != nil {
			return err
		}
	}
	for _, list := range []struct {
		tag     string
		objects []json.RawMessage
	}{{"info", []json.RawMessage{f.Info}}, {"common", []json.RawMessage{f.Common}}, {"char", f.Chars}, {"kerning", f.Kernings}} {
		for i, object := range list.objects {
			if object == nil {
				continue
			}
			e := jsonEntry(list.tag, object)
			e.unit, e.place = list.tag, i+1
			if err := d.addEntry(e); err != nil {
				return err
			}
		}
	}
	return nil
}

// jsonEntry spells an object's members as the text form does.
func jsonEntry(tag string, object []byte) *entry {
	e := &entry{tag: tag}
	var members map[string]json.RawMessage
	if json.Unmarshal(object, &members) != nil {
		e.err = fmt.Errorf("%.40s is not an object", object)
	}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		var value string
		if json.Unmarshal(members[key], &value) != nil {
			value = strings.Trim(string(members[key]), "[]")
		}
		e.attrs = append(e.attrs, xml.Attr{Name: xml.Name{Local: key}, Value: value})
	}
	return e
}

func isJSONFont(text []byte) bool {
	var top struct {
		Common struct{ LineHeight *float64 }
		Chars  [1]struct{ XAdvance *float64 }
	}
	return bytes.Contains(text, []byte(`"lineHeight"`)) && json.Unmarshal(text, &top) == nil && top.Common.LineHeight != nil && top.Chars[0].XAdvance != nil
}
