// Package backoff paces a wait for another goroutine to finish a few instructions: in a retry loop, or at a lock.
package backoff

import (
	"runtime"
	"sync/atomic"
)

// spinSteps is how many waits spin. They pause 1, 2, 4, 8 and 16 times.
const spinSteps = 5

// parallel records whether another goroutine can run while this one spins. Asking the runtime takes
// the scheduler's lock, so the answer is refreshed only by a loop that is about to yield anyway.
var parallel atomic.Bool

func init() { refresh() }

func refresh() {
	now := runtime.GOARCH != "wasm" && runtime.NumCPU() > 1 && runtime.GOMAXPROCS(0) > 1
	if parallel.Load() != now {
		parallel.Store(now)
	}
}

// Backoff is the state of one retry loop, in one goroutine. The zero value is ready for use.
type Backoff struct {
	step uint8
}

// Wait pauses twice as long as the time before, and after five times yields the processor instead.
// With one processor it always yields.
func (b *Backoff) Wait() {
	if !b.Spin() {
		runtime.Gosched()
	}
}

// Spin is Wait for a caller that has something to block on: where Wait would yield, Spin returns false.
func (b *Backoff) Spin() bool {
	n := b.next()
	if n == 0 {
		refresh()
		return false
	}
	pause(n)
	return true
}

// Reset starts again from the shortest pause.
func (b *Backoff) Reset() { b.step = 0 }

// next advances to the next wait and returns its number of pauses, or 0 when spinning is of no use.
func (b *Backoff) next() uint32 {
	if b.step == spinSteps || !parallel.Load() {
		return 0
	}
	b.step++
	return 1 << (b.step - 1)
}
