package datasource

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"

	"github.com/larder-go/larder/internal/winfile"
)

// errReserved also matches [fs.ErrNotExist], so that an overlay finds such a name in a pack below.
var errReserved error = &kindError{"invalid path: Windows allows no file of this name", errors.Join(ErrInvalidPath, fs.ErrNotExist)}

// requireUnreserved refuses devices such as NUL, the characters that Windows forbids, and elements that end in
// a dot or a space. Windows would drop those, and open a file whose events have another name.
func requireUnreserved(name string) error {
	if !filepath.IsLocal(name) || strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || strings.ContainsRune(`<>:"|?*`, r) }) {
		return errReserved
	}
	for element := range strings.SplitSeq(name, "/") {
		if name != "." && strings.TrimRight(element, ". ") != element {
			return errReserved
		}
	}
	return nil
}

func openFile(path string, flag int, perm fs.FileMode) (*os.File, error) {
	if flag == readFlags {
		return winfile.Open(path)
	}
	return os.OpenFile(path, flag, perm)
}

// renameFile goes through an [os.Root] within a folder. Unlike MoveFileEx, that can replace a file that is
// being read, on NTFS since Windows 10.
func renameFile(from, to string) error {
	dir, base := filepath.Split(from)
	toDir, toBase := filepath.Split(to)
	if dir == toDir {
		if folder, err := os.OpenRoot(dir); err == nil {
			defer folder.Close()
			return folder.Rename(base, toBase)
		}
	}
	return os.Rename(from, to)
}

// A heldError is a failure that may be due to another program's handle.
type heldError struct{ error }

func (e heldError) Unwrap() error { return e.error }

func isLocked(err error) bool {
	_, held := errors.AsType[heldError](err)
	return held || winfile.IsLocked(err)
}

// explainRefusedRename takes "access denied" for a lock unless the target is read-only, since Windows says
// the same if the target is open, or anything below a folder that is to move.
func explainRefusedRename(tree fileTree, to string, err error) error {
	if !errors.Is(err, windows.ERROR_ACCESS_DENIED) {
		return err
	}
	if info, statErr := tree.Lstat(to); statErr == nil && info.Mode()&0o200 == 0 {
		return err
	}
	return heldError{fmt.Errorf("another program may have the file open: %w", systemCause(err))}
}
