package reading

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/datasource"
)

// mostWhole is the size up to which a run that follows a torn one reads the file
// at once, so that a stream of saves cannot starve a slow loader.
const mostWhole = 16 << 20

// A version is the one that ReaderAt has opened. Every other way to the file then leads through it.
// It is an interface so that a program which never reads parts does not link them.
type version interface {
	whole() content
	stream() io.ReadCloser
	end(s *stream, posted *sentry) (fingerprint.Print, error)
}

// parts are a version of the asset's file, which its loader reads at any offset.
type parts struct {
	r    *reader
	file datasource.Parts // nil if the content is in memory
	from io.ReaderAt
	size int64

	mu      sync.Mutex
	sum     uint64 // of each read's hash, so that the order of concurrent reads does not count
	length  int64
	asked   int64 // by the loader, against MaxFileSize
	failure error // the first, but ErrChanged before any other
}

// ReaderAt opens the asset's file for reading in parts. End closes it.
func (f *Files) ReaderAt() (_ io.ReaderAt, size int64, err error) {
	f.ownMu.Lock()
	defer f.ownMu.Unlock()
	p, opened := f.parts.(*parts)
	if !opened {
		f.reader.wary.Store(true)
		if p, err = f.openPartsLocked(); err != nil {
			return nil, 0, err
		}
		if f.parts = p; f.stream != nil {
			f.stream.moveTo(p)
		}
	}
	if err := p.changed(); err != nil {
		return nil, 0, err
	}
	if p.file != nil && f.haveOwn && f.own.err == nil {
		// The decoded cache files a value under these bytes at once, so it must be made of no others.
		return bytes.NewReader(f.own.data), p.size, nil
	}
	return p, p.size, nil
}

func (f *Files) openPartsLocked() (*parts, error) {
	r := &f.reader
	var noParts error
	if !f.haveOwn || f.own.tooLarge() {
		f.postSentryLocked()
		var file datasource.Parts
		var size int64
		err := r.openCounted(func() (err error) {
			if file, err = datasource.OpenParts(r.Context, r.Source.conn, r.Name); err == nil {
				size = file.Size()
			}
			return err
		})
		switch {
		case errors.Is(err, errors.ErrUnsupported):
			noParts = err
		case err != nil:
			f.own, f.haveOwn = content{err: err, print: r.printOfFailure(err)}, true
		case r.Whole && !f.haveOwn && size <= min(mostWhole, r.Source.config.MaxFileSize):
			_ = r.closeCounted(file) // nothing was written, so nothing can be lost
		default:
			return &parts{r: r, file: file, from: file, size: size}, nil
		}
	}
	f.loadOwnLocked(false)
	own := f.keepableOwnLocked()
	if named, ok := errors.AsType[*fs.PathError](noParts); ok {
		noParts = named.Err
	}
	if own.tooLarge() && noParts != nil {
		return nil, fmt.Errorf("%w, and it cannot be read in parts: %v", own.err, noParts)
	} else if own.err != nil {
		return nil, own.err
	}
	return &parts{r: r, from: bytes.NewReader(own.data), size: int64(len(own.data))}, nil
}

func (p *parts) ReadAt(b []byte, offset int64) (n int, err error) {
	switch {
	case offset < 0:
		return 0, p.failed(fmt.Errorf("%w: the offset is negative", fs.ErrInvalid))
	case offset >= p.size:
		return 0, io.EOF
	}
	within := b[:min(int64(len(b)), p.size-offset)]
	if err = p.admit(int64(len(within))); err != nil {
		return 0, err
	}
	if p.file == nil {
		n, err = p.fetch(within, offset)
	} else {
		p.r.doIO(func() {
			n, err = p.fetch(within, offset)
			p.r.arrived.Add(int64(n))
		})
	}
	if err == nil && n < len(b) {
		err = io.EOF
	}
	return n, err
}

func (p *parts) failed(err error) error { return &fs.PathError{Op: "read", Path: p.r.Name, Err: err} }

// admit counts a read before it is made. A file within the limit could be read whole, and so as often as the loader likes.
func (p *parts) admit(length int64) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if limit := p.r.Source.config.MaxFileSize; p.size > limit && length > limit-p.asked {
		return p.noteLocked(p.failed(fmt.Errorf("%w: the limit for what is read of a file is %d bytes", datasource.ErrTooLarge, limit)))
	}
	p.asked += length
	return nil
}

