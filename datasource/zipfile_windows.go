package datasource

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync"

	"github.com/larder-go/larder/internal/winfile"
)

// zipReadsAreCostly says that each read of a zipFile may have to open it.
const zipReadsAreCostly = true

// A zipFile is one version of the file behind a [Zip]. Since any handle would keep a build from replacing the
// file, it is open only during reads, and those fail with errZipGone once another version has its name.
type zipFile struct {
	path  string
	facts winfile.Facts
	size  int64

	mu      sync.Mutex
	holders int
	open    *winfile.Brief // nil without holders, and until one reads
}

// openZipFile returns a file that is held once.
func openZipFile(path string) (*zipFile, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	file, facts, err := openWithFacts(path)
	if err != nil {
		return nil, err
	}
	return &zipFile{path: absolute, facts: facts, size: facts.Size, holders: 1, open: file}, nil
}

func openWithFacts(path string) (*winfile.Brief, winfile.Facts, error) {
	file, err := winfile.OpenBrief(path)
	if err != nil {
		return nil, winfile.Facts{}, err
	}
	facts, err := file.Facts()
	if err != nil {
		file.Close()
	}
	return file, facts, err
}

// hold and letGo bracket a run of reads, which then share one handle. A holder must not wait for anything.
func (f *zipFile) hold() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.holders++
}

func (f *zipFile) letGo() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.holders--; f.holders == 0 && f.open != nil {
		f.open.Close()
		f.open = nil
	}
}

func (f *zipFile) ReadAt(p []byte, offset int64) (n int, err error) {
	f.hold()
	defer f.letGo()
	file, err := f.handle()
	if err == nil {
		n, err = file.ReadAt(p, offset)
	}
	if err != nil && !errors.Is(err, io.EOF) && (file == nil || winfile.IsLocked(err)) {
		err = heldError{fmt.Errorf("%w: %v", errZipGone, systemCause(err))}
	}
	return n, err
}

func (f *zipFile) handle() (*winfile.Brief, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.open == nil {
		file, facts, err := openWithFacts(f.path)
		if err != nil {
			return nil, err
		}
		if facts != f.facts {
			file.Close()
			return nil, errors.New("it has changed, and is not yet a whole zip")
		}
		f.open = file
	}
	return f.open, nil
}

// overwritten has nothing to add to errZipGone.
func (*zipFile) overwritten() bool { return false }

// Close has nothing to close.
func (*zipFile) Close() error { return nil }

// A fileVersion tells whether the file at a path is still the same.
type fileVersion winfile.Facts

func versionAt(path string) (fileVersion, error) {
	facts, err := winfile.Query(path)
	return fileVersion(facts), err
}

func (v fileVersion) equal(other fileVersion) bool { return v == other }
