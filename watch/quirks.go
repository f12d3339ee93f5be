package watch

import (
	"iter"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// quirks are the ways in which a system's events differ from those of Linux.
type quirks struct {
	// foldsNames says that a file may be added in another letter case or Unicode
	// form than its events use.
	foldsNames bool
	// opensEntries says that fsnotify watches a folder by opening every entry. For
	// a link that opens the target, so nothing tells when the link itself changes.
	opensEntries bool
}

func quirksOf(goos string) quirks {
	switch goos {
	case "darwin", "ios":
		return quirks{foldsNames: true, opensEntries: true}
	case "freebsd", "openbsd", "netbsd", "dragonfly":
		return quirks{opensEntries: true}
	}
	return quirks{}
}

// foldName goes through upper case because some letters have two lower cases.
func foldName(name string) string { return strings.ToLower(strings.ToUpper(norm.NFC.String(name))) }

// spellings holds the keys of another map by their folded form. It is nil where names do not fold.
type spellings map[string][]string

func (q quirks) newSpellings() spellings {
	if q.foldsNames {
		return spellings{}
	}
	return nil
}

func (s spellings) add(name string) {
	if s != nil {
		key := foldName(name)
		s[key] = append(s[key], name)
	}
}

func (s spellings) remove(name string) {
	if s == nil {
		return
	}
	key := foldName(name)
	if s[key] = slices.DeleteFunc(s[key], func(other string) bool { return other == name }); len(s[key]) == 0 {
		delete(s, key)
	}
}

// matching yields the members of m, whose keys s holds, that name stands for.
func matching[V any](m map[string]V, s spellings, name string) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		keys := []string{name}
		if s != nil {
			keys = s[foldName(name)]
		}
		for _, key := range keys {
			if v, ok := m[key]; ok && !yield(key, v) {
				return
			}
		}
	}
}
