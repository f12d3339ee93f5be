//go:build !linux && !windows

package datasource

import "context"

func (d *Dir) readFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error) {
	return d.readThroughFile(ctx, name, opts)
}

// awaitTruncation has no purpose where Watch.Status is not exact.
func awaitTruncation(uintptr) {}
