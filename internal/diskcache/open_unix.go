//go:build unix

package diskcache

import (
	"os"
	"syscall"
)

// openEntry has O_NONBLOCK so that a pipe in an entry's place cannot hang a load. It also saves the
// four calls with which package os would set the flag and clear it again.
func openEntry(path string) (*os.File, error) {
	return os.OpenFile(path, syscall.O_RDONLY|syscall.O_NONBLOCK, 0)
}
