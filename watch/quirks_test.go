package watch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"
)

// rigLike runs on this system's fsnotify, and treats it as that of another.
func rigLike(t *testing.T, goos string, allowed *budget) *rig {
	if runtime.GOOS == "js" || runtime.GOOS == "windows" {
		t.Skip("needs a system that watches through fsnotify")
	}
	r := &rig{t: t, dir: t.TempDir()}
	var err error
	r.Watcher, err = start(r.dir, r.record, (&Options{Portable: true}).withDefaults(), func(s signal) (backend, error) {
		b, err := openPortable(s)
		if err == nil {
			b.(*portable).system, b.(*portable).budget = quirksOf(goos), allowed
		}
		return b, err
	})
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

func TestEverySpellingIsReportedWhereTheSystemFoldsNames(t *testing.T) {
	r := rigLike(t, "darwin", &budget{limit: 100})
	const onDisk = "cafe\u0301.png"
	names := []string{"Cafe\u0301.PNG", onDisk, "caf\u00e9.png"}
	for _, name := range append(names, "CAF\u00c9.png", "cafe.png") {
		r.Add(name)
	}
	r.Remove("CAF\u00c9.png")
	r.write(onDisk, "1")
	var got []string
	for _, c := range r.awaitFile(onDisk) {
		got = append(got, c.Files...)
	}
	if slices.Sort(got); !slices.Equal(slices.Compact(got), names) {
		t.Errorf("reported %+q, want %+q", got, names)
	}
}

func TestLinksArePolledWhereTheirChangesHaveNoEvent(t *testing.T) {
	r := rigLike(t, "darwin", &budget{limit: 100})
	r.write("plain/file", "1")
	r.write("mixed/file", "1")
	r.link("plain", "linked")
	r.link("file", "mixed/link")
	for name, want := range map[string]bool{"plain/file": false, "linked/file": true, "mixed/link": true} {
		r.Add(name)
		if polled := r.isPolled(itemOf(name).dir); polled != want {
			t.Errorf("%s is polled: %v, want %v", name, polled, want)
		}
	}
}

// A ledger stands in for fsnotify on another system. It maps each watched path
// to the file that was there when its watch began.
type ledger struct {
	quirks
	held     map[string]fs.FileInfo
	failures []error // of the next Adds, each after it has opened everything
}

func (l *ledger) backend() *portable {
	l.held = map[string]fs.FileInfo{}
	return newPortable(l, l.quirks, &budget{limit: 100})
}

func (l *ledger) Add(path string) (err error) {
	paths := []string{path}
	if l.opensEntries {
		entries, _ := filepath.Glob(filepath.Join(path, "*"))
		paths = append(paths, entries...)
	}
	for _, path := range paths {
		if l.held[path] == nil {
			l.held[path], _ = os.Stat(path)
			os.SameFile(l.held[path], l.held[path]) // on Windows this reads the identity, while the path is right
		}
	}
	if len(l.failures) > 0 {
		err, l.failures = l.failures[0], l.failures[1:]
	}
	return err
}

func (l *ledger) Remove(path string) error {
	if l.held[path] == nil {
		return errors.New("no such watch")
	}
	for name := range l.held {
		if name == path || l.opensEntries && filepath.Dir(name) == path {
			delete(l.held, name)
		}
	}
	return nil
}

func (l *ledger) Close() error { return nil }

func TestAFailedAddKeepsNoDescriptorAndLeavesNoFolderUnwatched(t *testing.T) {
	r := &rig{t: t, dir: t.TempDir()}
	r.write("file", "1")
	for _, c := range []struct {
		failures []error
		want     error
		held     int
	}{
		{[]error{syscall.EMFILE}, syscall.EMFILE, 0},
		{[]error{fs.ErrNotExist}, nil, 2},
		{slices.Repeat([]error{fs.ErrNotExist}, 9), errRestless, 0},
	} {
		l := &ledger{quirks: quirksOf("darwin"), failures: c.failures}
		if _, err := l.backend().add(r.dir, true); !errors.Is(err, c.want) || len(l.held) != c.held {
			t.Errorf("after %v: got %v with %d descriptors, want %v with %d", c.failures[0], err, len(l.held), c.want, c.held)
		}
	}
}

func TestWhatFsnotifyKeepsOfAMovedFolderIsClosedAndHidesNoNewWatch(t *testing.T) {
	r := &rig{t: t, dir: t.TempDir()}
	r.write("art/file", "old")
	l := &ledger{quirks: quirksOf("darwin")}
	b := l.backend()
	id, err := b.add(r.at("art"), true)
	must(t, err)
	r.write("art/late", "old")
	must(t, l.Add(r.at("art/late"))) // as fsnotify does before the event is drained
	must(t, os.Rename(r.at("art"), r.at("moved")))
	delete(l.held, r.at("art")) // as fsnotify does at the event, and to the folder alone
	b.remove(id)
	if l.held[r.at("art/file")] != nil {
		t.Error("a file of the moved folder is still open")
	}
	r.write("art/late", "new")
	_, err = b.add(r.at("art"), true)
	must(t, err)
	if now, err := os.Stat(r.at("art/late")); err != nil || !os.SameFile(l.held[r.at("art/late")], now) {
		t.Errorf("the new file is not watched under its name (error %v)", err)
	}
}
