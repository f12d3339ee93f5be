package datasource_test

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/sourcetest"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// packedFiles is also the content of testdata/format-1.zip, which must never be rewritten.
var packedFiles = map[string]string{
	"levels/one.json":   strings.Repeat(`{"tile": 7}`, 200),
	"art/caf\u00e9.PNG": strings.Repeat("stored for its extension ", 20),
	"short.txt":         "hi",
	"empty.txt":         "",
}

func packFolder(t *testing.T, dir, out string, opts *datasource.PackOptions) (datasource.PackStats, []byte) {
	t.Helper()
	src, err := datasource.OpenDir(dir, nil)
	testkit.Check(t, err)
	defer src.Close()
	stats, err := datasource.WritePack(t.Context(), out, src, opts)
	testkit.Check(t, err)
	data, err := os.ReadFile(out)
	testkit.Check(t, err)
	return stats, data
}

func TestAPackOfFormatOneStillOpens(t *testing.T) {
	z := openZip(t, "testdata/format-1.zip")
	for name, want := range packedFiles {
		testkit.WantFile(t, z, name, want)
	}
}

func TestAPackOfALaterFormatIsRefused(t *testing.T) {
	data, err := os.ReadFile("testdata/format-1.zip")
	testkit.Check(t, err)
	dir := testkit.Folder(t, map[string][]byte{"a.zip": bytes.Replace(data, []byte("format 1"), []byte("format 2"), 1)})
	_, err = datasource.OpenZip(filepath.Join(dir, "a.zip"), nil)
	testkit.WantMessage(t, err, "has format 2")
}

func TestEqualInputPacksToEqualBytes(t *testing.T) {
	stats, first := packFolder(t, testkit.Folder(t, packedFiles), filepath.Join(t.TempDir(), "a.zip"), nil)
	if stats.Files != 4 || stats.Bytes != 2702 || stats.PackedBytes != int64(len(first)) {
		t.Errorf("stats are %+v for a pack of %d bytes", stats, len(first))
	}
	dir := testkit.Folder(t, packedFiles)
	testkit.Check(t, os.Chtimes(filepath.Join(dir, "short.txt"), time.Time{}, time.Unix(1e9, 0)))
	testkit.Check(t, os.Chmod(filepath.Join(dir, "short.txt"), 0o700))
	for range 2 { // the second run finds the first one's output among its input
		if _, again := packFolder(t, dir, filepath.Join(dir, "art", "b.zip"), nil); !bytes.Equal(first, again) {
			t.Error("the packs differ")
		}
	}
}

func TestPackStoresWhatWouldNotShrink(t *testing.T) {
	_, data := packFolder(t, testkit.Folder(t, packedFiles), filepath.Join(t.TempDir(), "a.zip"), nil)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Check(t, err)
	got := []string{archive.Comment}
	for _, f := range archive.File {
		got = append(got, fmt.Sprint(f.Name, " ", f.Method))
	}
	if want := []string{"larder pack format 1", "art/caf\u00e9.PNG 0", "empty.txt 0", "levels/one.json 8", "short.txt 0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestUnzipAcceptsAPack(t *testing.T) {
	if _, err := exec.LookPath("unzip"); err != nil {
		corpus.Missing(t, "the unzip command")
	}
	dir, out := testkit.Folder(t, packedFiles), filepath.Join(t.TempDir(), "a.zip")
	testkit.Check(t, os.Mkdir(filepath.Join(dir, "vacant"), 0o755))
	if !testing.Short() { // one that is streamed, with a compressed one after it
		testkit.Check(t, os.WriteFile(filepath.Join(dir, "huge.raw"), make([]byte, 33<<20), 0o644))
	}
	packFolder(t, dir, out, nil)
	if report, err := exec.Command("unzip", "-t", out).CombinedOutput(); err != nil || !bytes.Contains(report, []byte("vacant/")) {
		t.Errorf("%v: %s", err, report)
	}
}

func TestPackNamesWhatItLeavesOut(t *testing.T) {
	dir := testkit.Folder(t, map[string]string{".git/HEAD": "x", "a.png": "x", "a.png~": "x"})
	out := filepath.Join(t.TempDir(), "a.zip")
	stats, _ := packFolder(t, dir, out, nil)
	if got := allNames(t, openZip(t, out)); !slices.Equal(got, []string{"a.png"}) || !slices.Equal(stats.Skipped, []string{".git", "a.png~"}) {
		t.Errorf("packed %q and skipped %q", got, stats.Skipped)
	}
	if stats, _ = packFolder(t, dir, out, &datasource.PackOptions{All: true}); stats.Files != 3 {
		t.Errorf("with All, packed %d files", stats.Files)
	}
}

func TestPackOfAZipNamesTheEntriesThatItCannotReach(t *testing.T) {
	src := zipWith(t, stored("a", "a"), stored("../outside", "b"))
	stats, err := datasource.WritePack(t.Context(), filepath.Join(t.TempDir(), "out.zip"), src, nil)
	if err != nil || stats.Files != 1 || !slices.Equal(stats.Skipped, []string{"../outside"}) {
		t.Errorf("got %+v, %v", stats, err)
	}
}

func TestPackRefusesNamesThatWouldHideEachOther(t *testing.T) {
	m := datasource.NewMemory()
	testkit.Check(t, m.Apply(map[string][]byte{"\u00e9": {1}, "e\u0301": {2}}))
	_, err := datasource.WritePack(t.Context(), filepath.Join(t.TempDir(), "a.zip"), m, nil)
	testkit.WantMessage(t, err, "Unicode form")
}

// interrupted calls before as it opens its last file, when much of a pack has been written.
type interrupted struct {
	datasource.Connection
	before func() error
}

func newInterrupted(t *testing.T, before func() error) *interrupted {
	m := datasource.NewMemory()
	testkit.Check(t, m.Apply(map[string][]byte{"a.png": sourcetest.Files()["large.bin"], "last": {1}}))
	return &interrupted{m, before}
}

func (c *interrupted) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	if name == "last" {
		if err := c.before(); err != nil {
			return nil, err
		}
	}
	return c.Connection.Open(ctx, name)
}

