package datasource

import (
	"context"
	"crypto/rand"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A draft is a file that is still being written, or that a crash left behind.
const draftPrefix, draftSuffix = ".larder-", ".tmp"

func isDraft(base string) bool {
	return strings.HasPrefix(base, draftPrefix) && strings.HasSuffix(base, draftSuffix)
}

// replaceFile puts what write writes in the place of the file old, which may be
// nil, in one step and only once it is on disk.
func replaceFile(ctx context.Context, tree fileTree, name string, old fs.FileInfo, write func(*os.File) error) error {
	dir, _ := filepath.Split(name)
	draftName := dir + draftPrefix + rand.Text() + draftSuffix
	perm := fs.FileMode(0o666)
	if old != nil {
		perm = old.Mode().Perm()
	}
	draft, err := tree.OpenFile(draftName, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	err = fillDraft(draft, old, write)
	if closeErr := draft.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = ctx.Err()
	}
	if err == nil {
		err = renameWhenFree(ctx, tree, draftName, name)
	}
	if err != nil {
		_ = tree.Remove(draftName) // the first error is the one to tell
		return err
	}
	return syncFolder(tree, dir+".")
}

func fillDraft(draft *os.File, old fs.FileInfo, write func(*os.File) error) error {
	if err := write(draft); err != nil {
		return err
	}
	if old != nil {
		copyOwner(draft, old)
		// The umask may have taken bits away. A file system without permissions
		// gives every file the same, and may refuse to be told any.
		if info, err := draft.Stat(); err != nil || info.Mode() != old.Mode() {
			if err := draft.Chmod(old.Mode()); err != nil {
				return err
			}
		}
	}
	return draft.Sync()
}
