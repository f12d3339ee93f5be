package winfile

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// Facts tell one state of a file from another. Times are in nanoseconds since 1970.
type Facts struct {
	Size     int64
	Modified int64
	// Changed also moves when a writer restores Modified. It is 0 on file systems that lack it, such as FAT.
	Changed  int64
	IsDir    bool
	ReadOnly bool
}

// openInformation is FILE_NETWORK_OPEN_INFORMATION.
type openInformation struct {
	created, accessed, written, changed int64
	allocated, size                     int64
	attributes, _                       uint32
}

var ntQueryFullAttributesFile = ntdll.NewProc("NtQueryFullAttributesFile")

// Query describes a file or folder. It opens nothing, unless the last element is a link, which it follows.
func Query(path string) (Facts, error) {
	object, err := objectAt(path)
	if err != nil {
		return Facts{}, failure("stat", path, err)
	}
	var info openInformation
	status, _, _ := ntQueryFullAttributesFile.Call(uintptr(unsafe.Pointer(object)), uintptr(unsafe.Pointer(&info)))
	if status != 0 {
		return Facts{}, failure("stat", path, windows.NTStatus(status))
	}
	if info.attributes&windows.FILE_ATTRIBUTE_REPARSE_POINT == 0 {
		return info.facts(), nil
	}
	h, err := create(path, windows.FILE_READ_ATTRIBUTES, shareAll, 0)
	if err != nil {
		return Facts{}, err
	}
	defer windows.CloseHandle(h)
	return queryHandle(h, path)
}

func queryHandle(h windows.Handle, path string) (Facts, error) {
	const fileNetworkOpenInformation = 34
	var info openInformation
	err := windows.NtQueryInformationFile(h, new(windows.IO_STATUS_BLOCK),
		(*byte)(unsafe.Pointer(&info)), uint32(unsafe.Sizeof(info)), fileNetworkOpenInformation)
	return info.facts(), failure("stat", path, err)
}

func (i *openInformation) facts() Facts {
	return Facts{
		Size: i.size, Modified: unixNano(i.written), Changed: unixNano(i.changed),
		IsDir:    i.attributes&windows.FILE_ATTRIBUTE_DIRECTORY != 0,
		ReadOnly: i.attributes&windows.FILE_ATTRIBUTE_READONLY != 0,
	}
}

// unixNano converts from ticks of 100 ns since 1601, and keeps 0 for no time.
func unixNano(ticks int64) int64 {
	const ticksTo1970 = 116_444_736_000_000_000
	if ticks == 0 {
		return 0
	}
	return (ticks - ticksTo1970) * 100
}