// oldPack returns a pack's path, and a check that it is unchanged and has a number of files beside it.
func oldPack(t *testing.T) (out string, wantIntact func(others int)) {
	out = filepath.Join(t.TempDir(), "game.zip")
	_, before := packFolder(t, testkit.Folder(t, packedFiles), out, nil)
	return out, func(others int) {
		t.Helper()
		after, err := os.ReadFile(out)
		entries, _ := os.ReadDir(filepath.Dir(out))
		if err != nil || !bytes.Equal(before, after) || len(entries) != 1+others {
			t.Errorf("the old pack is whole: %v (%v); its folder holds %v", bytes.Equal(before, after), err, entries)
		}
	}
}

func TestAFailedPackLeavesTheOldOne(t *testing.T) {
	out, wantIntact := oldPack(t)
	_, err := datasource.WritePack(t.Context(), out, newInterrupted(t, func() error { return fs.ErrPermission }), nil)
	if !errors.Is(err, fs.ErrPermission) {
		t.Errorf("got %v", err)
	}
	wantIntact(0)
}

const packChildVariable = "LARDER_TEST_PACK_OUT"

// packChild returns a command that runs the calling test again, after a shell prelude.
func packChild(t *testing.T, out, prelude string) *exec.Cmd {
	if runtime.GOOS == "windows" || runtime.GOOS == "js" {
		t.Skip("needs a Unix shell")
	}
	platform.NeedsOwnBinary(t)
	child := exec.Command("sh", "-c", prelude+`exec "$0" "$1"`, os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), packChildVariable+"="+out)
	return child
}

func TestAKilledPackLeavesTheOldOne(t *testing.T) {
	if out := os.Getenv(packChildVariable); out != "" {
		_, err := datasource.WritePack(t.Context(), out, newInterrupted(t, func() error {
			fmt.Println("midway")
			time.Sleep(testkit.Patience)
			return nil
		}), nil)
		t.Fatal("not killed:", err)
	}
	out, wantIntact := oldPack(t)
	child := packChild(t, out, "")
	output, err := child.StdoutPipe()
	testkit.Check(t, err)
	testkit.Check(t, child.Start())
	line, _ := bufio.NewReader(output).ReadString('\n')
	testkit.Check(t, child.Process.Kill())
	if err := child.Wait(); err == nil || line != "midway\n" {
		t.Fatalf("the child said %q and ended with %v", line, err)
	}
	wantIntact(1)
	partial, _ := filepath.Glob(filepath.Join(filepath.Dir(out), ".larder-*.tmp"))
	_, err = datasource.OpenZip(partial[0], nil)
	testkit.WantMessage(t, err, "cut short")
}

// A limit on file size makes the kernel refuse a write partway, as a full disk does.
func TestPackingOntoAFullDiskLeavesTheOldPack(t *testing.T) {
	if out := os.Getenv(packChildVariable); out != "" {
		_, err := datasource.WritePack(t.Context(), out, newInterrupted(t, func() error { return nil }), nil)
		testkit.WantMessage(t, err, "file too large")
		return
	}
	out, wantIntact := oldPack(t)
	if report, err := packChild(t, out, "ulimit -f 200; ").CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, report)
	}
	wantIntact(0)
}

func ExampleWritePack() {
	ctx := context.Background()
	dir, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(dir)
	content := datasource.NewMemory()
	_ = content.WriteFile(ctx, "hello.txt", []byte("hello"))

	pack := filepath.Join(dir, "game.zip")
	if _, err := datasource.WritePack(ctx, pack, content, nil); err != nil {
		panic(err)
	}
	src, err := datasource.Connect(ctx, pack)
	if err != nil {
		panic(err)
	}
	defer src.Close()
	data, err := datasource.ReadFile(ctx, src, "hello.txt", datasource.ReadOptions{})
	fmt.Println(string(data), err)
	// Output: hello <nil>
}
