package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/larder-go/larder/cmd/larder/internal/gocode"
	"github.com/larder-go/larder/cmd/larder/internal/mention"
	"github.com/larder-go/larder/datasource"
)

// A survey is what is known of a game when its unused files are sought.
type survey struct {
	location string
	files    []string
	graph    graph
	code     *gocode.Program
	keep     []string
}

// A reach is the set of used files, as it grows.
type reach struct {
	survey
	index   *mention.Index
	log     *slog.Logger
	used    map[string]bool
	pending []string // used, and not yet searched for what they refer to
}

// findUnused returns the files that nothing reaches from the code. Whatever it
// cannot read may name any of them, so then it fails.
func (a *app) findUnused(ctx context.Context, s *session, known survey) ([]string, error) {
	if faults := known.code.Faults; len(faults) > 0 {
		return nil, fmt.Errorf("cannot tell which files are unused while the code does not compile: %s: %s", faults[0].Place, faults[0].Message)
	}
	r := &reach{survey: known, index: mention.NewIndex(known.files, rootName(known.location)), log: a.logs.Source("unused"), used: map[string]bool{}}
	for _, kept := range known.keep {
		files := r.index.ByString(kept)
		if files == nil {
			return nil, fmt.Errorf("--keep %s names no file", kept)
		}
		r.use("--keep", files...)
	}
	a.useFromCode(ctx, s, r)
	for len(r.pending) > 0 {
		type result struct {
			files []string
			err   error
		}
		batch := r.pending
		r.pending = nil
		for i, found := range mapInParallel(batch, func(name string) (found result) {
			found.files, found.err = s.referredToBy(ctx, r, name)
			return found
		}) {
			if found.err != nil {
				return nil, fmt.Errorf("cannot tell which files are unused: %w", found.err)
			}
			r.use(batch[i], found.files...)
		}
	}
	unused := slices.DeleteFunc(slices.Clone(known.files), func(name string) bool { return r.used[name] })
	if len(unused) > 0 && len(known.code.Opaque) > 0 {
		var places []string
		for _, place := range known.code.Opaque {
			places = append(places, place.String())
		}
		a.stderr.printf("larder: only the running game knows the paths at %s; if one can be a file that nothing else names, give it to --keep\n",
			printable(listSome(places)))
	}
	return unused, ctx.Err()
}

// rootName returns the name by which code above a folder would lead into it, or "" for any other source.
func rootName(location string) string {
	if folder, err := filepath.Abs(location); err == nil && isFolder(folder) {
		return filepath.Base(folder)
	}
	return ""
}

func (r *reach) use(by string, files ...string) {
	for _, name := range files {
		if !r.used[name] {
			r.used[name], r.pending = true, append(r.pending, name)
			r.log.Debug("a file is used", "path", name, "by", by)
		}
	}
}

func (a *app) useFromCode(ctx context.Context, s *session, r *reach) {
	seen := map[gocode.String]bool{}
	for _, str := range r.code.Strings {
		by := str.String()
		if str.Place = (gocode.Place{}); seen[str] {
			continue
		}
		seen[str] = true
		if str.Listed && r.index.CoversAll(str.Text) {
			a.stderr.printf("larder: %s searches the whole source, so every file counts as used\n", printable(by))
			r.use(by, r.files...)
			return
		}
		r.use(by, r.index.ByString(str.Text)...)
		if strings.ContainsAny(str.Text, " \t\n,;:|\"") { // a list, or data
			r.use(by, r.index.ByContent("", []byte(str.Text), false)...)
		}
	}
	tree := newFileTree(r.files)
	for _, request := range r.code.Requests {
		by := request.String()
		// The file that a typo stands for is not a second finding, and stays in a pack.
		if f, broken := tree.judge(ctx, s.src, request); broken && len(f.Related) > 1 {
			r.use(by, r.index.ByString(f.Related[1])...)
		} else if name, err := datasource.CleanPath(request.Path); err == nil && request.Form == gocode.File && !broken {
			r.use(by, name) // a hidden file is not in the index, but may name files that are
		}
	}
}

// referredToBy returns the files that the game may read because it reads one.
func (s *session) referredToBy(ctx context.Context, r *reach, name string) (files []string, err error) {
	files = r.index.StartingWith(name + ".") // settings beside it, such as hero.png.meta
	n := r.graph[name]
	if n == nil {
		n = new(node)
	}
	for to := range n.needs {
		if listed := r.index.Named(to); listed != nil {
			files = append(files, listed...)
		} else {
			files = append(files, to)
		}
	}
	if n.err != nil { // once mended, it may fall back on a picture of its own name
		files = append(files, r.index.StartingWith(strings.TrimSuffix(name, path.Ext(name)))...)
	}
	named, err := s.namedIn(ctx, r.index, name, n)
	if leadsNowhere(err) || errors.Is(err, datasource.ErrNotFile) {
		err = nil
	}
	return slices.Concat(files, named, s.mapsOfWorld(ctx, name, n, r.files)), err
}
