package reading

import (
	"testing"
	"time"
)

func TestPaceFollowsMostReadsAndNotOne(t *testing.T) {
	var p pace
	reads := func(n int, took time.Duration, bytes int64, wantSlow bool) {
		t.Helper()
		for range n {
			p.note(took, bytes)
		}
		if p.slow() != wantSlow {
			t.Fatalf("after %d reads of %d bytes in %v, slow is %v", n, bytes, took, !wantSlow)
		}
	}
	for range 100 {
		reads(1, 3*time.Millisecond, 0, false) // interrupted
		reads(5, 10*time.Microsecond, 0, false)
	}
	reads(100, 5*time.Millisecond, 10<<20, false) // large, but in memory
	reads(4, 300*time.Microsecond, 4096, true)    // from a disk
	reads(100, 300*time.Microsecond, 4096, true)
	reads(3, 10*time.Microsecond, 0, true)
	reads(20, 10*time.Microsecond, 0, false)
	p.stall()
	reads(0, 0, 0, true)
	reads(1, 10*time.Microsecond, 0, false)
}