// fetch fills b, which lies within the file, and adds it to the fingerprint. The caller sees to doIO.
func (p *parts) fetch(b []byte, offset int64) (int, error) {
	err := p.r.Context.Err()
	if err == nil {
		var n int
		if n, err = p.from.ReadAt(b, offset); n == len(b) && errors.Is(err, io.EOF) {
			err = nil
		} else if n < len(b) && (err == nil || errors.Is(err, io.EOF)) {
			err = p.failed(datasource.ErrChanged) // it has become shorter
		}
	}
	if err != nil {
		return 0, p.note(err)
	}
	hash := hashAt(xxh3.Hash(b), offset)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sum, p.length = p.sum+hash, p.length+int64(len(b))
	return len(b), nil
}

func (p *parts) note(err error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.noteLocked(err)
}

func (p *parts) noteLocked(err error) error {
	if p.failure == nil || errors.Is(err, datasource.ErrChanged) {
		p.failure = err
	}
	return err
}

// changed returns the error of a read that met another version of the file, or nil.
func (p *parts) changed() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if errors.Is(p.failure, datasource.ErrChanged) {
		return p.failure
	}
	return nil
}

// whole reads all of the file.
func (p *parts) whole() content {
	r := p.r
	if limit := r.Source.config.MaxFileSize; p.size > limit || int64(int(p.size)) != p.size {
		return content{err: p.failed(errPastLimit(limit)), print: unknown}
	}
	r.claimOrWait(p.size)
	data := make([]byte, p.size)
	defer r.Run.Traced(r.Run.Now(), p.size)
	if _, err := p.ReadAt(data, 0); err != nil && p.size > 0 {
		return content{err: err, print: r.printOfFailure(err)}
	}
	return content{data: data, print: fingerprint.Of(data)}
}

func (p *parts) stream() io.ReadCloser { return &tail{parts: p} }

// A tail streams parts from an offset on.
type tail struct {
	*parts
	offset int64
}

func (t *tail) Read(b []byte) (int, error) {
	if t.offset >= t.size {
		return 0, io.EOF
	}
	n, err := t.fetch(b[:min(int64(len(b)), t.size-t.offset)], t.offset)
	t.offset += int64(n)
	return n, err
}

func (*tail) Close() error { return nil }

// moveTo makes a stream go on in p, having checked that what it has given is what p holds.
func (s *stream) moveTo(p *parts) {
	s.mu.Lock()
	defer s.mu.Unlock()
	rest, again := p.stream(), xxh3.New()
	var err error
	s.r.doIO(func() { _, err = io.CopyN(again, rest, s.length) })
	if err != nil || again.Sum64() != s.hash.Sum64() || s.extent == fingerprint.Whole && s.length != p.size {
		_ = p.note(p.failed(datasource.ErrChanged))
	}
	if file := s.file; file != nil {
		s.file = rest
		_ = file.Close()
	}
}

// end closes the file and its stream, if there is one, and returns the fingerprint of what was read. The error says
// that the loader may have met two versions.
func (p *parts) end(s *stream, posted *sentry) (fingerprint.Print, error) {
	r := p.r
	var streamed fingerprint.Print // of interest only for a failure, since what it read is among the parts
	if s != nil {
		streamed = s.end()
	}
	if p.file != nil {
		fault.Guard(r.Source.config.Log, "Close", func() { _ = r.closeCounted(p.file) })
		// A file's times are too coarse to show every write. A watch that has no status knows no more than the source.
		if status := r.Source.Status(r.Name); status == datasource.StatusChanging || status == datasource.StatusQuiet && posted.tripped.Load() {
			_ = p.note(p.failed(datasource.ErrChanged))
		}
	}
	changed := p.changed()
	p.mu.Lock()
	failure, sum, length := p.failure, p.sum, p.length
	p.mu.Unlock()
	if failure != nil {
		return r.printOfFailure(failure), changed
	} else if x := streamed.Extent(); x == fingerprint.Unknown || x == fingerprint.Unavailable {
		return streamed, nil
	}
	return fingerprint.New(fingerprint.Parts, hashAt(sum, p.size), length), nil
}

func hashAt(hash uint64, offset int64) uint64 {
	var both [16]byte
	binary.LittleEndian.PutUint64(both[:], hash)
	binary.LittleEndian.PutUint64(both[8:], uint64(offset))
	return xxh3.Hash(both[:])
}
