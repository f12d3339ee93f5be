package deliverytest

import (
	"archive/zip"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource/serve"
)

// hugeSize is 64 GiB where a file's holes take no room.
var hugeSize = map[bool]int64{true: 64 << 30, false: 8 << 20}[runtime.GOOS == "linux"]

// holes passes over every write of a mebibyte or more.
type holes struct{ *os.File }

func (h holes) Write(p []byte) (int, error) {
	if len(p) < 1<<20 {
		return h.File.Write(p)
	}
	_, err := h.Seek(int64(len(p)), io.SeekCurrent)
	return len(p), err
}

// writeHuge makes huge.bin, and huge.zip with the same file in it. Both have "hello" in the middle.
func writeHuge(t *testing.T, dir string) {
	loose, err := os.Create(filepath.Join(dir, "huge.bin"))
	check(t, err)
	defer loose.Close()
	if err := loose.Truncate(hugeSize); err != nil {
		t.Skip("the file system takes no such file: ", err)
	}
	_, err = loose.WriteAt([]byte("hello"), hugeSize/2)
	check(t, err)

	packed, err := os.Create(filepath.Join(dir, "huge.zip"))
	check(t, err)
	defer packed.Close()
	archive, zeros := zip.NewWriter(holes{packed}), make([]byte, 2<<20)
	entry, err := archive.CreateRaw(&zip.FileHeader{Name: "huge.bin", CompressedSize64: uint64(hugeSize), UncompressedSize64: uint64(hugeSize)})
	check(t, errors.Join(err, archive.Flush()))
	start, err := packed.Seek(0, io.SeekCurrent)
	for written := int64(0); written < hugeSize && err == nil; written += int64(len(zeros)) {
		_, err = entry.Write(zeros)
	}
	check(t, errors.Join(err, archive.Close()))
	_, err = packed.WriteAt([]byte("hello"), start+hugeSize/2)
	check(t, errors.Join(err, loose.Close(), packed.Close()))
	past := time.Now().Add(-time.Hour) // a newer date would be waited out
	check(t, errors.Join(os.Chtimes(loose.Name(), past, past), os.Chtimes(packed.Name(), past, past)))
}

type countedWriter struct {
	http.ResponseWriter
	sent *atomic.Int64
}

func (w countedWriter) Write(p []byte) (int, error) {
	w.sent.Add(int64(len(p)))
	return w.ResponseWriter.Write(p)
}

func (w countedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// middleLoader reads five bytes, and calls between, if not nil, after the first two.
func middleLoader(between func()) assets.Loader[string] {
	return assets.Loader[string]{Load: func(c *assets.LoadContext) (string, error) {
		r, size, err := c.ReaderAt()
		if err != nil {
			return "", err
		}
		middle := make([]byte, 5)
		if _, err = r.ReadAt(middle[:2], size/2); err != nil {
			return "", err
		}
		if between != nil {
			between()
		}
		_, err = r.ReadAt(middle[2:], size/2+2)
		return string(middle), err
	}}
}

func TestFiveBytesOfAHugeFileAreReadAlone(t *testing.T) {
	dir := t.TempDir()
	writeHuge(t, dir)
	live, err := serve.New(dir, nil)
	check(t, err)
	defer live.Close()
	var sent atomic.Int64
	// When the stream of changes connects, the watch asks for each file whose version no read
	// has told it yet, and hangs up on the body. So the stream waits for a second range.
	opened := make(chan struct{})
	markOpened := sync.OnceFunc(func() { close(opened) })
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w = countedWriter{w, &sent}
		switch kind, name, _ := strings.Cut(r.URL.Path[1:], "/"); kind {
		case "live":
			if r.Header.Get("If-Range") != "" {
				markOpened()
			} else if r.Header.Get("Accept") == "text/event-stream" {
				select {
				case <-opened:
				case <-r.Context().Done():
				}
			}
			http.StripPrefix("/live", live).ServeHTTP(w, r)
		case "bucket":
			w.Header().Set("ETag", `"1"`)
			fallthrough
		default:
			http.ServeFile(w, r, filepath.Join(dir, name))
		}
	}))
	defer server.Close()
	store := "?region=us-east-1&endpoint=" + server.URL
	for name, location := range map[string]string{
		"folder": dir, "pack": filepath.Join(dir, "huge.zip"),
		"web server": server.URL + "/plain", "pack on a web server": server.URL + "/plain/huge.zip",
		"larder serve": server.URL + "/live", "S3": "s3://bucket" + store, "pack on S3": "s3://bucket/huge.zip" + store,
	} {
		t.Run(name, func(t *testing.T) {
			sent.Store(0)
			m, err := assets.New(connect(t, location), &assets.Options{MaxFileSize: 5})
			check(t, err)
			defer m.Close()
			check(t, assets.Register(m, middleLoader(nil)))
			got, err := assets.Load[string](m, "huge.bin").Wait(t.Context())
			if t.Logf("%d bytes were sent", sent.Load()); err != nil || got != "hello" || sent.Load() > 600<<10 {
				t.Errorf("got %q and %v", got, err)
			}
		})
	}
}

func TestAFileWrittenInPlaceDuringItsFirstLoadIsReadAgain(t *testing.T) {
	dir := t.TempDir()
	writeHuge(t, dir)
	m := manager(t, dir)
	write := func(text string) error {
		file, err := os.OpenFile(filepath.Join(dir, "huge.bin"), os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		_, err = file.WriteAt([]byte(text), hugeSize/2)
		return errors.Join(err, file.Close())
	}
	var written atomic.Bool
	check(t, assets.Register(m, middleLoader(func() {
		if !written.Swap(true) {
			if err := write("world"); err != nil {
				t.Error(err)
			}
		}
	})))
	h := assets.Load[string](m, "huge.bin")
	if got, err := h.Wait(t.Context()); err != nil || got != "world" {
		t.Fatalf("got %q and %v", got, err)
	}
	values := make(chan string, 8)
	h.Subscribe(func(text string) { values <- text })
	check(t, write("again"))
	for got := ""; got != "again"; {
		select {
		case got = <-values:
		case <-time.After(patience):
			t.Fatal("the save was not reloaded")
		}
	}
}
