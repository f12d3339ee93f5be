// Package span holds what the sources' readers of parts have in common.
package span

import (
	"fmt"
	"io"
	"io/fs"
)

// ReadAt keeps the rules of [io.ReaderAt] for a file of a known size. fill is
// given a stretch that lies within the file and is not empty, and fills it or fails.
func ReadAt(name string, size int64, p []byte, offset int64, fill func(p []byte, offset int64) error) (int, error) {
	if offset < 0 {
		return 0, &fs.PathError{Op: "read", Path: name, Err: fmt.Errorf("%w: the offset is negative", fs.ErrInvalid)}
	} else if offset >= size {
		return 0, io.EOF
	}
	n := int(min(int64(len(p)), size-offset))
	if n > 0 {
		if err := fill(p[:n], offset); err != nil {
			return 0, err
		}
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}
