package remotepack

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
)

// withVersion calls use, and again after a failure that a fresh look at the server may
// mend: the pack was replaced, or once for damage, since a host need not show a replacement.
func (p *Pack) withVersion(ctx context.Context, op, name string, use func(*version) error) error {
	v, err := p.acquire(ctx, op, name)
	if err != nil {
		return err
	}
	for restarts, damaged := 0, false; ; restarts++ {
		if err = use(v); err == nil {
			return nil
		}
		_, isDamage := errors.AsType[damage](err)
		if restarts == maxRestarts || isDamage && damaged || !isDamage && !errors.Is(err, errReplaced) {
			return p.file.Explain(ctx, op, name, err)
		}
		damaged = damaged || isDamage
		if v, err = p.refresh(ctx, v); err != nil {
			return p.file.Explain(ctx, op, name, err)
		}
	}
}

func (v *version) find(ctx context.Context, name string) (*entry, error) {
	if e := v.entry(name); e != nil {
		return e, v.check(e)
	}
	if _, err := v.tree.Stat(ctx, name); err != nil {
		return nil, err
	}
	return nil, datasource.ErrNotFile
}

// ReadFile implements datasource.FileReader. A read that opts refuses asks for nothing.
func (p *Pack) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) (data []byte, err error) {
	err = p.withVersion(ctx, "read", name, func(v *version) error {
		e, err := v.find(ctx, name)
		if err != nil {
			return err
		}
		size := int64(e.header.UncompressedSize64)
		if opts.Limit > 0 && size > opts.Limit {
			return fmt.Errorf("%w: the file size limit is %d bytes", datasource.ErrTooLarge, opts.Limit)
		}
		data, err = remote.ReadWhole(ctx, remote.Object{Body: v.open(ctx, e), Size: size}, name, opts)
		return err
	})
	return data, err
}

// Open implements datasource.Connection. A stream reports damage in place of its end, and
// fails with datasource.ErrTryAgain if its entry is replaced midway.
func (p *Pack) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	s := &stream{pack: p, name: name}
	s.ctx, s.cancel = context.WithCancel(ctx)
	err := p.withVersion(ctx, "open", name, func(v *version) error {
		e, err := v.find(ctx, name)
		if err != nil {
			return err
		}
		s.reader = v.open(s.ctx, e)
		return s.reader.start()
	})
	if err != nil {
		s.cancel()
		return nil, err
	}
	return s, nil
}

type stream struct {
	pack   *Pack
	name   string
	ctx    context.Context
	cancel context.CancelFunc

	mu     sync.Mutex
	reader *entryReader // nil once closed
}

func (s *stream) Read(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.reader == nil {
		return 0, &fs.PathError{Op: "read", Path: s.name, Err: fs.ErrClosed}
	}
	n, err := s.reader.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // only the bare value is the end
		err = s.pack.file.Explain(s.ctx, "read", s.name, err)
	}
	return n, err
}

func (s *stream) Close() error {
	s.cancel() // first, to interrupt a Read
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.reader != nil {
		s.reader.Close()
		s.reader = nil
	}
	return nil
}
