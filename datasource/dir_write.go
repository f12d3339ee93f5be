package datasource

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
)

// WriteFile implements [Writer]. It writes a temporary file beside the old one,
// syncs it, renames it and syncs the folder, so a crash leaves the old content or
// the new, and a watch sees one change. The file keeps its permissions, and its
// owner where the system allows. If name is a link, its target is replaced.
//
// A process that is killed while writing leaves a hidden .larder-*.tmp file,
// which may be deleted.
func (d *Dir) WriteFile(ctx context.Context, name string, data []byte) error {
	return d.do(ctx, "write", name, func(tree fileTree) error { return writeInTree(ctx, tree, name, data) })
}

func writeInTree(ctx context.Context, tree fileTree, name string, data []byte) error {
	if err := makeFolders(tree, path.Dir(name)); err != nil {
		return err
	}
	old, err := tree.Stat(name)
	switch {
	case err == nil && !old.Mode().IsRegular():
		return ErrNotFile
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	}
	return replaceFile(ctx, tree, linkTarget(tree, name), old, func(draft *os.File) error {
		_, err := draft.Write(data)
		return err
	})
}

// linkTarget returns the name that the last element of name leads to. The result
// is not cleaned, since ".." after a linked folder is the system's to resolve.
func linkTarget(tree fileTree, name string) string {
	const maxLinks = 255 // more than any system follows, and Stat has followed these
	for range maxLinks {
		target, err := tree.Readlink(name)
		if err != nil {
			break
		}
		if dir, _ := filepath.Split(name); !filepath.IsAbs(target) {
			target = dir + target
		}
		name = target
	}
	return name
}

// makeFolders makes dir and the folders above it, each of them durably.
func makeFolders(tree fileTree, dir string) error {
	info, err := tree.Stat(dir)
	switch {
	case err == nil && info.IsDir():
		return nil
	case err == nil:
		return errFileInWay
	case dir == "." || !errors.Is(systemFailure("stat", dir, err), fs.ErrNotExist):
		return err
	}
	if err := makeFolders(tree, path.Dir(dir)); err != nil {
		return err
	}
	if err := tree.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return syncFolder(tree, path.Dir(dir))
}

// MkdirAll implements [Writer].
func (d *Dir) MkdirAll(ctx context.Context, dir string) error {
	return d.do(ctx, "make folder", dir, func(tree fileTree) error { return makeFolders(tree, dir) })
}

// Remove implements [Writer]. If name is a link, the link is removed.
func (d *Dir) Remove(ctx context.Context, name string) error {
	return d.do(ctx, "remove", name, func(tree fileTree) error {
		if name == "." {
			return errRootFixed
		}
		if err := tree.Remove(name); err != nil {
			return err
		}
		return syncFolder(tree, path.Dir(name))
	})
}

// Rename implements [Writer]. If from is a link, the link is moved.
func (d *Dir) Rename(ctx context.Context, from, to string) error {
	if err := errors.Join(requireClean(to), requireUnreserved(to)); err != nil {
		return failure("rename", to, err)
	}
	return d.do(ctx, "rename", from, func(tree fileTree) error {
		moved, err := tree.Lstat(from)
		if err != nil {
			return err
		}
		replaced, err := tree.Lstat(to)
		// One file may have both names where letter case does not count.
		taken := err == nil && !os.SameFile(moved, replaced)
		if err := checkRename(from, to, taken && (moved.IsDir() || replaced.IsDir())); err != nil || from == to {
			return err
		}
		if err := makeFolders(tree, path.Dir(to)); err != nil {
			return err
		}
		if err := renameWhenFree(ctx, tree, from, to); err != nil {
			return err
		}
		if err := syncFolder(tree, path.Dir(to)); err != nil || path.Dir(from) == path.Dir(to) {
			return err
		}
		return syncFolder(tree, path.Dir(from))
	})
}
