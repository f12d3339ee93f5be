package datasource

import (
	"context"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/text/unicode/norm"
)

// ZipOptions are the settings of [OpenZip] and [NewZip]. Nil and the zero value are good defaults.
type ZipOptions struct {
	// Poll, if positive, makes watches look at the archive at this interval
	// instead of relying on file events, as a network drive needs.
	Poll time.Duration
}

// A Zip reads the entries of a zip archive, in parallel. Entries may be stored
// or compressed with deflate or zstd. One that is encrypted or damaged fails
// alone.
//
// Names are cleaned as by [CleanPath], and match in either Unicode form;
// listings give the composed one. Of a repeated name the last entry wins.
//
// When the archive is replaced, reads see the new one and watches report the
// entries that differ. While it is missing or unreadable the last good one
// stays in use. All methods are safe for concurrent use.
//
// On Windows the file is open only during reads, so that any program can replace
// it. The last good archive then serves Stat and List alone: a read waits up to
// 2 seconds for a whole new one, and then fails with [ErrTryAgain].
type Zip struct {
	name string // as the caller gave it
	path string // absolute; empty for the archive of NewZip
	poll time.Duration

	reopening sync.Mutex // taken before mu

	mu      sync.Mutex
	current *zipArchive // nil once closed
	tried   fileVersion // the file as it was last opened, with or without success
	watches map[*zipWatch]struct{}
}

// OpenZip opens the archive at an operating-system path.
func OpenZip(path string, opts *ZipOptions) (*Zip, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	z := &Zip{name: path, path: absolute, watches: map[*zipWatch]struct{}{}}
	if z.tried, err = versionAt(path); err != nil {
		return nil, err
	}
	err = waitOutLocks(context.Background(), func() (err error) {
		z.current, err = openZipArchive(path)
		return err
	})
	if err != nil {
		return nil, err
	}
	if opts != nil {
		z.poll = opts.Poll
	}
	return z, nil
}

// String returns the archive's path.
func (z *Zip) String() string { return z.name }

// IsLocal implements [Local].
func (z *Zip) IsLocal() bool { return true }

// Skipped returns an [fs.PathError] for each entry that no name can reach,
// such as one that climbs out of the root.
func (z *Zip) Skipped() []error {
	z.mu.Lock()
	defer z.mu.Unlock()
	if z.current == nil {
		return nil
	}
	return slices.Clone(z.current.skipped)
}

// Stat implements [Connection].
func (z *Zip) Stat(ctx context.Context, name string) (Info, error) {
	a, key, err := z.acquire(ctx, "stat", name)
	if err != nil {
		return Info{}, err
	}
	defer a.release()
	if f, ok := a.files[key]; ok {
		return Info{Size: max(int64(f.UncompressedSize64), -1), ModTime: f.Modified}, nil
	}
	if _, ok := a.dirs[key]; ok {
		return Info{IsDir: true}, nil
	}
	return Info{}, failure("stat", name, fs.ErrNotExist)
}

// List implements [Connection].
func (z *Zip) List(ctx context.Context, dir string) ([]Entry, error) {
	a, key, err := z.acquire(ctx, "list", dir)
	if err != nil {
		return nil, err
	}
	defer a.release()
	if a.files[key] != nil {
		return nil, failure("list", dir, errNotFolder)
	}
	entries, ok := a.dirs[key]
	if !ok {
		return nil, failure("list", dir, fs.ErrNotExist)
	}
	return slices.Clone(entries), nil
}

// Open implements [Connection]. A stream keeps reading the archive that it was
// opened in, and reports a wrong checksum in place of its end. On Windows it
// goes on in the new archive, and fails with [ErrTryAgain] if its entry changed midway.
func (z *Zip) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	s := &zipStream{zip: z, name: name}
	err := z.withEntry(ctx, name, func(r zipRead) error {
		s.read = r
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// ReadFile implements [FileReader].
func (z *Zip) ReadFile(ctx context.Context, name string, opts ReadOptions) (data []byte, err error) {
	err = z.withEntry(ctx, name, func(r zipRead) (err error) {
		size := int64(r.entry.UncompressedSize64)
		if opts.Limit > 0 && size > opts.Limit {
			return tooLarge(name, opts.Limit)
		}
		// A header can declare any size, so it earns only as much memory as
		// deflate could really make from an archive this long.
		const bestRatio, mostAtOnce = 1032, 1 << 30
		if size/bestRatio > r.archive.size || size > mostAtOnce {
			size = -1
		}
		if data, err = readAll(ctx, r, name, size, opts); r.failed {
			return failure("read", name, err)
		} else if err == nil {
			r.end()
		}
		return err
	})
	return data, err
}

// Close implements [Connection]. Streams that are open stay readable.
func (z *Zip) Close() error {
	z.mu.Lock()
	a, watches := z.current, z.watches
	z.current, z.watches = nil, nil
	z.mu.Unlock()
	for w := range watches {
		w.Close()
	}
	if a != nil {
		a.release()
	}
	return nil
}

// acquire returns the newest good archive, which the caller must release, and name's key in it.
func (z *Zip) acquire(ctx context.Context, op, name string) (*zipArchive, string, error) {
	if err := admit(ctx, false, op, name); err != nil {
		return nil, "", err
	}
	if z.replaced() {
		_ = z.reopen(z.replaced) // the last good archive serves; a watch logs the reason
	}
	z.mu.Lock()
	defer z.mu.Unlock()
	if z.current == nil {
		return nil, "", failure(op, name, ErrClosed)
	}
	z.current.users.Add(1)
	return z.current, norm.NFC.String(name), nil
}

func (z *Zip) replaced() bool {
	if z.path == "" {
		return false
	}
	version, err := versionAt(z.path)
	z.mu.Lock()
	tried, closed := z.tried, z.current == nil
	z.mu.Unlock()
	return err == nil && !closed && !version.equal(tried)
}

func (z *Zip) isCurrent(a *zipArchive) bool {
	z.mu.Lock()
	defer z.mu.Unlock()
	return z.current == a
}

// reopen switches to the file that is at the path now, if that is still needed when its turn comes.
func (z *Zip) reopen(needed func() bool) error {
	z.reopening.Lock()
	defer z.reopening.Unlock()
	if !needed() {
		return nil
	}
	version, err := versionAt(z.path)
	if err != nil {
		return err
	}
	a, err := openZipArchive(z.path)
	if isLocked(err) {
		return err // this version is yet to be tried
	}

	z.mu.Lock()
	defer z.mu.Unlock()
	z.tried = version
	if err != nil {
		return err
	}
	if z.current != nil {
		for w := range z.watches {
			w.compareLocked(z.current.zipIndex, a.zipIndex)
		}
		a, z.current = z.current, a
	}
	a.release()
	return nil
}
