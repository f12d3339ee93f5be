package pixels

import (
	"os"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// prefault has the kernel map b in one call. In a process that has just started,
// taking a fault for every page costs as much as decoding the picture, or more.
// All of this is advice: it changes no content, and failing only loses the gain.
func prefault(b []byte) {
	page := uintptr(os.Getpagesize())
	start := uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	end := start + uintptr(len(b))
	if resident((end - 1) &^ (page - 1)) {
		return
	}
	if huge := hugePageOnRequest(); huge != 0 {
		// The advice is withdrawn afterwards, so that the kernel does not later
		// refill memory here that Go has given back.
		advise(start, end, huge, unix.MADV_HUGEPAGE)
		defer advise(start, end, huge, unix.MADV_NOHUGEPAGE)
	}
	advise(start, end, page, unix.MADV_POPULATE_WRITE)
}

func resident(page uintptr) bool {
	var state byte
	_, _, errno := unix.Syscall(unix.SYS_MINCORE, page, 1, uintptr(unsafe.Pointer(&state)))
	return errno == 0 && state&1 != 0
}

// advise widens the range to whole units, whose size is a power of two.
func advise(start, end, unit, advice uintptr) {
	start &^= unit - 1
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, (end-start+unit-1)&^(unit-1), advice)
}

// hugePageOnRequest is the size of a huge page if the system gives them only to
// those who ask and the program has not declined them, and else zero.
var hugePageOnRequest = sync.OnceValue(func() uintptr {
	const settings = "/sys/kernel/mm/transparent_hugepage/"
	const heapUnit = 4 << 20 // Go maps its heap in aligned pieces of this size
	enabled, _ := os.ReadFile(settings + "enabled")
	text, _ := os.ReadFile(settings + "hpage_pmd_size")
	size, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || size > heapUnit || !strings.Contains(string(enabled), "[madvise]") || strings.Contains(os.Getenv("GODEBUG"), "disablethp=1") {
		return 0
	}
	return uintptr(size)
})
