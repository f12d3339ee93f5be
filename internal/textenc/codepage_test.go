package textenc

import (
	"fmt"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// warningsOf returns what f warns of, a line for each.
func warningsOf(f func(warn func(string, ...any))) string {
	var all strings.Builder
	f(func(msg string, args ...any) { fmt.Fprintln(&all, msg, args) })
	return all.String()
}

var foreignTexts = map[encoding.Encoding][]string{
	charmap.Windows1250:     {"Rozpocznij grę\nWyjście\nZaładuj", "Ukončit", "Učitaj", "Ieşire", "Zakończ", "Időmérő"},
	charmap.Windows1251:     {"Начать игру", "Да", "Нет"},
	charmap.Windows1253:     {"Έξοδος"},
	charmap.Windows1254:     {"Başla\nÇıkış", "Hayır", "Değer"},
	charmap.KOI8R:           {"Выход"},
	japanese.ShiftJIS:       {"剣\n盾", "剣", "ゴーレム"},
	japanese.EUCJP:          {"開始"},
	traditionalchinese.Big5: {"開始遊戲"},
	simplifiedchinese.GBK:   {"开始游戏"},
	korean.EUCKR:            {"게임 시작"},
}

func TestOtherCodePagesAreReadWhenNamedAndWarnedOfWhenNot(t *testing.T) {
	for page, texts := range foreignTexts {
		for _, text := range texts {
			text = "key\n" + text
			saved := encode(t, page, strings.ReplaceAll(text, "\n", "\r\n"))
			if got, err := Read(saved, page, t.Errorf); err != nil || string(got) != text {
				t.Errorf("%v: got %q, %v; want %q", page, got, err, text)
			}
			if got := warningsOf(func(warn func(string, ...any)) { WarnOfCodePage(saved, warn) }); !strings.Contains(got, "code page") {
				t.Errorf("%q in %v: no warning", text, page)
			}
		}
	}
}

func TestWesternTextGetsNoWarning(t *testing.T) {
	for _, text := range []string{
		"« Déjà été… » ääni, þýða", "Zoë – 5 €", "¿Qué año?", "¡Añadir!", "Opções", "Não", "Größe", "l’œuvre", "Où êtes-vous\u00a0?", "così è",
		"20 °C", "3 m²", "1º", "Larder™", "“Épée”", "Blåbærsyltetøy", "½", "sûr", "©2024", "Hætta við lás", "naïve",
	} {
		WarnOfCodePage(encode(t, charmap.Windows1252, text), func(string, ...any) { t.Errorf("%q: warned", text) })
	}
}

func TestTheWarningShowsWhereToLook(t *testing.T) {
	for data, want := range map[string]string{"key\r\nload;Za\xb3aduj": "[line 2 text Za³aduj]", "José\nRenée\nZo\xeb": "[line 3]"} {
		if got := warningsOf(func(warn func(string, ...any)) { WarnOfCodePage([]byte(data), warn) }); !strings.Contains(got, want) {
			t.Errorf("%q: got %q, want %q", data, got, want)
		}
	}
}

func TestUnicodeIsReadAsThatWhateverCodePageIsNamed(t *testing.T) {
	const want = "Załaduj\n"
	for _, e := range []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)} {
		if got, err := Read(encode(t, e, want), charmap.Windows1250, t.Errorf); err != nil || string(got) != want {
			t.Errorf("%v: got %q, %v", e, got, err)
		}
	}
	if got, err := Read(encode(t, japanese.ISO2022JP, "剣"), japanese.ISO2022JP, t.Errorf); err != nil || string(got) != "剣" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTextThatTheNamedCodePageLacksIsRefused(t *testing.T) {
	if _, err := Read([]byte("a\r\nb\xff"), japanese.ShiftJIS, t.Errorf); err == nil || !strings.HasPrefix(err.Error(), "line 2, column 2: the text is not in the code page") {
		t.Errorf("got %v", err)
	}
}

func TestTheTableOfWindows1252IsTheStandardOne(t *testing.T) {
	for c := range 256 {
		if got, want := windows1252(byte(c)), charmap.Windows1252.DecodeByte(byte(c)); got != want {
			t.Errorf("%#x: got %q, want %q", c, got, want)
		}
	}
}

func TestOnlyLoadersOfXMLImportEastAsianTables(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("needs the go command")
	}
	const loaders = "github.com/larder-go/larder/loaders"
	out, err := exec.Command("go", "list", "-deps", loaders, loaders+"/images", loaders+"/audio", loaders+"/data", loaders+"/shaders").Output()
	if err != nil {
		t.Fatal(err)
	}
	for name := range strings.FieldsSeq(string(out)) {
		if slices.Contains([]string{"japanese", "korean", "simplifiedchinese", "traditionalchinese"}, path.Base(name)) {
			t.Errorf("%s is imported", name)
		}
	}
}
