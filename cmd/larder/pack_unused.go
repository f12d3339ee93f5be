package main

import (
	"context"
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// openForPack returns what to pack, and the unused files that this lacks.
func (a *app) openForPack(ctx context.Context, location, out string, f packFlags) (src datasource.Connection, unused []string, err error) {
	if f.patterns != nil && !f.skipUnused {
		return nil, nil, usageError{errors.New("--code needs --skip-unused")}
	}
	code, err := f.readCode(ctx, "--skip-unused", f.skipUnused)
	if err != nil {
		return nil, nil, err
	}
	if code == nil {
		src, err = datasource.Connect(ctx, location)
		return src, nil, err
	}
	s, err := a.openSession(ctx, location, sourceFlags{})
	if err != nil {
		return nil, nil, err
	}
	defer func() {
		if s.manager.Close(); err != nil {
			s.src.Close()
		}
	}()
	files, _, err := s.allFiles(ctx) // a folder that cannot be listed fails the pack too
	if err != nil {
		return nil, nil, err
	}
	kept := &without{Connection: s.src, names: map[string]bool{}}
	files = slices.DeleteFunc(files, func(name string) bool {
		kept.names[name] = isSameFile(filepath.Join(location, name), out)
		return kept.names[name]
	})
	g, err := s.buildGraph(ctx, s.loadable(ctx, files), assets.AnyHandle.Err)
	if err != nil {
		return nil, nil, err
	}
	if unused, err = a.findUnused(ctx, s, survey{location, files, g, code, f.keep}); err != nil {
		return nil, nil, err
	}
	if len(unused) == len(files) && len(files) > 0 {
		return nil, nil, errors.New("the code names none of the files, so the pack would be empty; is --code the game's?")
	}
	for _, name := range unused {
		kept.names[name] = true
	}
	for _, entry := range unusableEntries(s.src) {
		a.stdout.printf("left out: %s\n", printable(entry.path))
	}
	return kept, unused, nil
}

// isSameFile finds the previous pack, which may lie in the folder that is packed.
func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// A without is a source whose listings lack some files.
type without struct {
	datasource.Connection
	names map[string]bool
}

func (w *without) List(ctx context.Context, dir string) ([]datasource.Entry, error) {
	entries, err := w.Connection.List(ctx, dir)
	return slices.DeleteFunc(slices.Clone(entries), func(e datasource.Entry) bool { return w.names[path.Join(dir, e.Name)] }), err
}
