package datasource

import (
	"archive/zip"
	"context"
	"errors"
	"io"
	"io/fs"
	"sync"
)

var errEntryChanged error = &kindError{"the entry changed while it was being read", ErrTryAgain}

// A zipRead is one pass over an entry of one archive.
type zipRead struct {
	*zipEntryReader
	archive *zipArchive
	entry   *zip.File
}

func (r zipRead) end() {
	r.release()
	r.archive.release()
}

// withEntry starts a pass over an entry of the newest archive, and calls use with the file held. If use
// succeeds it has the pass to end. All that is repeated if the archive's file turns out to be gone.
func (z *Zip) withEntry(ctx context.Context, name string, use func(zipRead) error) error {
	var failed *zipArchive
	err := waitOutLocks(ctx, func() error {
		if failed != nil {
			_ = z.reopen(func() bool { return z.isCurrent(failed) }) // the read below gives the reason
			failed = nil
		}
		a, key, err := z.acquire(ctx, "open", name)
		if err != nil {
			return err
		}
		var damaged bool
		if damaged, err = a.withEntry(key, name, use); damaged {
			failed = a
		}
		return err
	})
	if failed != nil {
		z.noteFailure(failed, name)
	}
	if _, named := err.(*fs.PathError); !named && errors.Is(err, ErrTryAgain) { //nolint:errorlint // only the outermost counts
		err = failure("read", name, err)
	}
	return err
}

// withEntry hands the caller's use of a to use, or else ends it. damaged says that the entry could not be read.
func (a *zipArchive) withEntry(key, name string, use func(zipRead) error) (damaged bool, err error) {
	a.file.hold()
	defer a.file.letGo()
	r := zipRead{archive: a, entry: a.files[key]}
	if _, isDir := a.dirs[key]; isDir {
		err = ErrNotFile
	} else if r.entry == nil {
		err = fs.ErrNotExist
	} else {
		r.zipEntryReader, err = openZipEntry(r.entry)
		damaged = err != nil
	}
	if err != nil {
		a.release()
		return damaged, failure("open", name, err)
	}
	if err = use(r); err != nil {
		damaged = r.failed
		r.end()
	}
	return damaged, err
}

type zipStream struct {
	zip  *Zip
	name string

	mu     sync.Mutex // Close must not recycle a decompressor that Read is using
	read   zipRead    // zero once closed
	offset int64
}

func (s *zipStream) Read(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.read.archive == nil {
		return 0, failure("read", s.name, fs.ErrClosed)
	}
	n, err := s.read.Read(p)
	if errors.Is(err, errZipGone) {
		return s.resumeLocked(p)
	}
	s.offset += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		s.zip.noteFailure(s.read.archive, s.name)
		err = failure("read", s.name, err)
	}
	return n, err
}

// resumeLocked is Read in the newest archive, if the entry is the same there or none of it has been read.
func (s *zipStream) resumeLocked(p []byte) (n int, err error) {
	s.read.content = failedReader{errZipGone} // it has lost its place, so a later Read must come here too
	var end error
	err = s.zip.withEntry(context.Background(), s.name, func(next zipRead) (err error) {
		if s.offset > 0 && !sameZipEntry(s.read.entry, next.entry) {
			return failure("read", s.name, errEntryChanged)
		}
		if _, err = io.CopyN(io.Discard, next, s.offset); err == nil {
			n, err = next.Read(p)
		}
		if next.failed {
			return failure("read", s.name, err)
		}
		s.read.end()
		s.read, s.offset, end = next, s.offset+int64(n), err
		return nil
	})
	if err != nil {
		return 0, err
	}
	return n, end
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

func (s *zipStream) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.read.archive != nil {
		s.read.end()
		s.read = zipRead{}
	}
	return nil
}
