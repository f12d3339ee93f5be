package textenc

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

// TestAGamesTranslationsAreToldFromWesternText saves SuperTux's translations in
// their languages' code pages, in pieces the size of a small menu.
func TestAGamesTranslationsAreToldFromWesternText(t *testing.T) {
	const linesInPiece = 20
	dir := filepath.Join(corpus.Game(t, "supertux"), "usr/share/games/supertux2/locale")
	for page, languages := range map[encoding.Encoding]string{
		charmap.Windows1252: "ca da de es et fi fr gl it nb pt pt_BR sv", charmap.Windows1250: "cs hu pl ro sk sl",
		charmap.Windows1251: "bg ru uk", charmap.Windows1253: "el", charmap.Windows1254: "tr", charmap.Windows1257: "lt",
		japanese.ShiftJIS: "ja", korean.EUCKR: "ko", simplifiedchinese.GBK: "zh_CN", traditionalchinese.Big5: "zh_TW",
	} {
		for language := range strings.FieldsSeq(languages) {
			po, err := os.ReadFile(filepath.Join(dir, language+".po"))
			if err != nil {
				t.Error(err)
				continue
			}
			var piece []byte
			lines, pieces, warned := 0, 0, 0
			for line := range strings.Lines(string(po)) {
				saved, err := page.NewEncoder().String(line)
				if err != nil || saved == line || !strings.HasPrefix(line, "msgstr") {
					continue
				}
				piece = append(piece, saved...)
				if lines++; lines%linesInPiece == 0 {
					WarnOfCodePage(piece, func(string, ...any) { warned++ })
					piece, pieces = nil, pieces+1
				}
			}
			// A few lines of a Latin alphabet may hold only letters that fit Western words.
			if western := page == charmap.Windows1252; pieces == 0 || western && warned > 0 || !western && 2*warned <= pieces {
				t.Errorf("%s: %d of %d pieces got the warning", language, warned, pieces)
			}
		}
	}
}
