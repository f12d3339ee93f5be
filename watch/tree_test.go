package watch

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
)

// A scriptedReader stands in for ReadDirectoryChanges. Its notices come from the test.
type scriptedReader struct {
	arrived signal
	mu      sync.Mutex
	reads   map[readID]string // the folder's name from the rig's, and "/..." if recursive
	last    readID
	queue   []notice
	dir     string
}

func (s *scriptedReader) open(path string, recursive bool) (readID, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	name, err := filepath.Rel(s.dir, path)
	if name = filepath.ToSlash(name); recursive {
		name += "/..."
	}
	s.last++
	s.reads[s.last] = name
	return s.last, err
}

func (s *scriptedReader) shut(id readID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.reads, id)
}

func (s *scriptedReader) take() (queue []notice) {
	s.mu.Lock()
	defer s.mu.Unlock()
	queue, s.queue = s.queue, nil
	return queue
}

func (s *scriptedReader) close() error { return nil }

// A treeRig is a rig on real folders whose events are scripted.
type treeRig struct {
	*rig
	reader *scriptedReader
}

func newTreeRig(t *testing.T, files ...string) treeRig {
	if runtime.GOOS == "js" {
		t.Skip("needs a real file system")
	}
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	r := treeRig{rig: &rig{t: t, dir: filepath.Join(dir, "root")}}
	r.reader = &scriptedReader{dir: r.dir, reads: map[readID]string{}}
	for _, name := range files {
		r.write(name, "")
	}
	opts := Options{Quiet: 5 * time.Millisecond, Grace: 5 * time.Millisecond}
	r.Watcher, err = start(r.dir, r.record, opts.withDefaults(), func(s signal) (backend, error) {
		r.reader.arrived = s
		return newTreeBackend(r.reader, true), nil
	})
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	for _, name := range files {
		r.Add(name)
	}
	return r
}

func (r treeRig) idOf(read string) readID {
	r.t.Helper()
	r.reader.mu.Lock()
	defer r.reader.mu.Unlock()
	for id, name := range r.reader.reads {
		if name == read {
			return id
		}
	}
	r.t.Fatalf("%s is not being read, only %v", read, r.reader.reads)
	return 0
}

func (r treeRig) tell(from readID, name string, op op) {
	r.reader.mu.Lock()
	defer r.reader.mu.Unlock()
	r.reader.queue = append(r.reader.queue, notice{from, name, op})
	r.reader.arrived.raise()
}

func (r treeRig) wantReads(want ...string) {
	r.t.Helper()
	r.reader.mu.Lock()
	defer r.reader.mu.Unlock()
	var got []string
	for _, name := range r.reader.reads {
		got = append(got, name)
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		r.t.Errorf("reading %q, want %q", got, want)
	}
}

// wantFiles waits for the names, and expects that no other is reported with them.
func (r treeRig) wantFiles(want ...string) {
	r.t.Helper()
	var got []string
	for _, c := range r.awaitFile(want[0]) {
		got = append(got, c.Files...)
	}
	if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
		r.t.Errorf("reported %q, want %q", got, want)
	}
}

func TestNoFolderBelowTheRootHasAHandle(t *testing.T) {
	r := newTreeRig(t, "file", "a/b/c/file", "d/file")
	r.wantReads(".", "..", "./...")
	r.Remove("a/b/c/file")
	r.Remove("d/file")
	r.wantReads(".", "..")
	r.Remove("file")
	r.wantReads()
}

func TestRecursiveNoticesReachTheirFoldersInAnyCase(t *testing.T) {
	r := newTreeRig(t, "file", "a/b/file", "A/B/file", "a/b/other", "a/file")
	tree := r.idOf("./...")
	for _, elsewhere := range []string{"file", "unwatched/file", "a/b/below/file", "a/b"} {
		r.tell(tree, elsewhere, opWritten) // the root's own entries are for the other read to tell
	}
	r.tell(tree, "a/B/FILE", opWritten)
	r.wantFiles("A/B/file", "a/b/file")
}

func TestFolderSwappedUnderARecursiveReadIsReportedAndStaysWatched(t *testing.T) {
	r := newTreeRig(t, "a/b/c/file", "a/file")
	must(t, os.Rename(r.at("a/b"), r.at("a/old")))
	r.write("a/b/c/file", "new")
	tree := r.idOf("./...")
	r.tell(tree, "a/b", opRemoved)
	r.tell(tree, "a/b", opMovedIn)
	r.wantFiles("a/b/c/file")
	r.tell(tree, "a/b/c/file", opWritten)
	r.wantFiles("a/b/c/file")
}

func TestRootThatIsSwappedOrDeletedIsReadAnew(t *testing.T) {
	for name, change := range map[string]func(treeRig){
		"swapped": func(r treeRig) { r.tell(r.idOf(".."), "root", opMovedIn) },
		"deleted": func(r treeRig) { r.tell(r.idOf("./..."), "", opFolderLost) },
		"overrun": func(r treeRig) { r.tell(0, "", opOverflow) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newTreeRig(t, "a/b/file", "c/file")
			old := r.idOf("./...")
			change(r)
			r.wantFiles("a/b/file", "c/file")
			r.wantReads(".", "..", "./...")
			r.tell(old, "a/b/file", opWritten) // of the folder that is no longer the root
			r.tell(r.idOf("./..."), "c/file", opWritten)
			r.wantFiles("c/file")
		})
	}
}

func TestLinkedFolderOutsideTheRootHasAReadOfItsOwn(t *testing.T) {
	r := newTreeRig(t, "a/file")
	r.write("../rooted/file", "")
	r.link(r.at("../rooted"), "a/out")
	r.Add("a/out/file")
	r.wantReads(".", "..", "../rooted", "./...")
	r.tell(r.idOf("../rooted"), "file", opWritten)
	r.wantFiles("a/out/file")
}
