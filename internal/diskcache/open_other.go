//go:build !unix && !windows

package diskcache

import "os"

func openEntry(path string) (*os.File, error) { return os.Open(path) }
