package group

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/datasource"
)

// A Selection is the files of a group: those below dir that match a pattern.
type Selection struct {
	dir         string
	pattern     []string // its elements
	byExtension bool
}

// Dir selects the files in a folder and below whose extensions a loader names.
func Dir(dir string) (Selection, error) {
	clean, err := datasource.CleanPath(cmp.Or(dir, "."))
	return Selection{dir: clean, pattern: []string{"**", "*"}, byExtension: true}, err
}

// Glob selects the files that match a pattern.
func Glob(pattern string) (Selection, error) {
	clean, err := datasource.CleanPath(pattern)
	if err != nil {
		return Selection{}, err
	}
	elements := strings.Split(clean, "/")
	for _, element := range elements {
		if _, err := path.Match(element, ""); err != nil {
			return Selection{}, fmt.Errorf("%w: %w", datasource.ErrInvalidPath, err)
		}
	}
	if elements[len(elements)-1] == "**" {
		elements = append(elements, "*")
	}
	elements = slices.CompactFunc(elements, func(a, b string) bool { return a == "**" && b == "**" })
	fixed := 0
	for fixed < len(elements)-1 && !strings.ContainsAny(elements[fixed], "*?[") {
		fixed++
	}
	return Selection{dir: cmp.Or(path.Join(elements[:fixed]...), "."), pattern: elements[fixed:]}, nil
}

// matches reports that a file is selected, or that a folder may hold one that is.
func (s Selection) matches(name string, isDir bool) bool {
	if s.dir != "." {
		name = name[len(s.dir)+1:]
	}
	return matchElements(s.pattern, strings.Split(name, "/"), isDir)
}

func matchElements(pattern, name []string, isDir bool) bool {
	if len(name) == 0 || len(pattern) == 0 {
		return len(name) == 0 && isDir == (len(pattern) > 0)
	}
	hidden := strings.HasPrefix(name[0], ".") && !strings.HasPrefix(pattern[0], ".")
	if pattern[0] == "**" {
		return matchElements(pattern[1:], name, isDir) || !hidden && matchElements(pattern, name[1:], isDir)
	}
	ok, _ := path.Match(pattern[0], name[0]) // Glob checked the syntax
	return ok && !hidden && matchElements(pattern[1:], name[1:], isDir)
}
