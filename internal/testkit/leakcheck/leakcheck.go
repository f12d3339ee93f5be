// Package leakcheck fails a package's tests if they leave goroutines behind.
package leakcheck

import (
	"testing"

	"go.uber.org/goleak"
)

// Main runs the tests and then checks for leaks. Call it from TestMain.
func Main(m *testing.M, opts ...goleak.Option) {
	// Importing ants starts a default pool. Its goroutines exist by now, and are not ours.
	// Nor is the one that runs timers and callbacks on WebAssembly.
	goleak.VerifyTestMain(m, append(opts, goleak.IgnoreCurrent(), goleak.IgnoreAnyFunction("runtime.handleEvent"))...)
}
