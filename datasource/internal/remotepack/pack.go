// Package remotepack reads a zip on a server by ranges: its directory, and then the
// entries that are asked for.
//
// An entry's stretch of the file is cut into pieces, which are what is fetched, held in
// memory and kept between runs. A piece's key comes from its entry's content and not
// from its place, so it outlives a new version of the pack.
package remotepack

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
)

// IsPackName reports whether a location's path names a pack. With a final slash it is a folder.
func IsPackName(path string) bool { return strings.HasSuffix(strings.ToLower(path), ".zip") }

// A Pack is a connection to one zip. All methods are safe for concurrent use.
type Pack struct {
	file    *remote.File
	name    string
	poll    time.Duration
	memory  *memory
	current atomic.Pointer[version] // nil until the directory is known

	mu      sync.Mutex
	look    *look // the one in progress
	missed  bool  // a read has failed for want of a directory
	closed  bool
	running sync.WaitGroup
}

// New returns the pack that is a backend's file of the given name. It sends no request.
func New(backend remote.Backend, name string, opts remote.Options) *Pack {
	return &Pack{
		file: remote.NewFile(backend, name, opts), name: backend.String(), poll: opts.Poll,
		memory: newMemory(max(cmp.Or(opts.CacheBytes, 64<<20), 4*maxFlight)),
	}
}

func (p *Pack) String() string { return p.name }

// acquire makes the checks that begin every operation on a name, and returns the version in use.
func (p *Pack) acquire(ctx context.Context, op, name string) (*version, error) {
	v, err := p.current.Load(), cmp.Or(p.file.Life().Err(), remote.CheckName(name), ctx.Err())
	if err == nil && v == nil {
		v, err = p.refresh(ctx, nil)
	}
	if err != nil {
		return nil, p.file.Explain(ctx, op, name, err)
	}
	return v, nil
}

// Stat implements datasource.Connection.
func (p *Pack) Stat(ctx context.Context, name string) (datasource.Info, error) {
	v, err := p.acquire(ctx, "stat", name)
	if err != nil {
		return datasource.Info{}, err
	}
	return v.tree.Stat(ctx, name)
}

// List implements datasource.Connection.
func (p *Pack) List(ctx context.Context, dir string) ([]datasource.Entry, error) {
	v, err := p.acquire(ctx, "list", dir)
	if err != nil {
		return nil, err
	}
	return v.tree.List(ctx, dir)
}

// KnownSize implements datasource.Sizer.
func (p *Pack) KnownSize(name string) (int64, bool) {
	if v := p.current.Load(); v != nil {
		return v.tree.KnownSize(name)
	}
	return 0, false
}

// Skipped is datasource.Zip's, once the directory is known.
func (p *Pack) Skipped() []error {
	if v := p.current.Load(); v != nil {
		return v.tree.Skipped()
	}
	return nil
}

// Watch implements datasource.Watchable. Without polling it still reports a new version
// that a read has come upon, so that a game is not left half old and half new.
func (p *Pack) Watch(opts datasource.WatchOptions) (datasource.Watch, error) {
	return p.file.Watch(opts, func(ctx context.Context, _ *remote.Watch, log *slog.Logger) {
		if p.poll > 0 {
			remote.Poll(ctx, p.poll, log, func() error {
				_, err := p.refresh(ctx, p.current.Load())
				return err
			})
		}
	})
}

// spawn runs work on a goroutine that Close waits for, and then done with its result.
// A panic in a user's transport becomes that result.
func (p *Pack) spawn(work func() error, done func(error)) {
	p.mu.Lock()
	closed := p.closed
	if !closed {
		p.running.Add(1)
	}
	p.mu.Unlock()
	if closed {
		done(datasource.ErrClosed)
		return
	}
	go func() {
		defer p.running.Done()
		err := errAborted
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("%w: %v", errAborted, cause)
			}
			done(err)
		}()
		err = work()
	}()
}

// Close implements datasource.Connection. What has arrived is on the shelf when it returns.
func (p *Pack) Close() error {
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	err := p.file.Close()
	p.running.Wait()
	if v := p.current.Load(); v != nil {
		v.retire()
	}
	return err
}
