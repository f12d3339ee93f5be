package assets

import (
	"syscall"
	"testing"
)

func TestWindowsErrorsHaveCodes(t *testing.T) {
	for errno, want := range map[syscall.Errno]Code{3: CodeNotFound, 5: CodeAccessDenied, 32: CodeTryAgain, 112: CodeOutOfSpace} {
		if got := codeOfErrno(errno, "windows"); got != want {
			t.Errorf("error %d is %v, want %v", errno, got, want)
		}
	}
}
