package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/span"
)

const (
	// A small read fetches a window, which doubles for as long as reads follow on from each other.
	firstWindow   = 16 << 10
	largestWindow = 1 << 20
	// settleLooks, a second apart, outlast the time for which [IsUnsettled] doubts a tag.
	settleLooks = 5
)

var (
	// ErrNoVersion says why parts of a file cannot be joined safely.
	ErrNoVersion = fmt.Errorf("%w: the server sends no ETag or Last-Modified, to show that two parts are of one version", errors.ErrUnsupported)
	// ErrOtherRange is a server's wrong answer to a range.
	ErrOtherRange = errors.New("the server sent another range than was asked for")

	errIgnoresRanges = fmt.Errorf("%w: the server sends the whole file for a range", errors.ErrUnsupported)
	errNoSize        = fmt.Errorf("%w: the server does not tell the file's size in Content-Range", errors.ErrUnsupported)
)

// PartsOf returns the parts of a file that is in memory.
func PartsOf(data []byte) datasource.Parts { return heldParts{bytes.NewReader(data)} }

type heldParts struct{ *bytes.Reader }

func (heldParts) Close() error { return nil }

// AwaitSettled repeats look while it finds a file so new that the next version may get the same tag.
func AwaitSettled(ctx context.Context, look func() (unsettled bool, err error)) error {
	for looks := 1; ; looks++ {
		if unsettled, err := look(); err != nil || !unsettled {
			return err
		} else if looks == settleLooks {
			return datasource.ErrChanged
		} else if !Sleep(ctx, time.Second) {
			return ctx.Err()
		}
	}
}

// CutOff marks the early end of a body, after which the rest is asked for.
func CutOff(err error) error {
	if !IsOutOfReach(err) && (errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) {
		return Temporary(io.EOF)
	}
	return err
}

// rangedParts read one version of a file by ranges, each of which must come with that version's tag.
type rangedParts struct {
	file   File
	ctx    context.Context
	cancel context.CancelFunc
	tag    string
	size   int64
	latest atomic.Pointer[window]
}

type window struct {
	offset int64
	data   []byte
}

func (w *window) end() int64 { return w.offset + int64(len(w.data)) }

// OpenParts implements datasource.PartOpener. Its one request brings the file's start.
func (s *source) OpenParts(ctx context.Context, name string) (datasource.Parts, error) {
	if err := s.admit(ctx, "open", name); err != nil {
		return nil, err
	}
	r := &rangedParts{file: File{s, name}}
	r.ctx, r.cancel = s.bind(ctx)
	found := stateUnknown
	err := AwaitSettled(r.ctx, func() (unsettled bool, err error) {
		if name == "." {
			return false, datasource.ErrNotFile
		}
		err = r.file.Read(r.ctx, func() Range { return Range{Length: firstWindow} }, func(part Part) error {
			start, err := startOf(part)
			if err != nil {
				return err
			}
			r.tag, r.size, found = part.Tag, part.Total, tagState(part.Tag)
			r.latest.Store(&window{data: start})
			if int64(len(start)) < r.size {
				unsettled = part.Unsettled
			} else if part.Tag == "" || part.Unsettled {
				found = contentState(start)
			}
			return nil
		})
		return unsettled, err
	})
	if !errors.Is(err, errors.ErrUnsupported) { // the read that follows tells the watches
		s.saw(ctx, key{name: name}, found, err)
	}
	if err != nil {
		r.cancel()
		return nil, s.explain(ctx, "open", name, err)
	}
	return r, nil
}

// startOf reads the answer to the first request, unless that shows that the rest cannot be had in parts.
func startOf(part Part) ([]byte, error) {
	switch small := part.Total >= 0 && part.Total <= firstWindow; {
	case part.Whole && !small:
		return nil, errIgnoresRanges
	case part.Total < 0:
		return nil, errNoSize
	case part.Offset != 0:
		return nil, ErrOtherRange
	case part.Tag == "" && !small:
		return nil, ErrNoVersion
	}
	start := make([]byte, min(part.Total, firstWindow))
	_, err := fillFrom(part.Body, start)
	return start, err
}

func fillFrom(body io.Reader, p []byte) (int, error) {
	n, err := io.ReadFull(body, p)
	if err != nil {
		return n, CutOff(err)
	}
	_, _ = body.Read(make([]byte, 1)) // meeting the end frees the connection for the next request
	return n, nil
}

func (r *rangedParts) Size() int64 { return r.size }

func (r *rangedParts) ReadAt(p []byte, offset int64) (int, error) {
	return span.ReadAt(r.file.name, r.size, p, offset, func(p []byte, offset int64) error {
		if err := r.fill(p, offset); err != nil {
			return r.file.Explain(r.ctx, "read", r.file.name, err)
		}
		return nil
	})
}

func (r *rangedParts) fill(p []byte, offset int64) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	length := firstWindow
	if w := r.latest.Load(); w.offset <= offset && offset <= w.end() {
		n := copy(p, w.data[offset-w.offset:])
		p, offset, length = p[n:], offset+int64(n), min(max(2*len(w.data), firstWindow), largestWindow)
	}
	if len(p) == 0 {
		return nil
	} else if len(p) >= length {
		return r.fetch(p, offset)
	}
	w := &window{offset, make([]byte, min(int64(length), r.size-offset))}
	if err := r.fetch(w.data, offset); err != nil {
		return err
	}
	r.latest.Store(w)
	copy(p, w.data)
	return nil
}

func (r *rangedParts) fetch(p []byte, offset int64) error {
	rest := func() Range { return Range{Offset: offset, Length: int64(len(p)), Of: r.tag} }
	err := r.file.Read(r.ctx, rest, func(part Part) error {
		switch {
		case part.Tag != r.tag || part.Total >= 0 && part.Total != r.size:
			return datasource.ErrChanged
		case part.Whole && offset > 0:
			return errIgnoresRanges
		case part.Offset != offset:
			return ErrOtherRange
		}
		n, err := fillFrom(part.Body, p)
		p, offset = p[n:], offset+int64(n)
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return datasource.ErrChanged
	}
	return err
}

func (r *rangedParts) Close() error {
	r.cancel()
	return nil
}
