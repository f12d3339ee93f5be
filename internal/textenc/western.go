package textenc

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file judges whether bytes, read as Windows-1252, spell words that a
// Western language could have. Text in any other code page seldom does: Polish
// "Załaduj" reads "Za³aduj", Turkish "Çıkış" "Çýkýþ", and Russian "Выход" "Âûõîä".

const (
	// judgedWords and longestWord bound the work on a large file.
	judgedWords, longestWord = 1 << 14, 64
	// tolerance is the number of words with a byte past ASCII among which one may
	// be odd, as a name or a formula is.
	tolerance = 16
)

// findForeignWord returns the first word that is not Western, and its offset, if
// there are enough such words.
func findForeignWord(data []byte) (first string, offset int, found bool) {
	var j judge
	j.acutes = slices.ContainsFunc(data, func(c byte) bool { return c >= 0xc0 && strings.ContainsRune("áéíóú", unicode.ToLower(rune(c))) })
	judged, odd := 0, 0
	for end := 0; end < len(data) && judged < judgedWords; end++ {
		start, plain := end, true
		for ; end < len(data) && (data[end] >= utf8.RuneSelf || unicode.IsLetter(rune(data[end]))); end++ {
			plain = plain && data[end] < utf8.RuneSelf
		}
		if plain {
			continue
		}
		j.word = j.word[:0]
		for _, c := range data[start:min(end, start+longestWord)] {
			j.word = append(j.word, windows1252(c))
		}
		if judged++; !j.isWestern() {
			if odd++; odd == 1 {
				first, offset = string(j.word), start
			}
		}
	}
	return first, offset, odd > 0 && odd*tolerance >= judged
}

type judge struct {
	word []rune // letters and all characters past ASCII
	// acutes says that the file has one of á, é, í, ó and ú. Icelandic text does;
	// without them ð, þ and ý are Turkish ğ, ş and ı, or Romanian ţ. Estonian text
	// does not; with them õ is Portuguese, or Hungarian ő.
	acutes bool
}

// alphabets are the letters past ASCII of the languages that Windows-1252 serves.
var alphabets = []string{
	"àâæçéèêëîïôœùûüÿ", // French
	"áàâãçéêíóôõúü",    // Portuguese
	"áéíïñóúü",         // Spanish, Galician, Basque, Irish
	"àçèéíïòóúü",       // Catalan
	"àèéìòóù",          // Italian, Scottish Gaelic
	"äöüßé",            // German
	"áäèéêëíïóöúü",     // Dutch, Afrikaans
	"åæøéèêóòô",        // Danish, Norwegian
	"äåéöõüšž",         // Swedish, Finnish, Estonian
	"áæðéíóöøúýþ",      // Icelandic, Faroese
}

func (j *judge) isWestern() bool {
	const longestRun = 3 // of letters past ASCII, as in "þýða"
	languages, run := 1<<len(alphabets)-1, 0
	for i, r := range j.word {
		switch {
		case r < utf8.RuneSelf:
			run = 0
		case !isLetter(r):
			if !j.signFits(i) {
				return false
			}
			languages, run = 1<<len(alphabets)-1, 0
		default:
			for n, alphabet := range alphabets {
				if !strings.ContainsRune(alphabet, unicode.ToLower(r)) {
					languages &^= 1 << n
				}
			}
			if run++; languages == 0 || run > longestRun || !j.letterFits(i) {
				return false
			}
		}
	}
	return true
}

// isLetter leaves out the signs that Unicode counts as letters.
func isLetter(r rune) bool { return unicode.IsLetter(r) && !strings.ContainsRune("ªºµƒˆ", r) }

// at returns the word's character in lower case, or a space outside it.
func (j *judge) at(i int) rune {
	if i < 0 || i >= len(j.word) {
		return ' '
	}
	return unicode.ToLower(j.word[i])
}

// letterFits knows where the letters stand that other code pages use for others.
func (j *judge) letterFits(i int) bool {
	before, after := j.at(i-1), j.at(i+1)
	next := func(letters string) bool { return strings.ContainsRune(letters, after) }
	last := !isLetter(after)
	if i > 0 && unicode.IsUpper(j.word[i]) && unicode.IsLower(j.word[i-1]) && (before >= utf8.RuneSelf || last) {
		return false
	}
	switch j.at(i) {
	case 'ð', 'ý':
		return j.acutes
	case 'þ':
		return j.acutes && next("aeiouyáéíóúýæöjrv")
	case 'è': // č
		return (!next("aeiouáí") || j.at(i+2) == 'x') && (isLetter(before) || last || next("rs"))
	case 'ì', 'ù': // ě, ů
		return last
	case 'ñ': // ń
		return next("aeiouáéíóú")
	case 'œ': // ś
		return next("uid")
	case 'æ': // ć
		return !last || !strings.ContainsRune("aeiouy", before)
	case 'ã': // ă
		return last || next("oesz")
	case 'õ':
		return !j.acutes || next("e")
	case 'û': // ű
		return last || next("clmnrt")
	case 'ÿ': // я, and Ÿ is ź
		return isLetter(before) && before < utf8.RuneSelf && j.word[i] == 'ÿ'
	}
	return true
}

// signFits knows which side of a word each sign stands on.
func (j *judge) signFits(i int) bool {
	const (
		anywhere = "’´‘–—…·×\u00a0\u00ad"
		quotes   = "«»“”„‚‹›"
		opening  = quotes + "¿¡€£¥§©•µ°±"
		closing  = quotes + "€©®™°ºª†‡"
	)
	r, before, after := j.word[i], j.at(i-1), j.at(i+1)
	switch {
	case r == utf8.RuneError:
		return false
	case len(j.word) == 1, strings.ContainsRune(anywhere, r):
		return true
	case r == '²', r == '³' && before == 'm':
		return !isLetter(after)
	}
	return strings.ContainsRune(opening, r) && !isLetter(before) || strings.ContainsRune(closing, r) && !isLetter(after)
}
