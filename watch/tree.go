package watch

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A changeReader is the system's part of a [treeBackend]: ReadDirectoryChanges, or a script.
type changeReader interface {
	// open starts to read the changes among a folder's entries and, if recursive is set, below them.
	open(path string, recursive bool) (readID, error)
	shut(readID)
	// take returns the notices that have arrived, without waiting for more.
	take() []notice
	close() error
}

type readID uint32

// A notice is an event as the system gives it.
type notice struct {
	from readID
	name string // from the folder that was opened, with "/" between elements
	op   op
}

// A treeBackend is the backend for Windows, which refuses to rename a folder while there is a handle below
// it. All folders below the root therefore share one recursive read of the root. Any other folder, the root
// included, has a read of its own that is not recursive, so that watching one file in a home folder stays cheap.
type treeBackend struct {
	reader  changeReader
	recurse bool // false where a recursive read misses events

	lastID  watchID
	ids     map[string]watchID // by path
	watches map[watchID]treeWatch
	reads   map[readID]*treeRead
	trees   map[string]*treeRead // the recursive reads, by path
}

type treeRead struct {
	id      readID
	top     string               // "" unless it is recursive
	folders map[string][]watchID // by folded name from the folder that was opened; several if spelt differently
}

type treeWatch struct {
	path, key string
	read      *treeRead
}

func newTreeBackend(reader changeReader, recurse bool) *treeBackend {
	return &treeBackend{
		reader: reader, recurse: recurse, ids: map[string]watchID{}, watches: map[watchID]treeWatch{},
		reads: map[readID]*treeRead{}, trees: map[string]*treeRead{},
	}
}

func (b *treeBackend) exact() bool    { return false }
func (b *treeBackend) quirks() quirks { return quirks{foldsNames: true} }
func (b *treeBackend) close() error   { return b.reader.close() }

func (b *treeBackend) add(path string, _ bool) (watchID, error) { return b.addUnder("", path) }

func (b *treeBackend) addUnder(root, path string) (_ watchID, err error) {
	if id, known := b.ids[path]; known {
		return id, nil
	}
	w := treeWatch{path: path, key: "."}
	if name, below := nameBelow(root, path); !below || !b.recurse {
		w.read, err = b.open(path, false)
	} else if w.key, w.read = foldName(name), b.trees[root]; w.read == nil {
		w.read, err = b.open(root, true)
	}
	if err != nil {
		return 0, err
	}
	b.lastID++
	b.ids[path], b.watches[b.lastID] = b.lastID, w
	w.read.folders[w.key] = append(w.read.folders[w.key], b.lastID)
	return b.lastID, nil
}

func nameBelow(root, path string) (name string, below bool) {
	name, err := filepath.Rel(root, path)
	name = filepath.ToSlash(name)
	return name, root != "" && err == nil && name != "." && !strings.HasPrefix(name+"/", "../")
}

func (b *treeBackend) open(path string, recursive bool) (*treeRead, error) {
	id, err := b.reader.open(path, recursive)
	if err != nil {
		return nil, err
	}
	r := &treeRead{id: id, folders: map[string][]watchID{}}
	b.reads[id] = r
	if recursive {
		r.top, b.trees[path] = path, r
	}
	return r, nil
}

func (b *treeBackend) remove(id watchID) {
	w := b.watches[id]
	r := w.read
	delete(b.watches, id)
	delete(b.ids, w.path)
	r.folders[w.key] = slices.DeleteFunc(r.folders[w.key], func(other watchID) bool { return other == id })
	if len(r.folders[w.key]) == 0 {
		delete(r.folders, w.key)
	}
	if len(r.folders) == 0 {
		delete(b.reads, r.id)
		delete(b.trees, r.top)
		b.reader.shut(r.id)
	}
}

func (b *treeBackend) drain(handle func(event)) {
	for _, n := range b.reader.take() {
		r := b.reads[n.from]
		switch {
		case n.op == opOverflow:
			handle(event{op: opOverflow})
		case r == nil: // it was shut meanwhile
		case n.op == opFolderLost:
			for _, ids := range r.folders {
				for _, id := range ids {
					handle(event{id: id, op: opFolderLost})
				}
			}
		default:
			for _, id := range r.folders[foldName(path.Dir(n.name))] {
				handle(event{id: id, entry: path.Base(n.name), op: n.op})
			}
		}
	}
}
