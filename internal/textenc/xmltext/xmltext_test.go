package xmltext

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/larder-go/larder/datasource"
)

func TestNestingIsRefusedOnlyPastTheLimit(t *testing.T) {
	const text = `<a><!-- <x><x> --><b t="/>"><c/><c/></b><b><![CDATA[<x><x>]]></b></a>`
	for limit, want := range map[int]error{3: nil, 2: datasource.ErrTooLarge} {
		if _, err := NewDecoder([]byte(text), limit, t.Errorf); !errors.Is(err, want) {
			t.Errorf("limit %d: %v", limit, err)
		}
	}
}

func TestXMLRefusesEndlessAttributes(t *testing.T) {
	for count, want := range map[int]error{MaxAttributes: nil, MaxAttributes + 1: datasource.ErrTooLarge} {
		if _, err := NewDecoder([]byte("<a "+strings.Repeat(`b="" `, count)+"/>"), 0, t.Errorf); !errors.Is(err, want) {
			t.Errorf("%d attributes: %v", count, err)
		}
	}
}

func TestXMLIsReadWhateverItDeclares(t *testing.T) {
	for _, c := range []struct {
		declared, want string
		actual         encoding.Encoding
	}{
		{"UTF-8", "Zoë", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16", "Zoë", unicode.UTF8},
		{"UTF-8", "Zoë", charmap.Windows1252},
		{"unicode-1-1-utf-8", "Zoë", charmap.Windows1252},
		{"ISO-8859-1", "Zoë", unicode.UTF8},
		{"windows-1251", "мир", charmap.Windows1251},
		{"Shift_JIS", "世界", japanese.ShiftJIS},
	} {
		saved, err := c.actual.NewEncoder().String(`<?xml version="1.0" encoding="` + c.declared + `"?><a>` + c.want + `</a>`)
		if err != nil {
			t.Fatal(err)
		}
		d, err := NewDecoder([]byte(saved), 0, t.Errorf)
		if err != nil {
			t.Fatal(err)
		}
		var got string
		if err := d.Decode(&got); err != nil || got != c.want {
			t.Errorf("%v declared as %s: got %q, %v", c.actual, c.declared, got, err)
		}
	}
}

func TestXMLErrorsGiveTheLine(t *testing.T) {
	d, _ := NewDecoder([]byte("<a>\r<n>x</n></a>"), 0, t.Errorf)
	var v struct {
		N int `xml:"n"`
	}
	if err := WithLine(d, d.Decode(&v)); err == nil || !strings.HasPrefix(err.Error(), "line 2:") {
		t.Errorf("got %v", err)
	}
}

func TestOnlyTheDeclarationNamesAnEncoding(t *testing.T) {
	for text, want := range map[string]string{
		"\n <?xml version='1.0' encoding = 'koi8-r'?>": "koi8-r",
		`<?xml version="1.0"?><data encoding="csv">`:   "",
		`<data encoding="csv">`:                        "",
		`<?xml encoding=koi8-r standalone="yes"?>`:     "",
		`<?xml encoding="koi8-r`:                       "",
		`<?xml encoding=`:                              "",
	} {
		if got := declaredEncoding([]byte(text)); string(got) != want {
			t.Errorf("%q declares %q, want %q", text, got, want)
		}
	}
}
