package textenc

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
)

func encode(t *testing.T, e encoding.Encoding, text string) []byte {
	t.Helper()
	data, err := e.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEveryEncodingAndLineEndGivesTheCleanText(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	}
	for _, want := range []string{"", "a\n\nb\n", "Zoë – 5 €\n", "Привет\nмир", "こんにちは世界\n", "dragon 🐉 x\n"} {
		for _, e := range encodings {
			for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
				got, err := Decode(encode(t, e, strings.ReplaceAll(want, "\n", end)))
				if err != nil || string(got) != want {
					t.Errorf("%v with %q: got %q, %v; want %q", e, end, got, err, want)
				}
			}
		}
	}
}

func TestBytesThatAreNotUTF8AreWindows1252(t *testing.T) {
	for data, want := range map[string]string{
		"Zo\xeb \x96 5 \x80":      "Zoë – 5 €",
		"\x93CAF\xc9\x94 \xe0 la": "“CAFÉ” à la", // C9 94 alone would be UTF-8
		"Zo\xeb and José":         "Zoë and José",
		"padded\x00\x00":          "padded\x00\x00",
	} {
		if got, err := Decode([]byte(data)); err != nil || string(got) != want {
			t.Errorf("%q: got %q, %v; want %q", data, got, err, want)
		}
	}
}

func TestOtherCodePagesAreWarnedOf(t *testing.T) {
	for _, c := range []struct {
		e    encoding.Encoding
		text string
		want bool
	}{
		{charmap.Windows1251, "name: Старый ключ", true},
		{japanese.ShiftJIS, "name: ゴーレム", true},
		{charmap.Windows1252, "« Déjà été… » ääni, þýða", false},
		{unicode.UTF8, "name: Старый ключ", false},
	} {
		warned := false
		if WarnOfCodePage(encode(t, c.e, c.text), func(string, ...any) { warned = true }); warned != c.want {
			t.Errorf("%s in %v: warned %v", c.text, c.e, warned)
		}
	}
}

func TestBinaryAndDamagedTextAreNamed(t *testing.T) {
	for data, want := range map[string]string{
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR": "binary data",
		"\xff\xfea\x00\n\x00b":                "line 2, column 1: the UTF-16 text is cut short",
		"\xff\xfea\x00\x3d\xd8":               "line 1, column 2: the UTF-16 text is cut short",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func TestHeadSurvivesACutInsideACharacter(t *testing.T) {
	data := encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "ab🐉cd")
	if got := Head(data, 8); string(got) != "ab" {
		t.Errorf("got %q", got)
	}
}

func TestJSONErrorsGiveLineColumnAndCause(t *testing.T) {
	for text, want := range map[string][2]string{
		"{\r\n \"é\": 1,\r\n}": {"line 3, column 1", "no comma after"},
		"{\r \"é\": x}":        {"line 2, column 7", "invalid character"},
		"{\n // hp\n}":         {"line 2, column 2", "no comments"},
		"{\n\"HP\": \"ten\"}":  {"line 2, column 11", "HP"},
		"{\n\"HP\": 1":         {"line 2, column 7", "unexpected end"},
	} {
		var v struct{ HP int }
		err := JSON([]byte(text), &v, 0)
		if err == nil || !strings.HasPrefix(err.Error(), want[0]+":") || !strings.Contains(err.Error(), want[1]) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestNestingIsRefusedOnlyPastTheLimit(t *testing.T) {
	const (
		jsonText = `[["[[\"[["], [[1]]]`
		xmlText  = `<a><!-- <x><x> --><b t="/>"><c/><c/></b><b><![CDATA[<x><x>]]></b></a>`
	)
	for limit, want := range map[int]error{3: nil, 2: datasource.ErrTooLarge} {
		if err := JSON([]byte(jsonText), new(any), limit); !errors.Is(err, want) {
			t.Errorf("JSON, limit %d: %v", limit, err)
		}
		if _, err := XML([]byte(xmlText), limit); !errors.Is(err, want) {
			t.Errorf("XML, limit %d: %v", limit, err)
		}
	}
}

func TestXMLRefusesEndlessAttributes(t *testing.T) {
	for count, want := range map[int]error{MaxAttributes: nil, MaxAttributes + 1: datasource.ErrTooLarge} {
		if _, err := XML([]byte("<a "+strings.Repeat(`b="" `, count)+"/>"), 0); !errors.Is(err, want) {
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
		{"ISO-8859-1", "Zoë", unicode.UTF8},
		{"windows-1251", "мир", charmap.Windows1251},
		{"Shift_JIS", "世界", japanese.ShiftJIS},
	} {
		d, err := XML(encode(t, c.actual, `<?xml version="1.0" encoding="`+c.declared+`"?><a>`+c.want+`</a>`), 0)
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
	d, _ := XML([]byte("<a>\r<n>x</n></a>"), 0)
	var v struct {
		N int `xml:"n"`
	}
	if err := XMLError(d, d.Decode(&v)); err == nil || !strings.HasPrefix(err.Error(), "line 2:") {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfe[\x00]\x00", "\x00a\x00b", "Zo\xeb é", `{"a":[1,"\""]}`, `<?xml encoding="koi8-r"?><a b='>'/>`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzcheck.Frugal(t, len(data))
		original := bytes.Clone(data)
		text, err := Decode(data)
		if err == nil && (!utf8.Valid(text) || bytes.ContainsRune(text, '\r')) {
			t.Errorf("not clean: %q", text)
		}
		_ = JSON(data, new(map[string]int), 8)
		_, _ = XML(data, 8)
		WarnOfCodePage(data, func(string, ...any) {})
		if !bytes.Equal(data, original) {
			t.Error("the input changed")
		}
	})
}
