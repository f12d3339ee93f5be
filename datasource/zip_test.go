package datasource_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
)

type rawEntry struct {
	zip.FileHeader
	data []byte
}

func stored(name, content string) rawEntry {
	return rawEntry{zip.FileHeader{Name: name, CRC32: crc32.ChecksumIEEE([]byte(content)), UncompressedSize64: uint64(len(content))}, []byte(content)}
}

func compressed(t testing.TB, name, content string, method uint16) rawEntry {
	var out bytes.Buffer
	var w io.WriteCloser
	var err error
	if method == zip.Deflate {
		w, err = flate.NewWriter(&out, flate.BestSpeed)
	} else {
		w, err = zstd.NewWriter(&out, zstd.WithEncoderConcurrency(1))
	}
	testkit.Check(t, err)
	_, err = io.WriteString(w, content)
	testkit.Check(t, errors.Join(err, w.Close()))
	return stored(name, content).with(func(e *rawEntry) { e.Method, e.data = method, out.Bytes() })
}

func (e rawEntry) with(change func(*rawEntry)) rawEntry {
	change(&e)
	return e
}

func zipOf(t testing.TB, entries ...rawEntry) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, e := range entries {
		e.CompressedSize64 = cmp.Or(e.CompressedSize64, uint64(len(e.data)))
		body, err := w.CreateRaw(&e.FileHeader)
		testkit.Check(t, err)
		_, err = body.Write(e.data)
		testkit.Check(t, err)
	}
	testkit.Check(t, w.Close())
	return out.Bytes()
}

func openZip(t testing.TB, path string) *datasource.Zip {
	t.Helper()
	z, err := datasource.OpenZip(path, nil)
	testkit.Check(t, err)
	t.Cleanup(func() { z.Close() })
	return z
}

func zipWith(t testing.TB, entries ...rawEntry) *datasource.Zip {
	return openZip(t, filepath.Join(testkit.Folder(t, map[string][]byte{"a.zip": zipOf(t, entries...)}), "a.zip"))
}

func allNames(t testing.TB, c datasource.Connection) (names []string) {
	testkit.Check(t, datasource.Walk(t.Context(), c, ".", func(name string, _ datasource.Entry) error {
		names = append(names, name)
		return nil
	}))
	return names
}

func TestZipReadsEveryMethod(t *testing.T) {
	content := strings.Repeat("pixels ", 50_000)
	z := zipWith(t, stored("0", content), compressed(t, "8", content, zip.Deflate), compressed(t, "93", content, 93), compressed(t, "20", content, 20))
	for _, name := range []string{"0", "8", "93", "20", "8", "93"} {
		testkit.WantFile(t, z, name, content)
	}
}

