// Package mention finds the files that a string in code, or the content of another file,
// could name. It errs towards more files: its callers drop the ones that it never returns.
package mention

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/internal/intern"
)

// An Index holds the files of a source. It ignores letter case and Unicode form, and is safe for concurrent use.
type Index struct {
	root    string
	endings []ending // sorted
	// baseLengths has, for each extension, the lengths of the base names with it.
	baseLengths map[string][]int
}

// An ending is a file's folded path from the start of one of its elements.
type ending struct {
	text  string
	file  string
	whole bool
}

// NewIndex indexes files. root is the name of the folder that holds them, or "" if that is not known.
func NewIndex(files []string, root string) *Index {
	x := &Index{root: intern.Fold(root), baseLengths: map[string][]int{}}
	for _, file := range files {
		folded := intern.Fold(file)
		for rest, more := folded, true; more; _, rest, more = strings.Cut(rest, "/") {
			x.endings = append(x.endings, ending{rest, file, rest == folded})
		}
		if ext, n := path.Ext(folded), len(path.Base(folded)); ext != "" && !slices.Contains(x.baseLengths[ext], n) {
			x.baseLengths[ext] = append(x.baseLengths[ext], n)
		}
	}
	slices.SortFunc(x.endings, func(a, b ending) int { return cmp.Or(cmp.Compare(a.text, b.text), cmp.Compare(a.file, b.file)) })
	return x
}

func (x *Index) startingWith(prefix string) []ending {
	start, _ := slices.BinarySearchFunc(x.endings, prefix, func(e ending, prefix string) int { return cmp.Compare(e.text, prefix) })
	end := start
	for end < len(x.endings) && strings.HasPrefix(x.endings[end].text, prefix) {
		end++
	}
	return x.endings[start:end]
}

func (x *Index) equalTo(text string) []ending {
	start, _ := slices.BinarySearchFunc(x.endings, text, func(e ending, text string) int { return cmp.Compare(e.text, text) })
	end := start
	for end < len(x.endings) && x.endings[end].text == text {
		end++
	}
	return x.endings[start:end]
}

func filesOf(endings []ending, fromRoot bool) (files []string) {
	for _, e := range endings {
		if e.whole || !fromRoot {
			files = append(files, e.file)
		}
	}
	return files
}

// Named returns the files that have a path.
func (x *Index) Named(name string) []string { return filesOf(x.equalTo(intern.Fold(name)), true) }

// EndingWith returns the files that have a path from some folder.
func (x *Index) EndingWith(name string) []string { return filesOf(x.equalTo(intern.Fold(name)), false) }

// StartingWith returns the files whose paths begin with prefix.
func (x *Index) StartingWith(prefix string) []string {
	return filesOf(x.startingWith(intern.Fold(prefix)), true)
}
