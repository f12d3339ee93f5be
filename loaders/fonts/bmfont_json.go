package fonts

import (
	"bytes"
	"encoding/xml"
	"strings"

	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/internal/textenc/xmltext"
	"github.com/larder-go/larder/loaders/internal/jsonscan"
)

// readJSON reads the form that msdf-bmfont-xml and fontbm write.
func (d *description) readJSON(data []byte) error {
	text, err := textenc.Read(data, nil, d.warn)
	if err != nil {
		return err
	}
	if err := textenc.JSON(text, &struct{}{}, d.limits.MaxDepth); err != nil {
		return err
	}
	for name, value := range jsonscan.Members(textenc.LastKeyWins(text, textenc.DefaultValues, d.warn)) {
		if err := d.addMember(name, value); err != nil {
			return err
		}
	}
	return nil
}

func (d *description) addMember(name string, value []byte) (err error) {
	if name == "info" || name == "common" {
		return d.addObject(name, 1, value)
	}
	for i, item := range jsonscan.Elements(value) {
		switch name {
		case "pages":
			err = d.addPage(i, jsonscan.Text(item))
		case "chars", "kernings":
			err = d.addObject(strings.TrimSuffix(name, "s"), i+1, item)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addObject spells an object's members as the text form does.
func (d *description) addObject(tag string, number int, object []byte) error {
	e := &entry{tag: tag, unit: tag, place: number}
	for key, value := range jsonscan.Members(object) {
		if len(e.attrs) == xmltext.MaxAttributes {
			return e.locate(textenc.TooMany("attributes in an object", xmltext.MaxAttributes))
		}
		if value[0] == '[' {
			value = value[1 : len(value)-1]
		}
		if len(value) > 0 && string(value) != "null" {
			e.attrs = append(e.attrs, xml.Attr{Name: xml.Name{Local: key}, Value: jsonscan.Text(value)})
		}
	}
	return d.addEntry(e)
}

func isJSONFont(text []byte) bool {
	if !bytes.Contains(text, []byte(`"lineHeight"`)) || jsonscan.Member(jsonscan.Member(text, "common"), "lineHeight") == nil {
		return false
	}
	for _, first := range jsonscan.Elements(jsonscan.Member(text, "chars")) {
		return jsonscan.Member(first, "xadvance") != nil
	}
	return false
}