func TestZipReadsNamesAsPeopleMakeThem(t *testing.T) {
	unicodeField := func(forName, name string) func(*rawEntry) {
		return func(e *rawEntry) {
			e.Extra = binary.LittleEndian.AppendUint32([]byte{0x75, 0x70, byte(5 + len(name)), 0, 1}, crc32.ChecksumIEEE([]byte(forName)))
			e.Extra = append(e.Extra, name...)
		}
	}
	z := zipWith(t,
		stored("./", ""), stored(`art\`, ""), stored(`art\hero.txt`, "backslash"), stored("./dot.txt", "dot"),
		stored("gr\x81n.txt", "cp437"), stored("cafe\u0301.txt", "decomposed"), stored("__MACOSX/._dot.txt", "finder"),
		stored("twice.txt", "first"), stored("./twice.txt", "last"),
		stored("\xa4.txt", "field").with(unicodeField("\xa4.txt", "д.txt")),
		stored("renamed.txt", "stale field").with(unicodeField("old.txt", "old.txt")))
	for name, want := range map[string]string{
		"art/hero.txt": "backslash", "dot.txt": "dot", "grün.txt": "cp437", "caf\u00e9.txt": "decomposed",
		"cafe\u0301.txt": "decomposed", "twice.txt": "last", "д.txt": "field", "renamed.txt": "stale field",
	} {
		testkit.WantFile(t, z, name, want)
	}
	want := []string{"art", "art/hero.txt", "caf\u00e9.txt", "dot.txt", "grün.txt", "renamed.txt", "twice.txt", "д.txt"}
	if got := allNames(t, z); !slices.Equal(got, want) || len(z.Skipped()) > 0 {
		t.Errorf("got %q, skipping %v; want %q", got, z.Skipped(), want)
	}
}

func TestZipReadsZip64(t *testing.T) {
	entries := make([]rawEntry, 1<<16+1)
	for i := range entries {
		entries[i] = stored(fmt.Sprint(i), fmt.Sprint("entry ", i))
	}
	testkit.WantFile(t, zipWith(t, entries...), "65536", "entry 65536")
}

func TestABadZipEntryFailsAloneAndSaysWhy(t *testing.T) {
	long := strings.Repeat("abc", 1000)
	deflated := compressed(t, "bad", long, zip.Deflate)
	for words, e := range map[string]rawEntry{
		"encrypted":      deflated.with(func(e *rawEntry) { e.Flags = 1 }),
		"LZMA":           deflated.with(func(e *rawEntry) { e.Method = 14 }),
		"symbolic link":  deflated.with(func(e *rawEntry) { e.SetMode(fs.ModeSymlink) }),
		"checksum":       deflated.with(func(e *rawEntry) { e.CRC32 = 0 }),
		"unexpected EOF": deflated.with(func(e *rawEntry) { e.data = e.data[:len(e.data)/2] }),
		"expands past":   deflated.with(func(e *rawEntry) { e.UncompressedSize64 = 10 }),
		"damaged":        deflated.with(func(e *rawEntry) { e.UncompressedSize64 = 1 << 50 }),
		"window limit":   deflated.with(func(e *rawEntry) { e.Method, e.data = 93, []byte("\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00") }),
	} {
		z := zipWith(t, e, compressed(t, "good", long, zip.Deflate), compressed(t, "zstd", long, 93))
		_, err := testkit.Read(t, z, "bad")
		testkit.WantMessage(t, err, words)
		_, err = testkit.Stream(t, z, "bad")
		testkit.WantMessage(t, err, words)
		testkit.WantFile(t, z, "good", long)
		testkit.WantFile(t, z, "zstd", long)
	}
}

func TestZipSkipsNamesThatLeaveTheRoot(t *testing.T) {
	z := zipWith(t, stored("../up", "x"), stored("/etc/abs", "x"), stored(`C:\drive`, "x"), stored(strings.Repeat("a/", 3000)+"x", "x"),
		stored("both", "x"), stored("both/good", "fine"))
	if got := allNames(t, z); !slices.Equal(got, []string{"both", "both/good"}) {
		t.Errorf("the zip lists %q", got)
	}
	for _, words := range []string{"../up: invalid path: it leaves", "/etc/abs", `C:\drive`, "4096 bytes", "folder of the same name"} {
		testkit.WantMessage(t, errors.Join(z.Skipped()...), words)
	}
}

func TestZipRefusesAnExpandingEntryBeforeAllocating(t *testing.T) {
	z := zipWith(t, compressed(t, "bomb", strings.Repeat("\x00", 16<<20), zip.Deflate))
	var err error
	used := allocatedBy(func() { _, err = z.ReadFile(t.Context(), "bomb", datasource.ReadOptions{Limit: 8 << 20}) })
	testkit.WantMessage(t, err, "limit is 8388608 bytes")
	if !errors.Is(err, datasource.ErrTooLarge) || used > 2<<20 {
		t.Errorf("got %v after allocating %d bytes", err, used)
	}
}

func TestReplacingAZipReportsOnlyWhatChanged(t *testing.T) {
	for _, how := range []string{"rename", "overwrite"} {
		t.Run(how, func(t *testing.T) {
			damaged := stored("mended", "right").with(func(e *rawEntry) { e.data = []byte("wrong") })
			z := zipWith(t, stored("same", "same"), stored("edited", "old"), stored("d/gone", "x"), stored("e/kept", "x"), damaged)
			w := testkit.StartWatch(t, z, "same", "edited", "d/gone", "d/cafe\u0301", "mended")
			w.AddDir(t.Context(), "d")
			w.AddDir(t.Context(), "e")
			next := zipOf(t, stored("d/caf\u00e9", "x"), stored("e/kept", "x"), stored("edited", "new"), compressed(t, "same", "same", zip.Deflate), stored("mended", "right"))
			if how == "rename" {
				testkit.Check(t, testkit.Changer(filepath.Dir(z.String()))("a.zip", next))
			} else {
				testkit.Check(t, os.WriteFile(z.String(), next, 0o644))
			}
			w.Want("edited", "d/gone", "d/cafe\u0301", "mended", "d")
			testkit.WantFile(t, z, "edited", "new")
			testkit.WantFile(t, z, "mended", "right")
		})
	}
}

func TestZipKeepsTheLastGoodArchiveAndItsStreams(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("on Windows the file is not kept open")
	}
	z := zipWith(t, stored("a", "first"))
	replace := testkit.Changer(filepath.Dir(z.String()))
	stream, err := z.Open(t.Context(), "a")
	testkit.Check(t, err)
	defer stream.Close()
	second := zipOf(t, stored("a", "second"))
	for _, step := range []struct {
		archive []byte
		want    string
	}{{second[:40], "first"}, {nil, "first"}, {second, "second"}} {
		testkit.Check(t, replace("a.zip", step.archive))
		testkit.WantFile(t, z, "a", step.want)
	}
	if got, err := io.ReadAll(stream); err != nil || string(got) != "first" {
		t.Errorf("the older stream gave %q, %v", got, err)
	}
}

func TestAZipThatOnlyAReadSawIsReportedThoughTheNextIsBroken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := testkit.Folder(t, map[string][]byte{"a.zip": zipOf(t, stored("a", "first"), stored("b", "first"))})
		z, err := datasource.OpenZip(filepath.Join(dir, "a.zip"), &datasource.ZipOptions{Poll: time.Second})
		testkit.Check(t, err)
		defer z.Close()
		w := testkit.StartWatch(t, z, "a")
		testkit.Check(t, testkit.Changer(dir)("a.zip", zipOf(t, stored("a", "second"), stored("b", "second"))))
		testkit.WantFile(t, z, "b", "second")
		testkit.Check(t, testkit.Changer(dir)("a.zip", []byte("broken")))
		w.Want("a")
	})
}
