package reading

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/datasource"
)

// streamShare is what an open file counts for among the bytes in flight, which
// thereby bound the descriptors of loaders that wait.
func (r *reader) streamShare() int64 { return max(r.Source.config.MaxBytes/128, 1) }

// A stream is the asset's file, opened by its loader. It takes the fingerprint
// of what passes through it.
type stream struct {
	r *reader

	mu      sync.Mutex
	file    io.ReadCloser // nil once closed
	hash    *xxh3.Hasher
	length  int64
	extent  fingerprint.Extent
	short   bool // the last read got less than it asked for, which a loader may take for the end
	failure fingerprint.Print
}

// Open streams the asset's file. End closes it, if the loader has not.
func (f *Files) Open() (io.ReadCloser, error) {
	if f.reader.Whole {
		f.readOwn(false)
	}
	if s, err := f.openStream(); s != nil || err != nil {
		return s, err
	}
	own := f.readOwn(false)
	if own.err != nil {
		return nil, own.err
	}
	return io.NopCloser(bytes.NewReader(own.data)), nil
}

// openStream returns nothing if the file has been read or opened before, so that the loader sees one content.
func (f *Files) openStream() (io.ReadCloser, error) {
	f.ownMu.Lock()
	defer f.ownMu.Unlock()
	if f.haveOwn && !f.own.tooLarge() || f.stream != nil {
		return nil, nil
	}
	r := &f.reader
	f.postSentryLocked()
	var file io.ReadCloser
	err := r.openCounted(func() (err error) {
		if f.parts != nil {
			file = f.parts.stream()
		} else if file, err = r.Source.conn.Open(r.Context, r.Name); err == nil {
			r.expected.Add(sizeOf(file))
		}
		return err
	})
	if err != nil {
		f.own, f.haveOwn = content{err: err, print: r.printOfFailure(err)}, true
		return nil, err
	}
	f.stream = &stream{r: r, file: file, hash: xxh3.New(), extent: fingerprint.Prefix}
	return f.stream, nil
}

// postSentryLocked lets a writer finish, and has a careful run notice the next one.
func (f *Files) postSentryLocked() {
	r := &f.reader
	if r.awaitWriter(r.Name, time.Now().Add(maxWriteWait)); r.careful() && f.sentry == nil {
		f.sentry = r.Source.post(r.Name)
	}
}

// openCounted runs open once there is room for another open file.
func (r *reader) openCounted(open func() error) (err error) {
	r.streams.Store(true)
	r.claimOrWait(r.streamShare())
	start := r.Run.Now()
	r.doIO(func() { err = open() })
	if r.Run.Traced(start, 0); err != nil {
		r.claim(-r.streamShare(), true)
	}
	return err
}

func (r *reader) closeCounted(file io.Closer) error {
	r.claim(-r.streamShare(), true)
	return file.Close()
}

func errPastLimit(limit int64) error {
	return fmt.Errorf("%w: the file size limit is %d bytes", datasource.ErrTooLarge, limit)
}

func sizeOf(file io.Reader) int64 {
	if sized, ok := file.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := sized.Stat(); err == nil {
			return max(info.Size(), 0)
		}
	}
	return 0
}

func (s *stream) Read(p []byte) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		return 0, fs.ErrClosed
	}
	if err = s.r.Context.Err(); err == nil {
		s.r.doIO(func() {
			n, err = s.file.Read(p)
			s.r.arrived.Add(int64(n))
		})
	}
	_, _ = s.hash.Write(p[:n]) // a hash cannot fail
	s.length, s.short = s.length+int64(n), n < len(p)
	if limit := s.r.Source.config.MaxFileSize; s.length > limit {
		n, err = 0, errPastLimit(limit)
	}
	if errors.Is(err, io.EOF) && s.extent == fingerprint.Prefix {
		s.extent = fingerprint.Whole
	} else if err != nil && s.extent == fingerprint.Prefix {
		s.extent, s.failure = fingerprint.Unknown, s.r.printOfFailure(err)
	}
	return n, err
}

func (s *stream) Close() error {
	s.mu.Lock()
	file := s.file
	s.file = nil
	s.mu.Unlock()
	if file == nil {
		return nil
	}
	return s.r.closeCounted(file)
}

// end closes the stream if the loader did not, and returns its fingerprint.
func (s *stream) end() fingerprint.Print {
	fault.Guard(s.r.Source.config.Log, "Close", func() { _ = s.Close() }) // nothing was written, so nothing can be lost
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.extent == fingerprint.Unknown:
		return s.failure
	case s.extent == fingerprint.Prefix && s.short:
		s.extent = fingerprint.Whole
	}
	return fingerprint.New(s.extent, s.hash.Sum64(), s.length)
}
