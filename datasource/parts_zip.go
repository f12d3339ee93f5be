package datasource

import (
	"archive/zip"
	"context"
	"errors"
	"io/fs"
	"sync/atomic"

	"github.com/larder-go/larder/datasource/internal/span"
	"github.com/larder-go/larder/datasource/internal/zippart"
)

// OpenParts implements [PartOpener] for an entry that is stored, not compressed.
// Only a read of the whole entry can be held against its checksum.
func (z *Zip) OpenParts(ctx context.Context, name string) (parts Parts, err error) {
	err = z.withEntry(ctx, name, func(r zipRead) error {
		if err := zippart.CheckStored(r.entry); err != nil {
			return failure("open", name, err)
		}
		start, err := r.entry.DataOffset()
		if err == nil && int64(r.entry.UncompressedSize64) > r.archive.size-start {
			err = errors.New("it runs past the end of the zip")
		}
		if err != nil {
			return failure("open", name, damagedZipEntry(err))
		}
		r.release()
		parts = &zipParts{ctx: ctx, name: name, archive: r.archive, entry: r.entry, start: start}
		return nil
	})
	return parts, err
}

type zipParts struct {
	ctx     context.Context
	name    string
	archive *zipArchive
	entry   *zip.File
	start   int64
	closed  atomic.Bool
}

func (z *zipParts) Size() int64 { return int64(z.entry.UncompressedSize64) }

func (z *zipParts) ReadAt(p []byte, offset int64) (int, error) {
	return span.ReadAt(z.name, z.Size(), p, offset, func(p []byte, offset int64) error {
		return failure("read", z.name, z.fill(p, offset))
	})
}

func (z *zipParts) fill(p []byte, offset int64) error {
	if z.closed.Load() {
		return fs.ErrClosed
	} else if err := z.ctx.Err(); err != nil {
		return err
	}
	n, err := z.archive.file.ReadAt(p, z.start+offset)
	switch {
	case errors.Is(err, errZipGone) || z.archive.file.overwritten():
		return ErrChanged
	case n < len(p):
		return damagedZipEntry(err)
	}
	return zippart.CheckPart(z.entry, p)
}

func (z *zipParts) Close() error {
	if !z.closed.Swap(true) {
		z.archive.release()
	}
	return nil
}
