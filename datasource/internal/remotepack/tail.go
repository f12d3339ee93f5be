package remotepack

import (
	"archive/zip"
	"bytes"
	"io/fs"

	"github.com/larder-go/larder/datasource/internal/zippart"
)

// A shortTail says that more of the file's end is needed.
type shortTail struct{ from int64 }

func (shortTail) Error() string { return "the directory begins earlier" }

// A tailReader lets archive/zip read a pack of which only the end is at hand, and learns
// from its reads what it does not export: where the directory and each entry begin.
// It is not safe for concurrent use.
type tailReader struct {
	*directory
	short          *shortTail // the first read before the tail
	directoryStart int64
	lastRead       int64

	files  map[string]*zip.File
	decode zippart.Decoder
}

func (r *tailReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.lastRead = offset; offset < 0 {
		return 0, fs.ErrInvalid
	}
	if offset < r.tailStart() {
		if r.short == nil && r.files == nil {
			r.short = &shortTail{offset}
		}
		return 0, shortTail{offset}
	}
	n, err := bytes.NewReader(r.tail).ReadAt(p, offset-r.tailStart())
	if r.files == nil && bytes.HasPrefix(p[:n], []byte("PK\x01\x02")) {
		r.directoryStart = min(r.directoryStart, offset)
	}
	return n, err
}

// Receive implements zippart.Receiver.
func (r *tailReader) Receive(files map[string]*zip.File, decode zippart.Decoder) {
	r.files, r.decode = files, decode
}

// offsetOf returns where an entry's local header is.
func (r *tailReader) offsetOf(f *zip.File) int64 {
	_, _ = f.DataOffset() // it reads that header, and nothing else
	return r.lastRead
}
