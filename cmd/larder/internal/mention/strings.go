package mention

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/larder-go/larder/internal/intern"
)

// longestPath is more than any system allows.
const longestPath = 4096

// wildcard matches the verbs of fmt, placeholders such as {name}, and the wildcards of a glob.
var wildcard = regexp.MustCompile(`%[-+# 0-9.*\[\]]*[a-z]|\$?\{+[^{}]*\}+|\*+|\?|\[[^\]]*\]`)

func hasWildcard(text string) bool {
	return strings.ContainsAny(text, "%{*?[") && wildcard.MatchString(text)
}

// ByString returns the files that text could name: as a path from any folder, also without
// its extension; as a folder; as a glob or a format; or as the start or the end of a path.
// Wildcards alone name nothing. A file may be returned more than once.
func (x *Index) ByString(text string) []string {
	if len(text) > longestPath || strings.Contains(text, "\n") {
		return nil
	}
	name := tidy(text)
	files := x.match(name, false)
	if strings.IndexAny(name, "._-") == 0 && path.Ext(name) != "" {
		files = append(files, x.match("%s"+name, false)...)
	}
	// The code may name a file from above the source, as in "content/icon.png".
	for rest := name; files == nil && strings.Contains(rest, "/"); {
		var folder string
		folder, rest, _ = strings.Cut(rest, "/")
		if first, _, _ := strings.Cut(rest, "/"); x.mayBeRoot(folder) || !hasWildcard(first) {
			files = x.match(rest, true)
		}
	}
	return files
}

// CoversAll reports whether a search of the folder or glob in text may find any file of the source.
func (x *Index) CoversAll(text string) bool {
	name := tidy(text)
	if !isTelling(wildcard.Split(name, -1)) {
		return true
	}
	return x.mayBeRoot(path.Base(strings.TrimRight(name, "*/."))) && x.ByString(text) == nil
}

func (x *Index) mayBeRoot(folder string) bool {
	return folder == x.root || x.root == "" && len(x.startingWith(folder+"/")) == 0
}

// tidy folds a path, and drops whatever leads to the folder that it starts in.
func tidy(text string) string {
	return path.Clean("/" + intern.Fold(strings.ReplaceAll(text, `\`, "/")))[1:]
}

func (x *Index) match(name string, fromRoot bool) []string {
	if name == "" {
		return nil
	}
	// "walk_" and "sprites/walk" may go on, but the word "walk" is not the start of "walker.png".
	unfinished := path.Ext(name) == "" && strings.Contains(name, "/") || strings.LastIndexAny(name, "_-.") == len(name)-1
	var found []ending
	if unfinished && countLetters(name) > 0 {
		found = x.startingWith(name)
	} else {
		found = slices.Concat(x.equalTo(name), x.startingWith(name+"/"), x.startingWith(name+"."))
	}
	files := filesOf(found, fromRoot)
	if !hasWildcard(name) {
		return files
	}
	if literals := wildcard.Split(name, -1); isTelling(literals) {
		files = append(files, x.matchWildcards(name, literals, unfinished, fromRoot)...)
	}
	return files
}

// isTelling rules out the likes of "%s: %v" and noun + "s", which would match nearly everything.
func isTelling(literals []string) bool {
	const shortestWord = 3
	all := strings.Join(literals, "")
	letters := countLetters(all)
	return letters >= shortestWord || letters > 0 && (literals[0] != "" || strings.ContainsAny(all, "/."))
}

func countLetters(text string) (n int) {
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			n++
		}
	}
	return n
}

func (x *Index) matchWildcards(name string, literals []string, unfinished, fromRoot bool) []string {
	longest := strings.Trim(slices.MaxFunc(literals, func(a, b string) int { return len(a) - len(b) }), "/")
	var candidates []ending
	for _, e := range x.startingWith(literals[0]) {
		if (e.whole || !fromRoot) && strings.Contains(e.text, longest) {
			candidates = append(candidates, e)
		}
	}
	if candidates == nil {
		return nil // as for most messages, which need not be compiled
	}
	expression := "^" + regexp.QuoteMeta(literals[0])
	for i, w := range wildcard.FindAllString(name, -1) {
		literal, stands := literals[i+1], `.*`
		switch {
		case w[0] == '%' && strings.ContainsAny(w[len(w)-1:], "dfg"):
			stands = `[-+ .0-9]*`
		case w == "*" || w == "?" || w[0] == '[':
			stands = `[^/]*`
		case strings.HasPrefix(literal, "/"): // it may stand for no folder at all
			literal, stands = literal[1:], `(?:.*/)?`
		}
		expression += stands + regexp.QuoteMeta(literal)
	}
	if !unfinished {
		expression += `(?:$|[./])`
	}
	pattern, err := regexp.Compile(expression)
	if err != nil {
		return nil // the text is not UTF-8, which every path is
	}
	return filesOf(slices.DeleteFunc(candidates, func(e ending) bool { return !pattern.MatchString(e.text) }), fromRoot)
}
