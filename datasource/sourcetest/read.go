package sourcetest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/larder-go/larder/datasource"
)

func (s *suite) reading() {
	for _, name := range s.names() {
		want := s.files[name]
		s.wantContent(name, want)
		for _, capacity := range []int{2, len(want), len(want) + 64} {
			buffer := make([]byte, capacity)
			got, err := datasource.ReadFile(s.ctx, s.source, name, datasource.ReadOptions{Limit: int64(len(want)), Buffer: buffer})
			s.ok("ReadFile "+name+" at its limit, with a buffer", compare(got, err, want))
			clear(buffer) // shows below if the source kept it
			s.wantContent(name, want)
		}
		if len(want) > 1 {
			_, err := datasource.ReadFile(s.ctx, s.source, name, datasource.ReadOptions{Limit: int64(len(want) - 1)})
			s.wantError("ReadFile "+name+" past its limit", err, datasource.ErrTooLarge)
		}
	}
}

func (s *suite) stream(name string) ([]byte, error) {
	r, err := s.source.Open(s.ctx, name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(r)
	return data, errors.Join(err, r.Close())
}

func (s *suite) streaming() {
	for _, name := range s.names() {
		got, err := s.stream(name)
		s.ok("Open "+name, compare(got, err, s.files[name]))
	}
	const name = "large.bin"
	first, err := s.source.Open(s.ctx, name)
	if !s.ok("Open "+name, err) {
		return
	}
	for offset := 0; offset < 14; offset += 7 {
		part := make([]byte, 7)
		_, err := io.ReadFull(first, part)
		s.ok("a stream, while another reads the same file", compare(part, err, s.files[name][offset:offset+7]))
		got, err := s.stream(name)
		s.ok("a second stream", compare(got, err, s.files[name]))
	}
	s.ok("closing a stream before its end", first.Close())
}

// folders returns the sorted entries of each folder of the tree.
func (s *suite) folders() map[string][]datasource.Entry {
	folders := map[string][]datasource.Entry{}
	for name := range s.files {
		for isDir := false; name != "."; name, isDir = path.Dir(name), true {
			dir, e := path.Dir(name), datasource.Entry{Name: path.Base(name), IsDir: isDir}
			if !slices.Contains(folders[dir], e) {
				folders[dir] = append(folders[dir], e)
			}
		}
	}
	for _, entries := range folders {
		slices.SortFunc(entries, func(a, b datasource.Entry) int { return strings.Compare(a.Name, b.Name) })
	}
	return folders
}

func (s *suite) canList() bool {
	_, err := s.source.List(s.ctx, ".")
	return !errors.Is(err, errors.ErrUnsupported)
}

func (s *suite) stat() {
	for _, name := range s.names() {
		info, err := s.source.Stat(s.ctx, name)
		if size := int64(len(s.files[name])); s.ok("Stat "+name, err) && (info.IsDir || info.Size != size && info.Size != -1) {
			s.failf("Stat %s: got %+v, want a file of %d bytes", name, info, size)
		}
	}
	canList := s.canList()
	for dir := range s.folders() {
		info, err := s.source.Stat(s.ctx, dir)
		if err != nil && !canList { // such a source need not know of folders
			continue
		}
		if s.ok("Stat "+dir, err) && !info.IsDir {
			s.failf("Stat %s: got %+v, want a folder", dir, info)
		}
	}
}

func (s *suite) listing() {
	if !s.canList() {
		return
	}
	for dir, want := range s.folders() {
		for range 2 {
			got, err := s.source.List(s.ctx, dir)
			if s.ok("List "+dir, err) && !slices.Equal(got, want) {
				s.failf("List %s: got %v, want %v", dir, got, want)
			}
			clear(got) // the result is the caller's
		}
	}
	if _, err := s.source.List(s.ctx, "hello.txt"); err == nil {
		s.failf("List of a file succeeded")
	}
}

// wantAll expects every reading method to fail alike for name.
func (s *suite) wantAll(ctx context.Context, name string, want error) {
	r, err := s.source.Open(ctx, name)
	if err == nil {
		r.Close()
	}
	s.wantError(fmt.Sprintf("Open %q", name), err, want)
	_, err = datasource.ReadFile(ctx, s.source, name, datasource.ReadOptions{})
	s.wantError(fmt.Sprintf("ReadFile %q", name), err, want)
	parts, err := datasource.OpenParts(ctx, s.source, name)
	if err == nil {
		parts.Close()
	}
	if !errors.Is(err, errors.ErrUnsupported) {
		s.wantError(fmt.Sprintf("OpenParts %q", name), err, want)
	}
	_, err = s.source.Stat(ctx, name)
	s.wantError(fmt.Sprintf("Stat %q", name), err, want)
	if _, err = s.source.List(ctx, name); !errors.Is(err, errors.ErrUnsupported) {
		s.wantError(fmt.Sprintf("List %q", name), err, want)
	}
}

var uncleanNames = []string{"", "..", "../hello.txt", "/hello.txt", "./hello.txt", "sprites/", "sprites//hero.txt", `sprites\hero.txt`, "sprites/../hello.txt", "C:/hello.txt", "a\x00b"}

func (s *suite) errorKinds() {
	for _, name := range []string{"missing.txt", "missing/too.txt", "sprites/her", "sprite"} {
		s.wantAll(s.ctx, name, fs.ErrNotExist)
	}
	for _, name := range uncleanNames {
		s.wantAll(s.ctx, name, datasource.ErrInvalidPath)
	}
	canList := s.canList()
	for _, dir := range []string{".", "sprites"} {
		_, openErr := s.stream(dir)
		_, readErr := s.read(dir)
		for _, err := range []error{openErr, readErr} {
			if canList || err == nil {
				s.wantError("reading the folder "+dir, err, datasource.ErrNotFile)
			}
		}
	}
}

func (s *suite) cancellation() {
	ctx, cancel := context.WithCancel(s.ctx)
	cancel()
	s.wantAll(ctx, "hello.txt", context.Canceled)
	s.wantContent("hello.txt", s.files["hello.txt"])
}

func (s *suite) concurrentUse() {
	faults := make([]error, 8)
	var readers sync.WaitGroup
	for i := range faults {
		readers.Go(func() {
			for _, name := range s.names() {
				whole, readErr := s.read(name)
				streamed, openErr := s.stream(name)
				_, statErr := s.source.Stat(s.ctx, name)
				_, listErr := s.source.List(s.ctx, path.Dir(name))
				if errors.Is(listErr, errors.ErrUnsupported) {
					listErr = nil
				}
				faults[i] = errors.Join(compare(whole, readErr, s.files[name]), compare(streamed, openErr, s.files[name]), statErr, listErr)
				if faults[i] != nil {
					return
				}
			}
		})
	}
	readers.Wait()
	s.ok("eight readers", errors.Join(faults...))
}

func (s *suite) closing() {
	s.ok("Close", s.source.Close())
	s.ok("a second Close", s.source.Close())
	s.wantAll(s.ctx, "hello.txt", datasource.ErrClosed)
	if w, ok := s.source.(datasource.Writer); ok {
		if err := w.WriteFile(s.ctx, "late.txt", nil); !errors.Is(err, errors.ErrUnsupported) {
			s.wantError("WriteFile", err, datasource.ErrClosed)
		}
	}
	if source, ok := s.source.(datasource.Watchable); ok {
		if w, err := source.Watch(datasource.WatchOptions{Notify: func(datasource.Changes) {}}); err == nil {
			w.Close()
			s.failf("Watch succeeded after Close")
		}
	}
}
