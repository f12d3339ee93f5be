package testkit

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/larder-go/larder/datasource"
)

// OpenParts opens a file until the test ends.
func OpenParts(t testing.TB, c datasource.Connection, name string) datasource.Parts {
	t.Helper()
	parts, err := datasource.OpenParts(t.Context(), c, name)
	Check(t, err)
	t.Cleanup(func() { parts.Close() })
	return parts
}

// WantPart checks the bytes at an offset.
func WantPart(t testing.TB, parts io.ReaderAt, offset int64, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := parts.ReadAt(got, offset); err != nil || string(got) != want {
		t.Errorf("at %d: got %.20q (error %v), want %.20q", offset, got, err, want)
	}
}

// WantPartError checks that the byte at an offset cannot be read.
func WantPartError(t testing.TB, parts io.ReaderAt, offset int64, want error) {
	t.Helper()
	if _, err := parts.ReadAt(make([]byte, 1), offset); !errors.Is(err, want) {
		t.Errorf("at %d: got error %v, want %v", offset, err, want)
	}
}

// WantPartsOf reads at an offset of a file that may be damaged, and compares that with the result of a whole read.
func WantPartsOf(t testing.TB, c datasource.Connection, name string, offset int64, whole []byte, wholeErr error) {
	t.Helper()
	parts, err := datasource.OpenParts(t.Context(), c, name)
	if err != nil {
		return
	}
	defer parts.Close()
	got := make([]byte, 9)
	n, err := parts.ReadAt(got, offset)
	if wholeErr != nil || err != nil && !errors.Is(err, io.EOF) {
		return
	}
	want := whole[min(offset, int64(len(whole))):min(offset+9, int64(len(whole)))]
	if parts.Size() != int64(len(whole)) || !bytes.Equal(got[:n], want) {
		t.Errorf("%s has %d bytes and %q at %d, want %d and %q", name, parts.Size(), got[:n], offset, len(whole), want)
	}
}
