package datasource

import (
	"archive/zip"
	"fmt"
	"io"
	"io/fs"

	"github.com/larder-go/larder/datasource/internal/zippart"
)

// NewZip reads the archive in the first size bytes of r, such as an embedded pack
// or one from a phone's asset manager. Only its directory is held in memory.
//
// r must be safe for concurrent use and must not change. It stays the caller's to
// close. The result cannot watch, so no option applies to it yet.
func NewZip(r io.ReaderAt, size int64, opts *ZipOptions) (*Zip, error) {
	if r == nil || size < 0 {
		return nil, fmt.Errorf("open zip: %w: the reader is nil or its size is negative", fs.ErrInvalid)
	}
	index, err := readZipIndex(r, size)
	if err != nil {
		return nil, fmt.Errorf("open zip: %w", err)
	}
	if receiver, ok := r.(zippart.Receiver); ok {
		receiver.Receive(index.files, decodeZipEntry)
	}
	a := &zipArchive{zipIndex: index, file: borrowedFile{r}, size: size}
	a.users.Store(1)
	return &Zip{name: fmt.Sprintf("zip(%T)", r), current: a}, nil
}

// A borrowedFile is an archive that somebody else keeps open.
type borrowedFile struct{ io.ReaderAt }

func (borrowedFile) overwritten() bool { return false }
func (borrowedFile) hold()             {}
func (borrowedFile) letGo()            {}
func (borrowedFile) Close() error      { return nil }

func decodeZipEntry(f *zip.File, raw io.Reader) (io.ReadCloser, error) {
	if err := checkZipEntry(f); err != nil {
		return nil, err
	}
	r, err := newZipEntryReader(f, raw)
	if err != nil {
		return nil, err
	}
	return decodedEntry{r}, nil
}

// A decodedEntry must be closed once, and not during a Read.
type decodedEntry struct{ *zipEntryReader }

func (e decodedEntry) Close() error {
	e.release()
	return nil
}
