package watch

import (
	"errors"
	"io/fs"
	"os"
	"sync"

	"golang.org/x/sys/windows"

	"github.com/larder-go/larder/internal/winfile"
)

const changeFilter = windows.FILE_NOTIFY_CHANGE_FILE_NAME | windows.FILE_NOTIFY_CHANGE_DIR_NAME |
	windows.FILE_NOTIFY_CHANGE_SIZE | windows.FILE_NOTIFY_CHANGE_LAST_WRITE |
	windows.FILE_NOTIFY_CHANGE_ATTRIBUTES | windows.FILE_NOTIFY_CHANGE_SECURITY

// A portReader is the changeReader on ReadDirectoryChanges, with one goroutine on a completion port.
type portReader struct {
	port    windows.Handle
	arrived signal
	stopped chan struct{}

	mu      sync.Mutex
	reads   map[readID]*folderRead // each has a call pending, and must stay in memory until that is complete
	lastID  readID
	queue   []notice
	lost    bool
	broken  error // why a read failed whose folder was not deleted; opening it again would fail the same way
	closing bool
}

type folderRead struct {
	overlapped windows.Overlapped
	buffer     [64 << 10]byte // the most that a network drive takes
	path       string
	handle     windows.Handle // 0 once closed
	recursive  bool
}

func openPortReader(arrived signal) (*portReader, error) {
	port, err := windows.CreateIoCompletionPort(windows.InvalidHandle, 0, 0, 1)
	if err != nil {
		return nil, os.NewSyscallError("CreateIoCompletionPort", err)
	}
	p := &portReader{port: port, arrived: arrived, stopped: make(chan struct{}), reads: map[readID]*folderRead{}}
	go p.run()
	return p, nil
}

func (p *portReader) open(path string, recursive bool) (readID, error) {
	handle, err := winfile.OpenFolder(path)
	if errors.Is(err, windows.ERROR_DELETE_PENDING) {
		err = fs.ErrNotExist
	}
	if err != nil {
		return 0, err
	}
	r := &folderRead{path: path, handle: handle, recursive: recursive}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lastID++
	if err = p.broken; err == nil {
		_, err = windows.CreateIoCompletionPort(handle, p.port, uintptr(p.lastID), 0)
	}
	if err == nil {
		err = r.start()
	}
	if err != nil {
		r.close()
		return 0, &fs.PathError{Op: "ReadDirectoryChanges", Path: path, Err: err}
	}
	p.reads[p.lastID] = r
	return p.lastID, nil
}

// start makes the next call. The system keeps what happens between two.
func (r *folderRead) start() error {
	r.overlapped = windows.Overlapped{}
	return windows.ReadDirectoryChanges(r.handle, &r.buffer[0], uint32(len(r.buffer)), r.recursive, changeFilter, nil, &r.overlapped, 0)
}

func (r *folderRead) close() {
	if r.handle != 0 {
		_ = windows.CancelIoEx(r.handle, nil) // fails if no call is pending
		_ = windows.CloseHandle(r.handle)
		r.handle = 0
	}
}

func (p *portReader) shut(id readID) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r := p.reads[id]; r != nil {
		r.close()
	}
}

func (p *portReader) take() []notice {
	p.mu.Lock()
	defer p.mu.Unlock()
	queue := p.queue
	if p.lost {
		queue = append(queue, notice{op: opOverflow})
	}
	p.queue, p.lost = nil, false
	return queue
}

func (p *portReader) close() error {
	p.mu.Lock()
	p.closing = true
	for _, r := range p.reads {
		r.close()
	}
	p.mu.Unlock()
	if err := windows.PostQueuedCompletionStatus(p.port, 0, 0, nil); err != nil {
		return os.NewSyscallError("PostQueuedCompletionStatus", err)
	}
	<-p.stopped
	return windows.CloseHandle(p.port)
}

func (p *portReader) run() {
	defer close(p.stopped)
	for done := false; !done; {
		var size uint32
		var key uintptr
		var overlapped *windows.Overlapped
		err := windows.GetQueuedCompletionStatus(p.port, &size, &key, &overlapped, windows.INFINITE)
		p.mu.Lock()
		if overlapped != nil {
			p.completeLocked(readID(key), size, err)
		}
		done = p.closing && len(p.reads) == 0
		p.mu.Unlock()
	}
}

func (p *portReader) completeLocked(id readID, size uint32, err error) {
	r := p.reads[id]
	if r.handle == 0 {
		delete(p.reads, id)
		return
	}
	defer p.arrived.raise()
	switch {
	case err == nil && size == 0, errors.Is(err, windows.ERROR_NOTIFY_ENUM_DIR): // more happened than the buffer holds
		p.lost, err = true, nil
	case err == nil:
		decodeNotices(r.buffer[:size], func(name string, op op) { p.queueLocked(notice{id, longName(r.path, name), op}) })
	}
	if err == nil {
		err = r.start()
	}
	if err != nil {
		// Closed at once, since a folder that is being deleted may stay until then.
		r.close()
		delete(p.reads, id)
		p.queueLocked(notice{from: id, op: opFolderLost})
		if !errors.Is(err, windows.ERROR_ACCESS_DENIED) && !errors.Is(err, windows.ERROR_DELETE_PENDING) {
			p.broken = err
		}
	}
}

func (p *portReader) queueLocked(n notice) {
	if len(p.queue) == maxQueuedEvents {
		p.lost = true
	} else {
		p.queue = append(p.queue, n)
	}
}
