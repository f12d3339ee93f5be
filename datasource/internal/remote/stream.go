package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/larder-go/larder/datasource"
	"github.com/zeebo/xxh3"
)

var errChangedMidway = fmt.Errorf("%w: the file changed during the transfer", datasource.ErrTryAgain)

// A stream survives a cut-off body by fetching the file again and passing over
// what it has delivered. Comparing that part, and not a validator, works with
// any server and never joins two versions.
type stream struct {
	source *source
	name   string
	ctx    context.Context
	cancel context.CancelFunc

	mu        sync.Mutex
	attempt   *attempt
	object    Object // Body is nil between attempts
	spent     request
	delivered int64
	sum       xxh3.Hasher // of the delivered bytes
	err       error       // final
}

func (s *source) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	if err := CheckName(name); err != nil {
		return nil, s.explain(ctx, "open", name, err)
	}
	r := &stream{source: s, name: name, spent: request{what: name}}
	r.ctx, r.cancel = s.bind(ctx)
	err := r.connect()
	s.saw(ctx, key{name: name}, tagState(r.object.Tag), err)
	if err != nil {
		r.cancel()
		return nil, s.explain(ctx, "open", name, err)
	}
	return r, nil
}

func (r *stream) connect() error {
	for r.ctx.Err() == nil {
		a, err := r.source.start(r.ctx, &r.spent)
		if err != nil {
			return err
		}
		r.attempt = a
		if r.object, err = r.source.get(r.attempt, r.name, ""); err == nil {
			err = r.skipDelivered()
		}
		if err == nil {
			return nil
		}
		if err = r.source.pause(r.ctx, &r.spent, r.disconnect(err)); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

func (r *stream) skipDelivered() error {
	if r.delivered == 0 {
		return nil
	}
	var again xxh3.Hasher
	_, err := io.CopyN(&again, r.object.Body, r.delivered)
	if errors.Is(err, io.EOF) || err == nil && again.Sum64() != r.sum.Sum64() {
		return errChangedMidway
	}
	return err
}

func (r *stream) disconnect(err error) error {
	if r.object.Body != nil {
		r.object.Body.Close()
		r.object.Body = nil
	}
	return r.attempt.finish(err)
}

func (r *stream) Read(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.err == nil {
		if r.object.Body == nil {
			if err := r.connect(); err != nil {
				r.fail(err)
				break
			}
		}
		n, err := r.object.Body.Read(p)
		r.delivered += int64(n)
		_, _ = r.sum.Write(p[:n])
		if errors.Is(err, io.EOF) {
			r.err = io.EOF
			if r.object.Tag == "" {
				r.source.saw(r.ctx, key{name: r.name}, sumState(r.sum.Sum64()), nil)
			}
		} else if err != nil {
			if err = r.source.pause(r.ctx, &r.spent, r.disconnect(err)); err != nil {
				r.fail(err)
			}
		}
		if n > 0 || len(p) == 0 {
			return n, nil
		}
	}
	return 0, r.err
}

func (r *stream) fail(err error) {
	r.source.saw(r.ctx, key{name: r.name}, stateUnknown, err)
	r.err = r.source.explain(r.ctx, "read", r.name, err)
}

func (r *stream) Close() error {
	r.cancel() // first, to interrupt a Read
	r.mu.Lock()
	defer r.mu.Unlock()
	r.err = &fs.PathError{Op: "read", Path: r.name, Err: fs.ErrClosed}
	return r.disconnect(nil)
}
