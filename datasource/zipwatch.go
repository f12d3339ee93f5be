package datasource

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/text/unicode/norm"
)

// A zipWatch watches the archive's file, and turns a change to it into the
// added names that differ.
type zipWatch struct {
	zip    *Zip
	opts   WatchOptions
	folder *Dir
	file   Watch
	begin  sync.Once
	life   context.Context // ends at Close
	end    context.CancelFunc
	late   sync.WaitGroup // reports made outside the folder's watch

	// Guarded by zip.mu.
	files, dirs zipNames
	closed      bool
}

type zipNames struct {
	added   map[string]int
	changed map[string]struct{} // not reported yet
}

// Watch implements [Watchable].
func (z *Zip) Watch(opts WatchOptions) (Watch, error) {
	if z.path == "" {
		return nil, fmt.Errorf("watch %v: %w", z, errors.ErrUnsupported)
	}
	folder, err := OpenDir(filepath.Dir(z.path), &DirOptions{Poll: z.poll})
	if err != nil {
		return nil, err
	}
	w := &zipWatch{zip: z, opts: opts, folder: folder}
	w.life, w.end = context.WithCancel(context.Background())
	w.files = zipNames{map[string]int{}, map[string]struct{}{}}
	w.dirs = zipNames{map[string]int{}, map[string]struct{}{}}
	if w.file, err = folder.Watch(WatchOptions{Notify: w.fileChanged, Logger: opts.Logger}); err != nil {
		w.end()
		folder.Close()
		return nil, err
	}
	z.mu.Lock()
	closed := z.current == nil
	if !closed {
		z.watches[w] = struct{}{}
	}
	z.mu.Unlock()
	if closed {
		w.Close()
		return nil, ErrClosed
	}
	return w, nil
}

// noteFailure has a name reported at the next replacement even if its header
// stays the same: the entry was damaged, or the file was being overwritten.
func (z *Zip) noteFailure(a *zipArchive, name string) {
	z.mu.Lock()
	defer z.mu.Unlock()
	for w := range z.watches {
		if w.files.added[name] == 0 {
			continue
		}
		w.files.changed[name] = struct{}{}
		if a != z.current { // the replacement may have been reported already
			w.late.Go(w.report)
		}
	}
}

func (w *zipWatch) compareLocked(before, after *zipIndex) {
	for name := range w.files.added {
		if key := norm.NFC.String(name); !sameZipEntry(before.files[key], after.files[key]) {
			w.files.changed[name] = struct{}{}
		}
	}
	for dir := range w.dirs.added {
		key := norm.NFC.String(dir)
		was, existed := before.dirs[key]
		is, exists := after.dirs[key]
		if existed != exists || !slices.Equal(was, is) {
			w.dirs.changed[dir] = struct{}{}
		}
	}
}

func (w *zipWatch) fileChanged(c Changes) {
	if !c.All && !slices.Contains(c.Files, filepath.Base(w.zip.path)) {
		return
	}
	// Also a file that looks the same is opened, since a rewrite can keep both size and time.
	// A lock is waited out however long it lasts, since no event need tell of its end.
	err := ErrTryAgain
	for errors.Is(err, ErrTryAgain) {
		err = waitOutLocks(w.life, func() error { return w.zip.reopen(func() bool { return true }) })
	}
	if err != nil && w.life.Err() == nil && w.opts.Logger != nil {
		w.opts.Logger.Warn("cannot open the changed zip; keeping the previous one", "error", err)
	}
	w.report() // also after a failure: a read may have switched to an archive in between
}

func (w *zipWatch) report() {
	w.zip.mu.Lock()
	c := Changes{Files: slices.Sorted(maps.Keys(w.files.changed)), Dirs: slices.Sorted(maps.Keys(w.dirs.changed))}
	clear(w.files.changed)
	clear(w.dirs.changed)
	closed := w.closed
	w.zip.mu.Unlock()
	if !closed && w.opts.Notify != nil && len(c.Files)+len(c.Dirs) > 0 {
		w.opts.Notify(c)
	}
}

func (w *zipWatch) Add(ctx context.Context, name string)   { w.add(ctx, &w.files, name) }
func (w *zipWatch) AddDir(ctx context.Context, dir string) { w.add(ctx, &w.dirs, dir) }
func (w *zipWatch) Remove(name string)                     { w.remove(&w.files, name) }
func (w *zipWatch) RemoveDir(dir string)                   { w.remove(&w.dirs, dir) }

// Status is never known: whether an entry changes shows only in the finished archive.
func (w *zipWatch) Status(string) Status { return StatusUnknown }

func (w *zipWatch) add(ctx context.Context, names *zipNames, name string) {
	w.begin.Do(func() { w.file.Add(context.WithoutCancel(ctx), filepath.Base(w.zip.path)) })
	w.zip.mu.Lock()
	defer w.zip.mu.Unlock()
	names.added[name]++
}

func (w *zipWatch) remove(names *zipNames, name string) {
	w.zip.mu.Lock()
	defer w.zip.mu.Unlock()
	if names.added[name]--; names.added[name] <= 0 {
		delete(names.added, name)
		delete(names.changed, name)
	}
}

func (w *zipWatch) Close() error {
	w.zip.mu.Lock()
	w.closed = true
	delete(w.zip.watches, w)
	w.zip.mu.Unlock()
	w.end()
	w.file.Close()
	w.late.Wait()
	return w.folder.Close()
}
