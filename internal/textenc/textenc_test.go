package textenc

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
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
	const jsonText = `[["[[\"[["], [[1]]]`
	for limit, want := range map[int]error{3: nil, 2: datasource.ErrTooLarge} {
		if err := JSON([]byte(jsonText), new(any), limit); !errors.Is(err, want) {
			t.Errorf("JSON, limit %d: %v", limit, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfe[\x00]\x00", "\x00a\x00b", "Zo\xeb é", `{"a":[1,"\""]}`, `{"a":{"b":1,"b":2},"a":3}`} {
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
		ignore := func(string, ...any) {}
		_, _ = Read(data, nil, ignore)
		_, _ = Read(data, japanese.ShiftJIS, ignore)
		if unique := LastKeyWins(text, 1000, ignore); json.Valid(unique) != json.Valid(text) {
			t.Errorf("%q became %q", text, unique)
		}
		if !bytes.Equal(data, original) {
			t.Error("the input changed")
		}
	})
}
