package intern

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Fold returns a form that is equal for names that differ only in letter case
// or Unicode normalisation. It does without x/text's cases, which would link
// the tables of all languages into every program.
func Fold(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(name)
	}
	var folded strings.Builder
	for _, r := range norm.NFD.String(name) {
		if r != 'ı' { // Turkish, and a different letter from i though both have the capital I
			r = unicode.ToLower(unicode.ToUpper(r))
		}
		if letters, ok := expansions[r]; ok {
			folded.WriteString(letters)
		} else {
			folded.WriteRune(r)
		}
	}
	return norm.NFC.String(folded.String())
}

// expansions are the small letters that fold to several, other than by decomposing.
var expansions = map[rune]string{
	'ß': "ss", 'ŉ': "ʼn", 'և': "եւ", 'ẚ': "aʾ",
	'ﬀ': "ff", 'ﬁ': "fi", 'ﬂ': "fl", 'ﬃ': "ffi", 'ﬄ': "ffl", 'ﬅ': "st", 'ﬆ': "st",
	'ﬓ': "մն", 'ﬔ': "մե", 'ﬕ': "մի", 'ﬖ': "վն", 'ﬗ': "մխ",
}
