package mention

import (
	"bytes"
	"encoding/json"
	"html"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/internal/textenc"
)

// ByContent returns the files that the content of the file from names with their extensions, or
// by a quoted path. With loosely, a text may also leave out an extension, or give a folder or a pattern.
func (x *Index) ByContent(from string, content []byte, loosely bool) (files []string) {
	folder := path.Dir(intern.Fold(from))
	decoded, isText := decode(content)
	if !isText {
		// Names in a binary format are UTF-8, or UTF-16 with a zero beside each Latin letter.
		narrowed := bytes.ReplaceAll(content, []byte{0}, nil)
		if !x.hasExtension(narrowed) {
			return nil
		}
		return slices.Concat(x.byFileNames(folder, intern.Fold(string(content)), false), x.byFileNames(folder, intern.Fold(string(narrowed)), false))
	}
	for _, text := range []string{decoded, unescapedLines(decoded)} {
		files = append(files, x.byFileNames(folder, intern.Fold(text), true)...)
		if loosely {
			files = append(files, x.byWords(folder, text)...)
		} else {
			files = append(files, x.byQuotedPaths(text)...)
		}
	}
	return files
}

// decode judges by the start, so that a film is not converted only to be found binary.
func decode(content []byte) (text string, ok bool) {
	const sample = 4096
	if start, err := textenc.Decode(content[:min(len(content), sample)]); err == nil && bytes.Contains(start, []byte{0}) {
		return "", false
	}
	decoded, err := textenc.Decode(content)
	return string(decoded), err == nil
}

// hasExtension is far quicker than folding data that is mostly not text.
func (x *Index) hasExtension(data []byte) bool {
	for {
		dot := bytes.IndexByte(data, '.')
		if dot < 0 {
			return false
		}
		for ext := range x.baseLengths {
			if bytes.EqualFold(data[dot:min(dot+len(ext), len(data))], []byte(ext)) {
				return true
			}
		}
		data = data[dot+1:]
	}
}

// byQuotedPaths finds folders, and files that have no extension. A path to a file with one has been resolved already.
func (x *Index) byQuotedPaths(text string) (files []string) {
	for quoted := range strings.SplitSeq(text, `"`) {
		if strings.Contains(quoted, "/") && !strings.ContainsAny(quoted, "<>") && x.baseLengths[strings.ToLower(path.Ext(quoted))] == nil {
			files = append(files, x.ByString(quoted)...)
		}
	}
	return files
}

var escape = regexp.MustCompile(`(?:\\u[0-9a-fA-F]{4})+|\\[/\\nrt]|(?:%[0-9a-fA-F]{2})+`)

// unescapedLines returns only the lines that unescape changes.
func unescapedLines(text string) string {
	var changed strings.Builder
	for line := range strings.Lines(text) {
		if strings.ContainsAny(line, `\%&`) {
			if plain := unescape(line); plain != line {
				changed.WriteString(plain)
			}
		}
	}
	return changed.String()
}

// unescape undoes what JSON, XML and URLs do to a name.
func unescape(text string) string {
	return escape.ReplaceAllStringFunc(html.UnescapeString(text), func(escaped string) string {
		plain, err := url.PathUnescape(escaped)
		if escaped[0] == '\\' {
			err = json.Unmarshal([]byte(`"`+escaped+`"`), &plain)
		}
		if err != nil {
			return escaped
		}
		return plain
	})
}

// byFileNames looks back from each extension, so that a name may hold any character.
func (x *Index) byFileNames(folder, text string, isText bool) (files []string) {
	text = strings.ReplaceAll(text, `\`, "/")
	for ext, lengths := range x.baseLengths {
		for end := 0; ; {
			i := strings.Index(text[end:], ext)
			if i < 0 {
				break
			}
			end += i + len(ext)
			for _, n := range lengths {
				// In a binary format the byte before a name may be its length, and look like a letter.
				if n <= end && (!isText || !endsInWord(text[:end-n])) {
					files = append(files, likeliest(x.equalTo(text[end-n:end]), folder, text[:end])...)
				}
			}
		}
	}
	return files
}

func endsInWord(text string) bool {
	r, _ := utf8.DecodeLastRuneInString(text)
	return r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_')
}

// likeliest chooses among the files of one base name, which ends the text: those to which
// the path in the text leads from the folder or from the root, or else all.
func likeliest(candidates []ending, folder, text string) []string {
	all := filesOf(candidates, false)
	if len(all) < 2 {
		return all
	}
	text = text[max(0, len(text)-longestPath):]
	written := text[strings.LastIndexAny(text, "\"'<>=,\t\n")+1:]
	written = strings.TrimLeft(written, " ")
	led := slices.DeleteFunc(slices.Clone(all), func(file string) bool {
		folded := intern.Fold(file)
		return folded != path.Join(folder, written) && folded != tidy(written)
	})
	if len(led) == 0 {
		return all
	}
	return led
}

func (x *Index) byWords(folder, text string) (files []string) {
	type word struct {
		text    string
		isValue bool
	}
	seen := map[word]bool{}
	try := func(w word) {
		if w.text = strings.TrimSpace(w.text); w.text != "" && !seen[w] {
			seen[w] = true
			files = append(files, x.byWord(folder, w.text, w.isValue)...)
		}
	}
	for phrase := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("\"'`<>[]\t\n,;:=|", r) }) {
		try(word{strings.TrimPrefix(strings.TrimSpace(phrase), "- "), true}) // the dash is of a list in YAML
		for part := range strings.FieldsFuncSeq(phrase, func(r rune) bool { return r == ' ' || r == '(' || r == ')' }) {
			try(word{part, false})
		}
	}
	return files
}

// meantPattern tells "walk*" and "l%d" from such noise as "*o*" in a picture that is drawn in text.
var meantPattern = regexp.MustCompile(`\pL{3}|\pL.*%\d*d|\*\.\pL\pL`)

// byWord is stricter than ByString with a plain word, since keys and prose are full of such words as "music" and
// "left". One names a folder only as a whole value, and only from the root or from beside the file.
func (x *Index) byWord(folder, word string, isValue bool) []string {
	if strings.ContainsAny(word, `/\.%*{`) || strings.HasSuffix(word, "_") || strings.HasSuffix(word, "-") {
		if strings.IndexFunc(word, unicode.IsLetter) < 0 && !strings.Contains(word, "/") {
			return nil // a number
		}
		if hasWildcard(word) && !meantPattern.MatchString(word) {
			return nil
		}
		return x.ByString(word)
	}
	word = intern.Fold(word)
	files := filesOf(slices.Concat(x.equalTo(word), x.startingWith(word+".")), false)
	if isValue {
		files = slices.Concat(files, x.StartingWith(word+"/"), x.StartingWith(folder+"/"+word+"/"))
	}
	return files
}
