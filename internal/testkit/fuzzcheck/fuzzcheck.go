// Package fuzzcheck holds what the fuzz targets share.
package fuzzcheck

import (
	"runtime/metrics"
	"testing"
)

// Allocated returns the bytes that the process has allocated so far. It is exact
// for large allocations, and safe for concurrent use.
func Allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// Frugal fails a fuzz test that goes on to allocate far more than an input of this
// size explains. Memory that is never touched would not show in any other way.
func Frugal(t *testing.T, size int) {
	before := Allocated()
	t.Cleanup(func() {
		if used := Allocated() - before; used > 24<<20+256*uint64(size) {
			t.Errorf("%d bytes of input made it allocate %d", size, used)
		}
	})
}
