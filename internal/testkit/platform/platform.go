// Package platform tells tests what the system that runs them, or stands in for it, cannot do.
package platform

import (
	"os"
	"testing"
	"time"
)

// SkipUnderWine skips a test that Wine cannot run, naming the gap.
func SkipUnderWine(t testing.TB, gap string) {
	t.Helper()
	if UnderWine() {
		t.Skip("Wine " + gap)
	}
}

// NeedsOwnBinary skips a test that starts its own binary again, if LARDER_EMULATOR says that one runs it.
func NeedsOwnBinary(t testing.TB) {
	t.Helper()
	if emulator := os.Getenv("LARDER_EMULATOR"); emulator != "" {
		t.Skipf("under %s a program cannot start another of its architecture", emulator)
	}
}

// Insist repeats a change to files for some seconds while another handle is in its way. Wine has no
// oplocks, so there a change fails that meets the instant of a read. Elsewhere Insist calls change once.
func Insist(change func() error) error {
	err := change()
	for deadline := time.Now().Add(5 * time.Second); isInTheWay(err) && time.Now().Before(deadline); err = change() {
		time.Sleep(2 * time.Millisecond)
	}
	return err
}
