package datasource

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// DirOptions are the settings of [OpenDir]. Nil and the zero value are good defaults.
type DirOptions struct {
	// Confined refuses, with [fs.ErrPermission], symbolic links that are
	// absolute or lead out of the folder, and leaves them out of listings. Use
	// it for a folder whose content is not your own, such as a mod.
	Confined bool
	// Poll, if positive, makes watches look at the files this often and not
	// rely on the system's events, which network and container mounts may lack.
	Poll time.Duration
	// Portable makes watches on Linux use fsnotify and a quiet period, as they
	// do on macOS, to try out what its users will see. Other systems ignore it.
	Portable bool
}

// A Dir is a folder on disk. It is a [Connection], a [FileReader], a [PartOpener],
// a [Writer], [Watchable] and [Local]. All methods are safe for concurrent use.
//
// A Dir stands for its path: if the folder is deleted and rebuilt, or another
// takes its name, the Dir reads the new one. No name can leave the folder, but
// symbolic links in it are followed and watched unless it is confined.
//
// On Windows an operation waits up to 2 seconds for a file that another program has locked, and then fails
// with [ErrTryAgain]. A name that Windows does not allow, such as NUL, a:b or one that ends in a dot, fails
// with an error that matches both [ErrInvalidPath] and [fs.ErrNotExist].
type Dir struct {
	root   string
	opts   DirOptions
	closed atomic.Bool

	mu      sync.Mutex
	watches map[*dirWatch]struct{}
}

// OpenDir opens a folder, which must exist. A relative path is resolved now,
// so a later change of the working directory does not matter.
func OpenDir(path string, opts *DirOptions) (*Dir, error) {
	if path == "" { // systems disagree on what that means
		return nil, fmt.Errorf(`open folder: the path is empty, and "." is the working directory: %w`, fs.ErrNotExist)
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, systemFailure("open folder", path, err)
	}
	if !info.IsDir() {
		return nil, failure("open folder", path, errNotFolder)
	}
	root, err := absolutePath(path)
	if err != nil {
		return nil, failure("open folder", path, err)
	}
	d := &Dir{root: root, watches: map[*dirWatch]struct{}{}}
	if opts != nil {
		d.opts = *opts
	}
	return d, nil
}

// absolutePath keeps the links in path, so that pointing one elsewhere takes
// effect, unless cleaning a ".." after one would name another folder.
func absolutePath(path string) (string, error) {
	want, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	abs, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if got, err := os.Stat(abs); err == nil && os.SameFile(got, want) {
		return abs, nil
	}
	if !filepath.IsAbs(path) {
		cwd, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = fmt.Sprintf("%s%c%s", cwd, filepath.Separator, path)
	}
	return filepath.EvalSymlinks(path)
}

// String returns the folder's absolute path, as the operating system spells it.
func (d *Dir) String() string { return d.root }

// IsLocal implements [Local].
func (d *Dir) IsLocal() bool { return true }

// Close ends the folder's watches. Streams that are open stay readable.
func (d *Dir) Close() error {
	d.mu.Lock()
	d.closed.Store(true)
	watches := slices.Collect(maps.Keys(d.watches))
	d.mu.Unlock()
	var err error
	for _, w := range watches {
		err = errors.Join(err, w.Close())
	}
	return err
}

// do runs one operation on a name in the folder's tree.
func (d *Dir) do(ctx context.Context, op, name string, f func(fileTree) error) error {
	if err := admit(ctx, d.closed.Load(), op, name); err != nil {
		return err
	}
	tree, err := d.tree(name)
	if err != nil {
		return systemFailure(op, name, err)
	}
	defer tree.Close()
	return systemFailure(op, name, waitOutLocks(ctx, func() error { return f(tree) }))
}

// Open implements [Connection]. The stream is an [*os.File], so it can seek.
//
// On Windows, until the stream is closed, other programs can write, rename and delete the file, but neither
// replace it with MoveFileEx nor open it for themselves alone.
func (d *Dir) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	var file *os.File
	err := d.do(ctx, "open", name, func(tree fileTree) (err error) {
		file, _, err = openRegular(tree, name)
		return err
	})
	if err != nil {
		return nil, err
	}
	return file, nil
}

func openRegular(tree fileTree, name string) (*os.File, fs.FileInfo, error) {
	file, info, err := openWithoutWaiting(tree, name)
	if err == nil && !info.Mode().IsRegular() {
		file.Close()
		return nil, nil, ErrNotFile
	}
	return file, info, explainMissing(tree, name, err)
}

func openWithoutWaiting(tree fileTree, name string) (*os.File, fs.FileInfo, error) {
	file, err := tree.OpenFile(name, readFlags, 0)
	if err != nil {
		return nil, nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	return file, info, nil
}

// readThroughFile is ReadFile for every system and mode.
func (d *Dir) readThroughFile(ctx context.Context, name string, opts ReadOptions) (data []byte, err error) {
	err = d.do(ctx, "read", name, func(tree fileTree) error {
		file, info, err := openRegular(tree, name)
		if err != nil {
			return err
		}
		defer file.Close()
		data, err = readAll(ctx, file, name, info.Size(), opts)
		awaitTruncation(file.Fd())
		return err
	})
	return data, err
}

// ReadFile implements [FileReader].
func (d *Dir) ReadFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error) {
	return d.readFile(ctx, name, opts)
}

// Stat implements [Connection]. It follows links.
func (d *Dir) Stat(ctx context.Context, name string) (Info, error) {
	var result Info
	err := d.do(ctx, "stat", name, func(tree fileTree) error {
		info, err := tree.Stat(name)
		if err == nil {
			result = infoOf(info)
		}
		return err
	})
	return result, err
}

// List implements [Connection]. It leaves out a link that leads back to dir or
// to a folder above it in the source, so that walking the tree always ends.
func (d *Dir) List(ctx context.Context, dir string) ([]Entry, error) {
	var entries []Entry
	err := d.do(ctx, "list", dir, func(tree fileTree) error {
		folder, info, err := openWithoutWaiting(tree, dir)
		if err != nil {
			return err
		}
		defer folder.Close()
		if !info.IsDir() {
			return errNotFolder
		}
		listed, err := folder.ReadDir(-1)
		if err != nil {
			return err
		}
		entries = resolveEntries(dir, listed, func(name string) (fs.FileInfo, error) {
			info, err := tree.Stat(name)
			return info, systemFailure("stat", name, err)
		})
		return nil
	})
	return entries, err
}
