package group

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"slices"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/tasking"
)

// A scan lists a group's files. It alone changes the members, but for Unload.
type scan[M any] struct {
	task   tasking.Task
	g      *Group[M]
	ctx    context.Context
	cancel context.CancelFunc

	retries uint8
	files   []string
	dirs    []string // each has been added to the watch
}

func (s *scan[M]) Run() {
	defer s.cancel()
	tasking.Protect(func() (err error) {
		s.task.Block(func() { err = s.walk() })
		return err
	}, s.finish)
}

func (s *scan[M]) walk() error {
	sel := s.g.selection
	s.enter(sel.dir)
	return datasource.Walk(s.ctx, s.g.conn, sel.dir, func(name string, entry datasource.Entry) error {
		selected := sel.matches(name, entry.IsDir)
		switch {
		case entry.IsDir && !selected:
			return fs.SkipDir
		case entry.IsDir:
			s.enter(name)
		case selected && !datasource.IsTemporary(name):
			s.files = append(s.files, name)
		}
		return nil
	})
}

// enter watches a folder before it is listed.
func (s *scan[M]) enter(dir string) {
	g := s.g
	if w := g.host.Watch(); w != nil {
		g.host.Lock()
		g.watch, g.entering[dir] = w, true
		g.host.Unlock()
		w.AddDir(s.ctx, dir)
		s.dirs = append(s.dirs, dir)
	}
}

// finish does what it can before it takes the lock: a source's error has methods
// of its own, and a folder may be large.
func (s *scan[M]) finish(err error) {
	g := s.g
	gone := errors.Is(err, fs.ErrNotExist)
	complete := err == nil || gone // after any other failure the listing is partial, and what was known stays
	if gone && !g.selection.byExtension {
		if err = nil; !g.warned { // a pattern may match nothing, and its folder may come later
			g.warned = true
			g.host.WarnOfFolder(g.selection.dir)
		}
	}
	accepts, noLoader := g.host.Accepts()
	if noLoader != nil {
		err = noLoader
	} else if g.selection.byExtension {
		s.files = slices.DeleteFunc(s.files, func(name string) bool { return !accepts(name) })
	}
	var pause time.Duration
	if err != nil {
		pause, err = g.host.RetryAfter(err, s.retries), g.host.Explain(err)
	}
	slices.Sort(s.files)
	members := make([]Member[M], 0, len(s.files))

	g.host.Lock()
	defer g.host.Unlock()
	if complete && noLoader == nil {
		s.setMembers(members)
	}
	g.scan = nil
	if s.adoptDirs(complete); g.stopped {
		return
	}
	if g.lacksLoader = noLoader != nil; !g.lacksLoader || !g.again { // or else one may have come
		g.report(err)
	}
	if g.retries = 0; pause > 0 {
		g.retries = min(s.retries+1, 64)
		g.retryAfter(pause)
	}
	if g.again {
		g.Scan()
	}
}

// setMembers makes the members those of the files, in the room that members has.
func (s *scan[M]) setMembers(members []Member[M]) {
	g := s.g
	for old, files := g.members, s.files; len(old)+len(files) > 0 && !g.stopped; g.host.Breathe() {
		switch {
		case len(files) == 0 || len(old) > 0 && old[0].Name < files[0]:
			g.host.End(old[0].Request, false)
			old = old[1:]
		case len(old) > 0 && old[0].Name == files[0]:
			members, old, files = append(members, old[0]), old[1:], files[1:]
		default:
			m := g.host.Request(files[0])
			g.joining, members, files = append(g.joining, m), append(members, Member[M]{files[0], m}), files[1:]
		}
	}
	if !g.stopped {
		g.members, g.joining = members, nil
	}
}

func (s *scan[M]) adoptDirs(complete bool) {
	g := s.g
	clear(g.entering)
	if complete {
		g.unwatch(slices.Collect(maps.Keys(g.dirs)))
		clear(g.dirs)
	}
	g.unwatch(slices.DeleteFunc(s.dirs, func(dir string) (adopted bool) {
		if adopted = !g.stopped && !g.dirs[dir]; adopted {
			g.dirs[dir] = true
		}
		return adopted
	}))
}
