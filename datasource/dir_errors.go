package datasource

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

var errOutsideRoot error = &kindError{"a link leads out of the confined folder", fs.ErrPermission}

// systemFailure gives a file system's error the source's name for the file,
// and the kind that [Connection] promises.
func systemFailure(op, name string, err error) error {
	if err == nil {
		return nil
	}
	err = systemCause(err)
	switch {
	case errors.Is(err, syscall.ENOTDIR) && runtime.GOOS != "windows": // there it is the error for a missing folder
		err = errNotFolder
	case errors.Is(err, syscall.EISDIR), errors.Is(err, syscall.ENXIO): // opening a socket gives ENXIO
		err = ErrNotFile
	case err.Error() == "path escapes from parent": // os.Root exports no value to compare with
		err = errOutsideRoot
	}
	return failure(op, name, err)
}

// explainMissing says so if a file that seems missing is a link to nothing,
// since whoever sees its name in the folder would be puzzled.
func explainMissing(tree fileTree, name string, err error) error {
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	target, linkErr := tree.Readlink(name)
	if linkErr != nil {
		return err
	}
	return &kindError{fmt.Sprintf("a symbolic link to %s, which does not exist", target), systemCause(err)}
}

// systemCause strips the operating system's paths from an error.
func systemCause(err error) error {
	switch e := err.(type) { //nolint:errorlint // any other wrapper has words of its own to keep
	case *fs.PathError:
		return systemCause(e.Err)
	case *os.LinkError:
		return systemCause(e.Err)
	}
	return err
}
