package datasource_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
)

// overwrite writes a file in place, and gives it another time even where the clock is coarse.
func overwrite(t *testing.T, path string, data []byte) {
	t.Helper()
	later := time.Now().Add(time.Hour)
	testkit.Check(t, errors.Join(os.WriteFile(path, data, 0o644), os.Chtimes(path, later, later)))
}

func TestPartsOfAFileThatIsWrittenInPlaceFail(t *testing.T) {
	for _, next := range []string{"abcdef", "abc", "abcdefgh"} {
		dir := testkit.Folder(t, map[string]string{"a": "012345"})
		folder, err := datasource.OpenDir(dir, nil)
		testkit.Check(t, err)
		defer folder.Close()
		parts := testkit.OpenParts(t, folder, "a")
		testkit.WantPart(t, parts, 1, "12")
		overwrite(t, filepath.Join(dir, "a"), []byte(next))
		testkit.WantPartError(t, parts, 4, datasource.ErrChanged)
	}
}

func TestPartsOfAZipThatIsWrittenInPlaceFail(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.zip")
	testkit.Check(t, os.WriteFile(path, zipOf(t, stored("a", "012345")), 0o644))
	z := openZip(t, path)
	parts := testkit.OpenParts(t, z, "a")
	testkit.WantPart(t, parts, 1, "12")
	overwrite(t, path, zipOf(t, stored("a", "abcdef")))
	testkit.WantPartError(t, parts, 4, datasource.ErrChanged)
	testkit.WantPart(t, testkit.OpenParts(t, z, "a"), 4, "ef")
}

func TestOnlySoundStoredZipEntriesGiveParts(t *testing.T) {
	z := zipWith(t, compressed(t, "is compressed", "012345", zip.Deflate),
		stored("sizes differ", "012345").with(func(e *rawEntry) { e.UncompressedSize64++ }),
		stored("past the end", "012345").with(func(e *rawEntry) { e.UncompressedSize64, e.CompressedSize64 = 1<<40, 1<<40 }),
		stored("wrong", "012345").with(func(e *rawEntry) { e.CRC32++ }))
	for _, name := range []string{"is compressed", "sizes differ", "past the end"} {
		_, err := z.OpenParts(t.Context(), name)
		testkit.WantMessage(t, errors.Unwrap(err), name)
		if errors.Is(err, errors.ErrUnsupported) != (name == "is compressed") {
			t.Errorf("%s gave %v", name, err)
		}
	}
	if _, err := testkit.OpenParts(t, z, "wrong").ReadAt(make([]byte, 6), 0); !errors.Is(err, zip.ErrChecksum) {
		t.Errorf("reading all of a damaged entry gave %v", err)
	}
}

// streamsOnly is a file system whose files have no ReadAt.
type streamsOnly struct{ fs.FS }

func (s streamsOnly) Open(name string) (fs.File, error) {
	file, err := s.FS.Open(name)
	return struct{ fs.File }{file}, err
}

func TestWrappersPassPartsOn(t *testing.T) {
	base := datasource.FromFS(fstest.MapFS{"a": {Data: []byte("base")}, "b": {Data: []byte("base")}})
	streams := datasource.FromFS(streamsOnly{fstest.MapFS{"b": {Data: []byte("mod")}}})
	bare := &struct{ datasource.Connection }{datasource.NewMemory()}
	cache, err := datasource.NewCache(datasource.NewOverlay(base, streams, bare), nil)
	testkit.Check(t, err)
	defer cache.Close()
	view := datasource.MapNames(cache, func(name string) string { return name[:1] })
	testkit.WantPart(t, testkit.OpenParts(t, view, "a.bin"), 2, "se")
	_, err = datasource.OpenParts(t.Context(), view, "b.bin")
	testkit.WantMessage(t, err, "no ReadAt")
}

// Parts must give what a whole read gives, whenever both succeed.
func FuzzZipInMemory(f *testing.F) {
	f.Add(zipOf(f, stored("a", "012345"), compressed(f, "b", "012345", zip.Deflate)), uint16(2))
	f.Fuzz(func(t *testing.T, data []byte, offset uint16) {
		z, err := datasource.NewZip(bytes.NewReader(data), int64(len(data)), nil)
		if err != nil {
			return
		}
		defer z.Close()
		for _, name := range allNames(t, z) {
			whole, readErr := z.ReadFile(t.Context(), name, datasource.ReadOptions{Limit: 1 << 18})
			testkit.WantPartsOf(t, z, name, int64(offset), whole, readErr)
		}
	})
}
