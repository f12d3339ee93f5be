//go:build unix

package watch

import "syscall"

// descriptorLimit is the limit on open files, which Go has raised at start as far as the system allows.
func descriptorLimit() int64 {
	const least, most = 256, 1 << 20 // macOS's default, and a stand-in for no limit
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return least
	}
	return int64(min(limit.Cur, most))
}
