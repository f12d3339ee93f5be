//go:build !windows

package datasource

import (
	"io/fs"
	"os"
)

// These systems reserve no names, and no program's handle stands in another's way.

func requireUnreserved(string) error                             { return nil }
func isLocked(error) bool                                        { return false }
func explainRefusedRename(_ fileTree, _ string, err error) error { return err }
func renameFile(from, to string) error                           { return os.Rename(from, to) }

func openFile(path string, flag int, perm fs.FileMode) (*os.File, error) {
	return os.OpenFile(path, flag, perm)
}
