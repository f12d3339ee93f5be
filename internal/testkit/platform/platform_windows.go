package platform

import (
	"errors"
	"os"
	"testing"

	"golang.org/x/sys/windows"

	"github.com/larder-go/larder/internal/winfile"
)

// UnderWine reports whether Wine stands in for Windows.
func UnderWine() bool { return winfile.UnderWine() }

func isInTheWay(err error) bool {
	return winfile.IsLocked(err) || errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_DIR_NOT_EMPTY)
}

// What a program lets others do with a file that it has open.
const (
	ShareNothing = 0
	ShareReading = windows.FILE_SHARE_READ
)

// Create opens a file as an editor does: made or emptied, for writing.
func Create(path string, share uint32) (*os.File, error) {
	return open(path, windows.GENERIC_WRITE, share, windows.CREATE_ALWAYS)
}

// Lock holds a file as a virus scanner does, until the result is closed or the test ends.
func Lock(t testing.TB, path string) *os.File {
	t.Helper()
	var file *os.File
	err := Insist(func() (err error) {
		file, err = open(path, windows.GENERIC_READ, ShareNothing, windows.OPEN_EXISTING)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file
}

func open(path string, access, share, disposition uint32) (*os.File, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	h, err := windows.CreateFile(name, access, share, nil, disposition, windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(h), path), nil
}
