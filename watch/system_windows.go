package watch

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/larder-go/larder/internal/winfile"
)

// handlesHinder says that a file or folder that is open can make another program's save fail.
const handlesHinder = true

func openNative(arrived signal) (backend, error) {
	reader, err := openPortReader(arrived)
	if err != nil {
		return nil, err
	}
	// Wine's recursive read sees only the folders that were made after it began. It needs none, since it
	// renames a folder whatever is open below.
	return newTreeBackend(reader, !winfile.UnderWine()), nil
}

// findWriter is for what factsOf has found to be a file.
func (w *Watcher) findWriter(it item) writerState {
	switch present, err := winfile.HasWriter(w.path(it)); {
	case err != nil:
		return writerUnknown
	case present:
		return writerPresent
	}
	return writerAbsent
}

// factsOf opens nothing, unless the name leads through a link.
func (w *Watcher) factsOf(it item) (facts, error) {
	if w.opts.Confined && w.crossesLink(it) {
		if _, err := w.stat(it); err != nil {
			return facts{looked: true}, err
		}
	}
	found, err := winfile.Query(w.path(it))
	if err != nil {
		return facts{looked: true}, err
	}
	f := facts{looked: true, exists: true, size: found.Size, modTime: found.Modified, changeTime: found.Changed}
	if found.IsDir {
		f.mode = fs.ModeDir
	}
	return f, nil
}

func (w *Watcher) crossesLink(it item) bool {
	path := w.root
	for element := range strings.SplitSeq(it.name(), "/") {
		if path = filepath.Join(path, element); isLink(path) {
			return true
		}
	}
	return false
}

const readFlags = os.O_RDONLY

func openPath(path string) (*os.File, error) { return winfile.Open(path) }
