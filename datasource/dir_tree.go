package datasource

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A fileTree is the part of [os.Root] that a Dir uses.
type fileTree interface {
	OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error)
	Stat(name string) (fs.FileInfo, error)
	Lstat(name string) (fs.FileInfo, error)
	Readlink(name string) (string, error)
	MkdirAll(name string, perm fs.FileMode) error
	Rename(from, to string) error
	Remove(name string) error
	Close() error
}

// tree opens the root anew for each operation, because a descriptor that was
// kept would stay with the old folder when another is put in its place.
func (d *Dir) tree(name string) (fileTree, error) {
	if err := requireUnreserved(name); err != nil {
		return nil, err
	}
	if d.opts.Confined {
		return os.OpenRoot(d.root)
	}
	return openTree(d.root), nil
}

// An openTree is a fileTree that follows links wherever they lead.
type openTree string

// path does not clean its result: after a link, ".." is the system's to resolve.
func (t openTree) path(name string) string {
	if filepath.IsAbs(name) { // a link's target
		return name
	}
	if name == "." { // Windows takes a dot or a doubled separator literally in a path that begins with \\?\
		return string(t)
	}
	const separator = string(filepath.Separator)
	return strings.TrimSuffix(string(t), separator) + separator + filepath.FromSlash(name)
}

func (t openTree) OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error) {
	return openFile(t.path(name), flag, perm)
}

func (t openTree) MkdirAll(name string, perm fs.FileMode) error {
	return os.MkdirAll(t.path(name), perm)
}

func (t openTree) Stat(name string) (fs.FileInfo, error)  { return os.Stat(t.path(name)) }
func (t openTree) Lstat(name string) (fs.FileInfo, error) { return os.Lstat(t.path(name)) }
func (t openTree) Readlink(name string) (string, error)   { return os.Readlink(t.path(name)) }
func (t openTree) Rename(from, to string) error           { return renameFile(t.path(from), t.path(to)) }
func (t openTree) Remove(name string) error               { return os.Remove(t.path(name)) }
func (t openTree) Close() error                           { return nil }
