package datasource_test

import (
	"archive/zip"
	"bytes"
	"encoding/hex"
	"hash/crc32"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/internal/zippart"
	"github.com/larder-go/larder/datasource/sourcetest"
	"github.com/zeebo/xxh3"
)

func zipInMemory[T string | []byte](t *testing.T, files map[string]T) *datasource.Zip {
	data := testkit.Pack(t, files)
	z, err := datasource.NewZip(bytes.NewReader(data), int64(len(data)), nil)
	testkit.Check(t, err)
	return z
}

func TestAZipInMemoryConforms(t *testing.T) {
	testkit.Check(t, sourcetest.TestSource(t.Context(), zipInMemory(t, sourcetest.Files()), nil))
	_, err := datasource.NewZip(strings.NewReader("no zip"), 6, nil)
	testkit.WantMessage(t, err, "not a zip")
	_, err = datasource.NewZip(nil, 0, nil)
	testkit.WantMessage(t, err, "the reader is nil")
}

func TestSizesAreKnownThroughEveryWrapper(t *testing.T) {
	base, mod := zipInMemory(t, map[string]string{"fr/a": "1", "fr/b": "22"}), zipInMemory(t, map[string]string{"fr/b": "333"})
	cache, err := datasource.NewCache(datasource.NewOverlay(base, mod), nil)
	testkit.Check(t, err)
	defer cache.Close()
	view := datasource.MapNames(cache, func(name string) string { return path.Join("fr", name) }).(datasource.Sizer)
	for name, want := range map[string]int64{"a": 1, "b": 3, "c": 0, ".": 0} {
		if size, ok := view.KnownSize(name); size != want || ok != (want > 0) {
			t.Errorf("%s: got %d, %v", name, size, ok)
		}
	}
}

func TestAnEditThatKeepsTheCRCIsReported(t *testing.T) {
	before, after := testkit.WithOwnCRC("red"), testkit.WithOwnCRC("tan")
	if crc32.ChecksumIEEE([]byte(before)) != crc32.ChecksumIEEE([]byte(after)) {
		t.Fatal("the CRCs differ")
	}
	dir := testkit.Folder(t, map[string][]byte{"a.zip": testkit.Pack(t, map[string]string{"a.png": before, "b": "same"})})
	w := testkit.StartWatch(t, openZip(t, filepath.Join(dir, "a.zip")), "a.png", "b")
	testkit.Check(t, testkit.Changer(dir)("a.zip", testkit.Pack(t, map[string]string{"a.png": after, "b": "same"})))
	w.Want("a.png")
}

func TestEveryPackedFileHasItsHash(t *testing.T) {
	files := map[string]string{"empty": "", "streamed.ogg": strings.Repeat("x", 32<<20+1)}
	data := testkit.Pack(t, files)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Check(t, err)
	for _, f := range archive.File {
		if sum, ok := zippart.HashOf(f); !ok || sum != xxh3.HashString128(files[f.Name]).Bytes() {
			t.Errorf("%s has the hash %x, %v", f.Name, sum, ok)
		}
		f.CRC32++
		if _, ok := zippart.HashOf(f); ok {
			t.Errorf("the hash of %s outlives its content", f.Name)
		}
	}
}

// testdata/format-1-hashes.zip must never be rewritten.
func TestStoredHashesAreStillRead(t *testing.T) {
	data, err := os.ReadFile("testdata/format-1-hashes.zip")
	testkit.Check(t, err)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Check(t, err)
	if sum, _ := zippart.HashOf(archive.File[0]); hex.EncodeToString(sum[:]) != "99aa06d3014798d86001c324468d497f" {
		t.Errorf("the empty file has the hash %x", sum)
	}
}
