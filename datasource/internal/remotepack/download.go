package remotepack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/keep"
)

// Download implements datasource.Downloader.
func (p *Pack) Download(ctx context.Context, opts datasource.DownloadOptions) error {
	if p.file.Shelf() == nil {
		return fmt.Errorf("download %s: %w without a cache folder; set CacheDir", p.name, errors.ErrUnsupported)
	}
	if opts.Progress == nil {
		opts.Progress = func(int64, int64) {}
	}
	err := p.withVersion(ctx, "download", ".", func(v *version) error {
		if v.shelf == nil {
			return fmt.Errorf("%w: the server forbids keeping the pack (Cache-Control: no-store)", errors.ErrUnsupported)
		}
		entries, err := v.selectEntries(ctx, opts.Names)
		if err != nil {
			return err
		}
		if err := v.download(ctx, entries, opts.Progress); err != nil || p.current.Load() == v {
			return err
		}
		return errReplaced // what the new version has changed is yet to come
	})
	if failure, ok := err.(*fs.PathError); ok { //nolint:errorlint // only the outermost names the root
		failure.Path = p.name
	}
	return err
}

// selectEntries returns the readable entries at or below names, in the file's order.
func (v *version) selectEntries(ctx context.Context, names []string) ([]*entry, error) {
	if len(names) == 0 {
		names = []string{"."}
	}
	chosen := map[*entry]struct{}{}
	choose := func(name string, _ datasource.Entry) error {
		if e := v.entry(name); e != nil && v.check(e) == nil {
			chosen[e] = struct{}{}
		}
		return nil
	}
	for _, given := range names {
		name, err := datasource.CleanPath(given)
		if e := v.entry(name); e != nil {
			chosen[e], err = struct{}{}, v.check(e)
		} else if err == nil {
			err = datasource.Walk(ctx, v.tree, name, choose)
		}
		if err != nil {
			return nil, fmt.Errorf("%q: %w", given, err)
		}
	}
	return slices.SortedFunc(maps.Keys(chosen), func(a, b *entry) int { return cmp.Compare(a.offset, b.offset) }), nil
}

func (v *version) download(ctx context.Context, entries []*entry, progress func(done, total int64)) error {
	const perFile = 4 << 10 // what a piece can take on a disk beyond its size
	missing, room := map[keep.Key]*piece{}, int64(len(v.tail))+perFile
	var done, total int64
	for _, e := range entries {
		for _, p := range e.pieces {
			if room += p.size + perFile; !v.shelf.Has(p.key) {
				missing[p.key], total = p, total+p.size
			}
		}
	}
	// A full store trims itself to seven eighths, which must not reach what is being downloaded.
	if limit := v.shelf.MaxBytes(); room > limit/8*7 {
		return fmt.Errorf("%w: it needs a CacheDirBytes of %d, and the limit is %d", datasource.ErrTooLarge, room/7*8+8, limit)
	}
	if progress(0, total); ctx.Err() != nil {
		return ctx.Err()
	}
	promised := slices.Collect(maps.Values(missing))
	v.promise(promised, 1)
	defer v.promise(promised, -1)
	got := func(p *piece, data []byte) error {
		if !v.shelf.Has(p.key) { // a flight only warns of a failure
			if err := v.shelf.Put(p.key, data); err != nil {
				return err
			}
		}
		if missing[p.key] != nil {
			delete(missing, p.key)
			done += p.size
			progress(done, total)
		}
		return ctx.Err()
	}
	for _, e := range entries {
		if err := v.verify(ctx, e, got); err != nil {
			return fmt.Errorf("%s: %w", e.name, err)
		}
	}
	if key := v.pack.file.Key("directory"); !v.shelf.Has(key) {
		return v.shelf.Put(key, v.encode())
	}
	return nil
}

func (v *version) verify(ctx context.Context, e *entry, got func(*piece, []byte) error) error {
	r := v.open(ctx, e)
	defer r.Close()
	r.raw.got = got
	_, err := io.Copy(io.Discard, r)
	if err == nil {
		_, err = io.Copy(io.Discard, &r.raw) // a last piece may hold only what follows the data
	}
	return err
}

func (v *version) promise(pieces []*piece, delta int) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, p := range pieces {
		p.promised += delta
		p.kept = p.kept && delta < 0
	}
}
