// Package remote is what sources across a network have in common: retries,
// stall detection, resumed streams, caching and watching by comparison. A
// [Backend] supplies single attempts in its own protocol.
package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/keep"
)

// A Backend makes one attempt at each request, and is safe for concurrent use.
// It marks a failure that is worth another attempt with [Temporary]. A tag is
// an opaque version that differs whenever the content does; "" is none.
type Backend interface {
	fmt.Stringer
	// Get fails with datasource.ErrNotModified if known is still the file's tag.
	Get(ctx context.Context, name, known string) (Object, error)
	// GetRange may answer with the whole file.
	GetRange(ctx context.Context, name string, r Range) (Part, error)
	Stat(ctx context.Context, name string) (datasource.Info, error)
	// List returns entries sorted by name.
	List(ctx context.Context, dir string) ([]datasource.Entry, error)
	// Follow runs for the life of a watch, and finds its changes. It may return early.
	Follow(ctx context.Context, w *Watch, log *slog.Logger)
	Close()
}

// An Object is a file on its way.
type Object struct {
	Body      io.ReadCloser
	Size      int64 // -1 if unknown
	Tag       string
	Freshness Freshness
}

// Options are the settings that every remote source offers. Zero is the
// default, and a negative number turns the feature off.
type Options struct {
	Retries       int
	StallTimeout  time.Duration
	CacheBytes    int64
	Poll          time.Duration
	CacheDir      string
	CacheDirBytes int64
	Logger        *slog.Logger
	// Host tells sources apart whose backends have the same String.
	Host string
	// Query is what goes with every request. It may choose a version, or be a credential.
	Query string
	// Queued says that requests wait for one of a few connections, as in a browser.
	Queued bool
	// CannotWatch, if not nil, is what Watch fails with.
	CannotWatch error
}

type source struct {
	backend  Backend
	opts     Options
	life     context.Context // ends at Close
	end      context.CancelFunc
	received atomic.Int64 // bytes of bodies so far
	health   health
	shelf    *Shelf   // nil without a cache folder
	changed  sync.Map // with a shelf, the names whose kept copy a watch has outdated

	mu      sync.Mutex
	watches []*Watch // replaced, never changed in place
}

func newSource(backend Backend, opts Options) *source {
	opts.Retries = cmp.Or(opts.Retries, 4)
	opts.StallTimeout = cmp.Or(opts.StallTimeout, 15*time.Second)
	opts.Queued = opts.Queued || runtime.GOOS == "js"
	s := &source{backend: backend, opts: opts}
	s.life, s.end = context.WithCancel(context.Background())
	if store := keep.Open(opts.CacheDir, opts.CacheDirBytes); store != nil {
		s.shelf = &Shelf{Store: store, source: backend.String()}
		s.shelf.log.Store(opts.Logger)
	}
	return s
}

// New returns the connection that a backend makes.
func New(backend Backend, opts Options) (datasource.Connection, error) {
	s := newSource(backend, opts)
	var c datasource.Connection = s
	if s.shelf != nil {
		c = &keeping{source: s, variant: variantOf(opts.Query)}
	}
	if opts.CacheBytes < 0 {
		return c, nil
	}
	cache, err := datasource.NewCache(c, &datasource.CacheOptions{MaxBytes: opts.CacheBytes})
	if err != nil {
		return nil, err
	}
	return cache, nil
}

func (s *source) String() string { return s.backend.String() }

func (s *source) Close() error {
	s.end()
	for _, w := range s.watching() {
		w.Close()
	}
	s.backend.Close()
	if s.shelf != nil {
		s.shelf.Close()
	}
	return nil
}

func (s *source) Stat(ctx context.Context, name string) (datasource.Info, error) {
	return s.stat(ctx, name, false)
}

func (s *source) stat(ctx context.Context, name string, hurried bool) (info datasource.Info, err error) {
	err = s.do(ctx, "stat", name, hurried, func(a *attempt) (err error) {
		info, err = s.backend.Stat(a.ctx, name)
		return err
	})
	if err == nil && info.IsDir {
		s.saw(ctx, key{name: name}, stateNotFile, nil)
	} else {
		// A server that compresses gives HEAD another ETag than GET, so Stat has none to compare.
		s.saw(ctx, key{name: name}, stateUnknown, err)
	}
	return info, err
}

func (s *source) List(ctx context.Context, dir string) ([]datasource.Entry, error) {
	entries, err := s.list(ctx, dir)
	s.saw(ctx, key{name: dir, dir: true}, listState(entries), err)
	return entries, err
}

func (s *source) list(ctx context.Context, dir string) (entries []datasource.Entry, err error) {
	err = s.do(ctx, "list", dir, false, func(a *attempt) (err error) {
		entries, err = s.backend.List(a.ctx, dir)
		return err
	})
	return entries, err
}

func (s *source) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	data, _, err := s.ReadIfChanged(ctx, name, "", opts)
	return data, err
}

func (s *source) ReadIfChanged(ctx context.Context, name, known string, opts datasource.ReadOptions) ([]byte, string, error) {
	data, object, err := s.download(ctx, name, known, false, opts)
	return data, object.Tag, err
}

// download reads a whole file. The object's body is closed.
func (s *source) download(ctx context.Context, name, known string, hurried bool, opts datasource.ReadOptions) (data []byte, object Object, err error) {
	err = s.do(ctx, "read", name, hurried, func(a *attempt) (err error) {
		if object, err = s.get(a, name, known); err == nil {
			data, err = ReadWhole(a.ctx, object, name, opts)
		}
		return err
	})
	tag := object.Tag
	switch k := (key{name: name}); {
	case errors.Is(err, datasource.ErrNotModified):
		s.saw(ctx, k, tagState(known), nil)
	case errors.Is(err, datasource.ErrTooLarge):
		s.saw(ctx, k, tagState(tag), nil)
	case err == nil && tag == "":
		s.saw(ctx, k, contentState(data), nil)
	default:
		s.saw(ctx, k, tagState(tag), err)
	}
	return data, object, err
}

func (s *source) get(a *attempt, name, known string) (Object, error) {
	if name == "." {
		return Object{}, datasource.ErrNotFile
	}
	object, err := s.backend.Get(a.ctx, name, known)
	if err != nil {
		return Object{}, err
	}
	if known != "" && object.Tag == known { // the server ignored the condition
		object.Body.Close()
		return Object{}, NotModified{object.Freshness}
	}
	object.Body = a.guard(object.Body)
	return object, nil
}
