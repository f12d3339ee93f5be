package datasource

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"
)

// CacheOptions are the settings of [NewCache]. Nil and the zero value are good defaults.
type CacheOptions struct {
	// MaxBytes bounds the content kept; default 64 MiB.
	MaxBytes int64
	// NoRevalidate serves kept bytes without asking the source, until a watch
	// or [Cache.Invalidate] tells of a change. It suits files that never change.
	NoRevalidate bool
}

// A Cache keeps in memory the files that [ReadFile] has read from a slow
// source, and merges concurrent reads of one file into one transfer.
//
// By default it is never stale: each read asks the source whether the kept
// bytes are current, through [Revalidator] or else by size and modification
// time. In no mode does it serve bytes older than a change that it was told
// of. Streams, parts, listings and Stat go straight to the source.
//
// All methods are safe for concurrent use.
type Cache struct {
	source     Connection
	revalidate bool

	// A change moves the name to a new generation, which is part of the key,
	// so a fetch that it overtook keeps its bytes where nobody looks. Names
	// share the counters to keep their number fixed.
	generations [4096]atomic.Uint64
	seed        maphash.Seed

	store  *fileStore
	closed atomic.Bool

	mu      sync.Mutex
	fetches map[fetchKey]*cacheFetch
	started uint64 // fetches so far
}

type cachedFile struct {
	data    []byte
	version string
}

type fetchKey struct {
	file  string // generation and name
	limit int64
}

type cacheFetch struct {
	number uint64
	done   chan struct{}

	// Set before done is closed.
	data     []byte
	err      error
	answered bool // false if the caller gave up or the source panicked
}

// NewCache wraps source, which it closes when it is closed itself.
func NewCache(source Connection, opts *CacheOptions) (*Cache, error) {
	var o CacheOptions
	if opts != nil {
		o = *opts
	}
	if source == nil || o.MaxBytes < 0 {
		return nil, errors.New("a cache needs a source, and a MaxBytes that is not negative")
	}
	if o.MaxBytes == 0 {
		o.MaxBytes = 64 << 20
	}
	store, err := newFileStore(o.MaxBytes)
	if err != nil {
		return nil, err
	}
	return &Cache{
		source: source, revalidate: !o.NoRevalidate,
		seed: maphash.MakeSeed(), store: store, fetches: map[fetchKey]*cacheFetch{},
	}, nil
}

// ReadFile implements [FileReader]. The result is shared, and never lies in opts.Buffer.
func (c *Cache) ReadFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error) {
	c.mu.Lock()
	before := c.started
	c.mu.Unlock()
	for {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if c.closed.Load() {
			return nil, &fs.PathError{Op: "read", Path: name, Err: ErrClosed}
		}
		key := fetchKey{fmt.Sprint(c.generation(name).Load(), "/", name), opts.Limit}
		f, mine := c.join(key)
		if mine {
			return c.lead(ctx, f, key, name, opts.Progress)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-f.done:
		}
		// A fetch that began before this call may have missed a write. All
		// who joined it late share the next, which need only revalidate.
		if f.answered && (f.number > before || !c.revalidate) {
			return f.data, f.err
		}
	}
}

func (c *Cache) join(key fetchKey) (f *cacheFetch, mine bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if f := c.fetches[key]; f != nil {
		return f, false
	}
	c.started++
	f = &cacheFetch{number: c.started, done: make(chan struct{})}
	c.fetches[key] = f
	return f, true
}

// lead fetches on the caller's goroutine, so that a panic in the source reaches the caller.
func (c *Cache) lead(ctx context.Context, f *cacheFetch, key fetchKey, name string, progress func(arrived, size int64) bool) ([]byte, error) {
	defer func() {
		c.mu.Lock()
		delete(c.fetches, key)
		c.mu.Unlock()
		close(f.done)
	}()
	f.data, f.err = c.fetch(ctx, key, name, progress)
	f.answered = f.err == nil || ctx.Err() == nil && !errors.Is(f.err, errDeclined)
	return f.data, f.err
}

func (c *Cache) fetch(ctx context.Context, key fetchKey, name string, progress func(arrived, size int64) bool) ([]byte, error) {
	opts := ReadOptions{Limit: key.limit, Progress: progress}
	file, kept := c.store.get(key.file)

	var err error
	switch {
	case c.revalidate:
		known := file
		file.data, file.version, err = readIfChanged(ctx, c.source, name, known.version, opts)
		if kept = errors.Is(err, ErrNotModified); kept {
			file, err = known, nil
		}
	case !kept:
		file.data, err = ReadFile(ctx, c.source, name, opts)
	}
	if err != nil {
		return nil, err
	}
	if key.limit > 0 && int64(len(file.data)) > key.limit {
		return nil, tooLarge(name, key.limit)
	}
	if !kept && (file.version != "" || !c.revalidate) {
		c.store.put(key.file, file)
	}
	return file.data[:len(file.data):len(file.data)], nil
}

func (c *Cache) generation(name string) *atomic.Uint64 {
	return &c.generations[maphash.String(c.seed, name)%uint64(len(c.generations))]
}

// Invalidate tells the cache of changes: a read that begins after it returns
// goes to the source. Watches made through the cache call it by themselves.
func (c *Cache) Invalidate(changes Changes) {
	for _, name := range changes.Files {
		c.generation(name).Add(1)
	}
	if changes.All {
		for i := range c.generations {
			c.generations[i].Add(1)
		}
	}
}

// Watch implements [Watchable] if the source does.
func (c *Cache) Watch(opts WatchOptions) (Watch, error) {
	source, ok := c.source.(Watchable)
	if !ok {
		return nil, fmt.Errorf("watch %v: %w", c, errors.ErrUnsupported)
	}
	notify := opts.Notify
	opts.Notify = func(changes Changes) {
		c.Invalidate(changes)
		if notify != nil {
			notify(changes)
		}
	}
	return source.Watch(opts)
}

// Open implements [Connection].
func (c *Cache) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	return c.source.Open(ctx, name)
}

// Stat implements [Connection].
func (c *Cache) Stat(ctx context.Context, name string) (Info, error) { return c.source.Stat(ctx, name) }

// List implements [Connection].
func (c *Cache) List(ctx context.Context, dir string) ([]Entry, error) {
	return c.source.List(ctx, dir)
}

// String names the source.
func (c *Cache) String() string {
	if s, ok := c.source.(fmt.Stringer); ok {
		return s.String()
	}
	return fmt.Sprintf("%T", c.source)
}

// Close implements [Connection]. It closes the source too.
func (c *Cache) Close() error {
	if c.closed.Swap(true) {
		return nil
	}
	c.store.close()
	return c.source.Close()
}
