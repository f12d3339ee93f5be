// Package testkit holds what the tests of several sources share.
package testkit

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// Patience bounds every wait. It is long, for loaded machines; a passing test never uses it up.
const Patience = 30 * time.Second

// Check ends the test if err is not nil.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Folder returns a temporary folder that holds files.
func Folder[T string | []byte](t testing.TB, files map[string]T) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		Check(t, Changer(dir)(name, append([]byte{}, data...)))
	}
	return dir
}

// Changer returns a function that writes a file in dir, or removes it if data is nil.
func Changer(dir string) func(name string, data []byte) error {
	return func(name string, data []byte) error {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if data == nil {
			return remove(path)
		}
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path+".tmp", data, 0o644); err != nil {
			return err
		}
		return platform.Insist(func() error { return os.Rename(path+".tmp", path) })
	}
}

// remove returns once the name is gone. Under Wine a deleted file can be read until its last handle closes.
func remove(path string) error {
	if err := platform.Insist(func() error { return os.Remove(path) }); err != nil {
		return err
	}
	for deadline := time.Now().Add(Patience); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	}
	return fmt.Errorf("%s is still there after its removal", path)
}

// Read reads a whole file with no limit.
func Read(t testing.TB, c datasource.Connection, name string) (string, error) {
	data, err := datasource.ReadFile(t.Context(), c, name, datasource.ReadOptions{})
	return string(data), err
}

// Stream reads a whole file through Open.
func Stream(t testing.TB, c datasource.Connection, name string) (string, error) {
	r, err := c.Open(t.Context(), name)
	if err != nil {
		return "", err
	}
	defer r.Close()
	data, err := io.ReadAll(r)
	return string(data), err
}

// WantFile checks a file's content.
func WantFile(t testing.TB, c datasource.Connection, name, want string) {
	t.Helper()
	if got, err := Read(t, c, name); err != nil || got != want {
		t.Errorf("%s holds %.40q (error %v), want %.40q", name, got, err, want)
	}
}

// WantMessage checks that err says something.
func WantMessage(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one that says %q", err, words)
	}
}

// A Watch keeps what it is told.
type Watch struct {
	datasource.Watch
	t       testing.TB
	batches chan datasource.Changes
}

// StartWatch adds and then reads each name, as the engine does.
func StartWatch(t testing.TB, c datasource.Connection, names ...string) *Watch {
	t.Helper()
	w := &Watch{t: t, batches: make(chan datasource.Changes, 4096)}
	var err error
	w.Watch, err = c.(datasource.Watchable).Watch(datasource.WatchOptions{Notify: func(c datasource.Changes) { w.batches <- c }})
	Check(t, err)
	t.Cleanup(func() { w.Close() })
	for _, name := range names {
		w.Add(t.Context(), name)
		_, _ = Read(t, c, name) // it may be missing on purpose
	}
	return w
}

// Want waits until all the names have been reported, as files or folders, and
// fails if any other is reported on the way.
func (w *Watch) Want(names ...string) {
	w.t.Helper()
	for left := slices.Clone(names); len(left) > 0; {
		select {
		case c := <-w.batches:
			for _, name := range slices.Concat(c.Files, c.Dirs) {
				if !slices.Contains(names, name) {
					w.t.Errorf("%s was reported, want only %v", name, names)
				}
				left = slices.DeleteFunc(left, func(other string) bool { return other == name })
			}
		case <-time.After(Patience):
			w.t.Fatalf("%v were not reported", left)
		}
	}
}
