package winfile

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE

// Open opens a file or folder for reading. Unlike [os.Open] it lets others rename and delete it meanwhile.
func Open(path string) (*os.File, error) {
	h, err := create(path, windows.FILE_GENERIC_READ, shareAll, windows.FILE_SYNCHRONOUS_IO_NONALERT)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(h), path), nil
}

// OpenFolder opens a folder for overlapped calls of ReadDirectoryChanges.
func OpenFolder(path string) (windows.Handle, error) {
	return create(path, windows.FILE_LIST_DIRECTORY, shareAll, windows.FILE_DIRECTORY_FILE)
}

// IsLocked reports whether err says that another handle stands in the way for now.
func IsLocked(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_LOCK_VIOLATION) ||
		errors.Is(err, windows.ERROR_DELETE_PENDING)
}

// UnderWine reports whether Wine stands in for Windows.
var UnderWine = sync.OnceValue(func() bool { return ntdll.NewProc("wine_get_version").Find() == nil })

var ntdll = windows.NewLazySystemDLL("ntdll.dll")

// create does not use CreateFile, which can neither ask for an oplock nor tell
// a file that is being deleted from one that is forbidden.
func create(path string, access, share, options uint32) (h windows.Handle, err error) {
	object, err := objectAt(path)
	if err == nil {
		err = windows.NtCreateFile(&h, access, object, new(windows.IO_STATUS_BLOCK), nil, 0, share,
			windows.FILE_OPEN, options|windows.FILE_OPEN_FOR_BACKUP_INTENT, 0, 0)
	}
	return h, failure("open", path, err)
}

func objectAt(path string) (*windows.OBJECT_ATTRIBUTES, error) {
	full, err := windows.FullPath(path)
	if err != nil {
		return nil, err
	}
	name, err := windows.NewNTUnicodeString(kernelPath(full))
	if err != nil {
		return nil, err
	}
	object := &windows.OBJECT_ATTRIBUTES{ObjectName: name, Attributes: windows.OBJ_CASE_INSENSITIVE}
	object.Length = uint32(unsafe.Sizeof(*object))
	return object, nil
}

// kernelPath spells a full path as the kernel does, which knows no limit of 260 characters.
func kernelPath(full string) string {
	switch {
	case strings.HasPrefix(full, `\\?\`), strings.HasPrefix(full, `\\.\`), strings.HasPrefix(full, `\??\`):
		return `\??\` + full[4:]
	case strings.HasPrefix(full, `\\`):
		return `\??\UNC\` + full[2:]
	}
	return `\??\` + full
}

// failure turns the kernel's status, if there is one, into the errors that package os gives.
func failure(op, path string, err error) error {
	if err == nil {
		return nil
	}
	if status, ok := errors.AsType[windows.NTStatus](err); ok {
		switch status {
		case windows.STATUS_DELETE_PENDING:
			err = windows.ERROR_DELETE_PENDING
		case windows.STATUS_FILE_IS_A_DIRECTORY:
			err = syscall.EISDIR
		case windows.STATUS_NOT_A_DIRECTORY:
			err = syscall.ENOTDIR
		default:
			err = status.Errno()
		}
	}
	return &fs.PathError{Op: op, Path: path, Err: err}
}
