package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/cmd/larder/internal/gocode"
	"github.com/larder-go/larder/cmd/larder/internal/mention"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/internal/nearname"
)

// A fileTree answers from a source's listing, so that the result is the same on
// a file system that ignores letter case.
type fileTree struct {
	files   []string
	index   *mention.Index
	entries map[string][]string // of each folder
}

func newFileTree(files []string) *fileTree {
	t := &fileTree{files, mention.NewIndex(files, ""), map[string][]string{".": {}}}
	seen := map[string]bool{".": true}
	for _, file := range files {
		for name := file; !seen[name]; name = path.Dir(name) {
			seen[name] = true
			t.entries[path.Dir(name)] = append(t.entries[path.Dir(name)], path.Base(name))
		}
	}
	return t
}

// judge returns a finding for a request whose path leads nowhere. The last of its related files is the one meant, if any is.
func (t *fileTree) judge(ctx context.Context, src datasource.Connection, r gocode.Request) (f finding, broken bool) {
	given := strings.ReplaceAll(r.Path, `\`, "/")
	if r.Form == gocode.Reference {
		var rooted bool
		if given, rooted = strings.CutPrefix(given, "/"); !rooted {
			return t.judgeRelative(given)
		}
	}
	if r.Form == gocode.Folder {
		given = cmp.Or(given, ".")
	}
	name, err := datasource.CleanPath(given)
	if err != nil {
		return newError("broken_reference", "", fmt.Sprintf("refers to %q, an %v", r.Path, err), r.Path), true
	}
	if r.Form == gocode.Glob && strings.ContainsAny(name, globCharacters) {
		return t.judgeGlob(name)
	}
	meant := t.nearest(name)
	if meant != name && intern.Fold(meant) == intern.Fold(name) {
		return missing(name, meant), true
	}
	// The listing lacks hidden files and empty folders.
	switch info, err := src.Stat(ctx, name); {
	case leadsNowhere(err):
		return missing(name, meant), true
	case err == nil && info.IsDir && r.Form != gocode.Folder:
		return newError("broken_reference", "", "refers to "+name+" as a file, but it is a folder", name), true
	case err == nil && !info.IsDir && r.Form == gocode.Folder:
		return newError("broken_reference", "", "refers to "+name+" as a folder, but it is a file", name), true
	case err != nil:
		return newError("load_failed", "", err.Error(), name), true
	}
	return finding{}, false
}

func missing(name, meant string) finding {
	switch {
	case meant == "":
		return newError("broken_reference", "", "refers to "+name+", which does not exist", name)
	case intern.Fold(meant) == intern.Fold(name):
		return caseMismatch("", name, meant)
	}
	return newError("broken_reference", "", "refers to "+name+", which does not exist; did you mean "+meant+"?", name, meant)
}

// judgeRelative accepts a path that leads to a file from any folder, since any asset may be the one loading.
func (t *fileTree) judgeRelative(given string) (f finding, broken bool) {
	name := path.Clean("/" + given)[1:]
	found := t.index.EndingWith(name)
	if slices.ContainsFunc(strings.Split(name, "/"), isHidden) ||
		slices.ContainsFunc(found, func(file string) bool { return strings.HasSuffix("/"+file, "/"+name) }) {
		return finding{}, false
	}
	if found != nil {
		return caseMismatch("", given, found[0]), true
	}
	f = newError("broken_reference", "", "refers to "+given+", which does not exist from any asset's folder", given)
	for _, folder := range slices.Sorted(maps.Keys(t.entries)) {
		if meant := t.follow(folder, name); meant != "" {
			f.Message, f.Related = f.Message+"; did you mean "+meant+"?", append(f.Related, meant)
			break
		}
	}
	return f, true
}

func (t *fileTree) judgeGlob(pattern string) (f finding, broken bool) {
	dir, g, err := parseGlob(pattern)
	if err != nil {
		return newError("broken_reference", "", fmt.Sprintf("refers to %s: %v", pattern, err), pattern), true
	}
	matches := func(name string) bool {
		ok, _ := g.match(name)
		return ok
	}
	if slices.ContainsFunc(g, isHidden) || slices.ContainsFunc(t.files, matches) {
		return finding{}, false
	}
	f = newError("broken_reference", "", "refers to "+pattern+", which matches no file", pattern)
	if meant := t.nearest(dir); meant != "" && meant != dir {
		f.Message, f.Related = f.Message+"; did you mean the folder "+meant+"?", append(f.Related, meant)
	}
	return f, true
}

// nearest returns the file or folder that a path most likely stands for, which may be itself, or "".
func (t *fileTree) nearest(name string) string {
	if found := t.follow(".", name); found != "" {
		return found
	}
	if elsewhere := t.index.EndingWith(path.Base(name)); len(elsewhere) > 0 {
		return elsewhere[0]
	}
	return ""
}

// follow goes down from a folder, by the nearest name at each level.
func (t *fileTree) follow(folder, name string) string {
	for element := range strings.SplitSeq(name, "/") {
		if !slices.Contains(t.entries[folder], element) {
			var ok bool
			if element, ok = nearname.Closest(element, t.entries[folder]); !ok {
				return ""
			}
		}
		folder = path.Join(folder, element)
	}
	return folder
}
