package datasource

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
)

// errZipGone reports that the bytes of an archive cannot be had any more, or not now. Only Windows has it.
var errZipGone = errors.New("the zip cannot be read as it was")

// A zipArchive is one version of the file behind a [Zip]. It lasts for its
// readers after a newer one has taken its place.
type zipArchive struct {
	*zipIndex
	file  archiveFile
	size  int64
	users atomic.Int32
}

// An archiveFile is what keeps an archive's bytes readable.
type archiveFile interface {
	io.ReaderAt
	// overwritten reports that the bytes are no longer those that were opened, if reads do not fail for that.
	overwritten() bool
	// hold and letGo bracket a run of reads.
	hold()
	letGo()
	Close() error
}

// openZipArchive returns an archive with one user.
func openZipArchive(path string) (*zipArchive, error) {
	// Opening a pipe would wait for a writer.
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "open", Path: path, Err: ErrNotFile}
	}
	file, err := openZipFile(path)
	if err != nil {
		return nil, err
	}
	defer file.letGo()
	a := &zipArchive{file: file, size: file.size}
	if a.zipIndex, err = readZipIndex(file, file.size); err != nil {
		file.Close()
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	a.users.Store(1)
	return a, nil
}

func (a *zipArchive) release() {
	if a.users.Add(-1) == 0 {
		a.file.Close()
	}
}
