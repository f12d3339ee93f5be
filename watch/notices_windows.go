package watch

import (
	"encoding/binary"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"
)

// decodeNotices reads records of the offset to the next, an action, a length and a name in UTF-16.
func decodeNotices(data []byte, handle func(name string, op op)) {
	const nameAt = 12
	for len(data) >= nameAt {
		next, action := binary.LittleEndian.Uint32(data), binary.LittleEndian.Uint32(data[4:])
		name := make([]uint16, min(binary.LittleEndian.Uint32(data[8:]), uint32(len(data)-nameAt))/2)
		for i := range name {
			name[i] = binary.LittleEndian.Uint16(data[nameAt+2*i:])
		}
		handle(filepath.ToSlash(windows.UTF16ToString(name)), opOfAction(action))
		if next == 0 || next > uint32(len(data)) {
			return
		}
		data = data[next:]
	}
}

func opOfAction(action uint32) op {
	switch action {
	case windows.FILE_ACTION_ADDED:
		return opCreated
	case windows.FILE_ACTION_RENAMED_NEW_NAME:
		return opMovedIn
	case windows.FILE_ACTION_REMOVED, windows.FILE_ACTION_RENAMED_OLD_NAME:
		return opRemoved
	}
	return opWritten // or its attributes changed, which Windows does not tell apart
}

// longName spells out the short names, such as SPRITE~1.PNG, that a notice may have if the writer used them.
// One whose file is gone stays short.
func longName(dir, name string) string {
	elements := strings.Split(name, "/")
	for i, element := range elements {
		dir = filepath.Join(dir, element)
		if !mayBeShort(element) {
			continue
		}
		var long [1024]uint16
		short, err := windows.UTF16PtrFromString(dir)
		if err != nil {
			break
		}
		if n, err := windows.GetLongPathName(short, &long[0], uint32(len(long))); err == nil && int(n) < len(long) {
			elements[i] = filepath.Base(windows.UTF16ToString(long[:n]))
		}
	}
	return strings.Join(elements, "/")
}

func mayBeShort(element string) bool {
	base, _, _ := strings.Cut(element, ".")
	return len(base) <= 8 && strings.Contains(strings.TrimSuffix(base, "~"), "~")
}
