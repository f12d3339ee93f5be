package winfile

import (
	"errors"
	"io"
	"io/fs"
	"runtime"
	"sync"

	"golang.org/x/sys/windows"
)

// A Brief is a file that is open for a moment, under an oplock where the file system grants one. A program
// that its handle would make fail then waits for Close instead, without a time limit. So the holder must
// wait for nothing else meanwhile. ReadAt and Facts are safe for concurrent use, but not alongside Close.
type Brief struct {
	path   string
	handle windows.Handle
	oplock *request

	mu      sync.Mutex
	reading *request
}

// OpenBrief opens a file for reading. A folder fails with [syscall.EISDIR].
func OpenBrief(path string) (*Brief, error) { return openBrief(path, shareAll) }

// HasWriter reports whether some program has the file open for writing, or keeps readers out. It tries
// an open that does not share writing: one that fails hinders nobody, and one that succeeds is closed at once.
func HasWriter(path string) (bool, error) {
	b, err := openBrief(path, shareAll&^windows.FILE_SHARE_WRITE)
	if err == nil {
		return false, b.Close()
	}
	if IsLocked(err) {
		return true, nil
	}
	return false, err
}

func openBrief(path string, share uint32) (_ *Brief, err error) {
	b := &Brief{path: path}
	// The events are made first and closed last, to keep the file open for less.
	if b.oplock, err = newRequest(); err != nil {
		return nil, failure("open", path, err)
	}
	if b.reading, err = newRequest(); err != nil {
		b.oplock.end()
		return nil, failure("open", path, err)
	}
	// FILE_OPEN_REQUIRING_OPLOCK leaves no gap between the open and the oplock. It is refused by some file
	// systems, and if another program's oplock would have to be broken.
	err = b.open(share, windows.FILE_OPEN_REQUIRING_OPLOCK)
	if err != nil && !IsLocked(err) && !errors.Is(err, fs.ErrNotExist) {
		err = b.open(share, 0)
	}
	if err != nil {
		b.oplock.end()
		b.reading.end()
		return nil, err
	}
	return b, nil
}

func (b *Brief) open(share, options uint32) (err error) {
	if b.handle, err = create(b.path, windows.FILE_GENERIC_READ, share, options|windows.FILE_NON_DIRECTORY_FILE); err != nil {
		return err
	}
	err = b.oplock.askForOplock(b.handle)
	if options != 0 && errors.Is(err, windows.ERROR_OPLOCK_NOT_GRANTED) {
		// A handle that required an oplock and got none may hold up every other open.
		return errors.Join(err, windows.CloseHandle(b.handle))
	}
	return nil // it reads as well without one
}

// Facts describes the file that is open.
func (b *Brief) Facts() (Facts, error) { return queryHandle(b.handle, b.path) }

// ReadAt implements [io.ReaderAt].
func (b *Brief) ReadAt(p []byte, offset int64) (n int, err error) {
	// A large read over a network can fail for want of kernel memory.
	const mostAtOnce = 16 << 20
	if len(p) == 0 {
		return 0, nil
	}
	var pinner runtime.Pinner // the system writes to p after the call has returned
	pinner.Pin(&p[0])
	defer pinner.Unpin()
	b.mu.Lock()
	defer b.mu.Unlock()
	for n < len(p) {
		wanted := min(len(p)-n, mostAtOnce)
		got, err := b.reading.read(b.handle, p[n:n+wanted], offset+int64(n))
		if err != nil && !errors.Is(err, windows.ERROR_HANDLE_EOF) {
			return n, failure("read", b.path, err)
		}
		if n += got; got < wanted { // a file gives less only at its end
			return n, io.EOF
		}
	}
	return n, nil
}

// Close lets the programs that wait for the file go on. It must be called exactly once.
func (b *Brief) Close() error {
	err := windows.CloseHandle(b.handle)
	b.oplock.end()
	b.reading.end()
	return failure("close", b.path, err)
}
