package remote

import (
	"context"
	"io"
	"io/fs"

	"github.com/larder-go/larder/datasource"
)

// Lazily returns a reader that calls open at its first Read, so that a file which
// [ReadWhole] refuses for its size costs nothing.
func Lazily(open func() (io.Reader, error)) io.Reader { return &lazyReader{open: open} }

type lazyReader struct {
	open   func() (io.Reader, error)
	opened io.Reader
}

func (r *lazyReader) Read(p []byte) (n int, err error) {
	if r.opened == nil {
		if r.opened, err = r.open(); err != nil {
			return 0, err
		}
	}
	return r.opened.Read(p)
}

// ReadWhole reads and closes an object within the limits of datasource.ReadFile.
func ReadWhole(ctx context.Context, object Object, name string, opts datasource.ReadOptions) ([]byte, error) {
	// With no limit to refuse it, a server's word is not enough for a huge allocation.
	if opts.Limit <= 0 && object.Size > 64<<20 {
		object.Size = -1
	}
	return datasource.ReadFile(ctx, opened{object: object}, name, opts)
}

// opened presents an object to datasource.ReadFile, which calls only Open, the
// stream's Stat, and Size.
type opened struct {
	datasource.Connection
	object Object
}

type sizedBody struct {
	io.ReadCloser
	fs.FileInfo
	size int64
}

func (o opened) Open(context.Context, string) (io.ReadCloser, error) {
	return sizedBody{ReadCloser: o.object.Body, size: o.object.Size}, nil
}

func (b sizedBody) Stat() (fs.FileInfo, error) { return b, nil }
func (b sizedBody) Size() int64                { return b.size }
