package winfile

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/sys/windows"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fileWith(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func TestEveryFormOfPathIsSpeltForTheKernel(t *testing.T) {
	for path, want := range map[string]string{
		`C:\`:                      `\??\C:\`,
		`c:/art/../a.png`:          `\??\c:\a.png`,
		`\\server\share\a.png`:     `\??\UNC\server\share\a.png`,
		`//server/share/a.png`:     `\??\UNC\server\share\a.png`,
		`\\?\C:\a.png`:             `\??\C:\a.png`,
		`\\.\C:\a.png`:             `\??\C:\a.png`,
		`\\?\UNC\server\share\a.b`: `\??\UNC\server\share\a.b`,
	} {
		object, err := objectAt(path) // which only works on the string
		must(t, err)
		if got := object.ObjectName.String(); got != want {
			t.Errorf("%s is spelt %s, want %s", path, got, want)
		}
	}
}

func TestBriefReadsWhatOSDoesAndAgreesWithQuery(t *testing.T) {
	const content = "some bytes to read in every way"
	path := fileWith(t, content)
	info, err := os.Stat(path)
	must(t, err)
	byPath, err := Query(path)
	must(t, err)
	file, err := OpenBrief(path)
	must(t, err)
	defer file.Close()
	must(t, iotest.TestReader(io.NewSectionReader(file, 0, info.Size()), []byte(content)))
	if n, err := file.ReadAt(make([]byte, 9), info.Size()-4); n != 4 || !errors.Is(err, io.EOF) {
		t.Errorf("a read past the end gives %d, %v", n, err)
	}
	byHandle, err := file.Facts()
	must(t, err)
	if byHandle != byPath || byPath.Size != info.Size() || byPath.Modified != info.ModTime().UnixNano() || byPath.Changed == 0 {
		t.Errorf("by handle %+v, by path %+v; want size %d and time %d", byHandle, byPath, info.Size(), info.ModTime().UnixNano())
	}
}

func TestHasWriterTellsWritersFromReaders(t *testing.T) {
	path := fileWith(t, "")
	for flag, want := range map[int]bool{os.O_RDONLY: false, os.O_WRONLY: true, os.O_APPEND | os.O_WRONLY: true} {
		file, err := os.OpenFile(path, flag, 0)
		must(t, err)
		if got, err := HasWriter(path); got != want || err != nil {
			t.Errorf("beside an open with the flags %#x: %v, %v", flag, got, err)
		}
		must(t, file.Close())
	}
}

func TestWriterThatSharesNothingWaitsForABriefInsteadOfFailing(t *testing.T) {
	path := fileWith(t, "old")
	file, err := OpenBrief(path)
	must(t, err)
	if UnderWine() && !file.oplock.pending {
		must(t, file.Close())
		t.Skip("Wine grants no oplocks")
	}
	opened := make(chan error)
	go func() {
		h, err := windows.CreateFile(windows.StringToUTF16Ptr(path), windows.GENERIC_WRITE, 0, nil, windows.CREATE_ALWAYS, 0, 0)
		if err == nil {
			err = windows.CloseHandle(h)
		}
		opened <- err
	}()
	state, err := windows.WaitForSingleObject(file.oplock.overlapped.HEvent, uint32(time.Minute.Milliseconds()))
	must(t, errors.Join(err, file.Close(), <-opened))
	if state != windows.WAIT_OBJECT_0 {
		t.Error("the oplock was not broken")
	}
}

// Listening on a pipe stays pending until the handle is closed, as a granted oplock does, and Wine has it.
func TestPendingRequestEndsWithItsHandle(t *testing.T) {
	const fsctlPipeListen = 0x110008
	name := windows.StringToUTF16Ptr(`\\.\pipe\larder-test-` + rand.Text())
	pipe, err := windows.CreateNamedPipe(name, windows.PIPE_ACCESS_INBOUND|windows.FILE_FLAG_OVERLAPPED, windows.PIPE_REJECT_REMOTE_CLIENTS, 1, 0, 0, 0, nil)
	must(t, err)
	r, err := newRequest()
	must(t, err)
	if err := r.control(pipe, fsctlPipeListen); !r.pending {
		t.Errorf("the request is not pending: %v", err)
	}
	must(t, windows.CloseHandle(pipe))
	if r.end(); r.overlapped.Internal == uintptr(windows.STATUS_PENDING) {
		t.Error("the request was freed while the system had it")
	}
}
