package datasource_test

import (
	"archive/zip"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
)

func allocatedBy(f func()) uint64 {
	before := fuzzcheck.Allocated()
	f()
	return fuzzcheck.Allocated() - before
}

// wideZstd is an entry with a frame for each x, whose windows grow to the limit of 128 MiB.
func wideZstd(name string, frames int) rawEntry {
	const widest = 17 << 3
	return stored(name, strings.Repeat("x", frames)).with(func(e *rawEntry) {
		e.Method, e.data = 93, nil
		for i := range frames {
			e.data = append(e.data, 0x28, 0xb5, 0x2f, 0xfd, 0, byte(widest-frames+1+i), 1<<3|1, 0, 0, 'x')
		}
	})
}

func TestASmallZstdEntryDoesNotPayForItsWindow(t *testing.T) {
	z := zipWith(t, wideZstd("a", 40))
	if used := allocatedBy(func() { testkit.WantFile(t, z, "a", strings.Repeat("x", 40)) }); used > 2<<20 {
		t.Errorf("reading 40 bytes allocated %d", used)
	}
}

func TestASmallZstdEntryDoesNotPayForTheSizeThatItClaims(t *testing.T) {
	for _, claimed := range []uint64{8 << 20, 9 << 20, 1 << 31} {
		z := zipWith(t, wideZstd("a", 40).with(func(e *rawEntry) { e.CompressedSize64 = claimed }))
		var err error
		if used := allocatedBy(func() { _, err = testkit.Read(t, z, "a") }); used > 2<<20 {
			t.Errorf("claiming %d bytes allocated %d", claimed, used)
		}
		testkit.WantMessage(t, err, "damaged")
	}
}

func TestZstdEntriesAreCheckedAtEverySize(t *testing.T) {
	for _, size := range []int{3000, 9 << 20} {
		content := strings.Repeat("abc", size/3)
		good := compressed(t, "good", content, 93)
		z := zipWith(t, good,
			good.with(func(e *rawEntry) { e.Name, e.UncompressedSize64 = "expands past", e.UncompressedSize64-2 }),
			good.with(func(e *rawEntry) { e.Name, e.data = "unexpected EOF", e.data[:len(e.data)-6] }))
		for _, name := range []string{"expands past", "unexpected EOF"} {
			_, err := testkit.Read(t, z, name)
			testkit.WantMessage(t, errors.Unwrap(err), name)
			testkit.WantFile(t, z, "good", content)
		}
	}
}

func TestASmallZstdEntryCanFollowAnUnfinishedStream(t *testing.T) {
	z := zipWith(t, compressed(t, "large", strings.Repeat("abc", 3<<20), 93), compressed(t, "small", "abc", 93))
	stream, err := z.Open(t.Context(), "large")
	testkit.Check(t, err)
	_, err = stream.Read(make([]byte, 1))
	testkit.Check(t, errors.Join(err, stream.Close()))
	testkit.WantFile(t, z, "small", "abc")
}

func TestATooDeepZipEntryDoesNotStopAWalk(t *testing.T) {
	deepest := strings.Repeat("a/", 256) + "x"
	z := zipWith(t, stored(deepest, "x"), stored(strings.Repeat("b/", 257)+"x", "x"), stored(strings.Repeat("c/", 257), ""))
	if names := allNames(t, z); len(names) != 257 || !slices.Contains(names, deepest) || len(z.Skipped()) != 2 {
		t.Errorf("got %d names, skipping %d", len(names), len(z.Skipped()))
	}
	testkit.WantMessage(t, errors.Join(z.Skipped()...), "depth limit is 256")
}

// Fuzz this with -fuzzminimizetime 0: nearly every shortening breaks a zip's
// offsets, so the default spends a minute on each new input to no gain.
func FuzzZip(f *testing.F) {
	long := strings.Repeat("pixels and more pixels ", 40)
	f.Add(zipOf(f, stored(`a\b`, "x"), stored("../c", "y"), stored("\x81/", "")))
	f.Add(zipOf(f, stored("a", "x"), stored("a/b", "y"), stored("e\u0301/\u00e9", "z"), stored("__MACOSX/a", "")))
	f.Add(zipOf(f, compressed(f, "d", long, zip.Deflate)))
	f.Add(zipOf(f, compressed(f, "z", long, 93), wideZstd("w", 3)))
	f.Add(zipOf(f, stored("", "x").with(func(e *rawEntry) { e.Extra = []byte("up\x06\x00\x01\x00\x00\x00\x00u") })))
	f.Add(zipOf(f, stored("zip64", "x").with(func(e *rawEntry) { e.UncompressedSize64 = 1 << 33 })))
	pack, err := os.ReadFile("testdata/format-1.zip")
	testkit.Check(f, err)
	f.Add(pack)

	// One file, overwritten in place: creating or emptying it would cost more than the rest.
	file, err := os.Create(filepath.Join(f.TempDir(), "fuzz.zip"))
	testkit.Check(f, err)
	defer file.Close()
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := file.WriteAt(data, 0)
		testkit.Check(t, errors.Join(err, file.Truncate(int64(len(data)))))
		var z *datasource.Zip
		if used := allocatedBy(func() { z, err = datasource.OpenZip(file.Name(), nil) }); used > uint64(4<<20+1000*len(data)) {
			t.Errorf("opening %d bytes allocated %d", len(data), used)
		}
		if err != nil {
			return
		}
		defer z.Close()
		for _, name := range allNames(t, z) {
			info, err := z.Stat(t.Context(), name)
			testkit.Check(t, err)
			var content []byte
			used := allocatedBy(func() { content, err = z.ReadFile(t.Context(), name, datasource.ReadOptions{Limit: 1 << 18}) })
			if used > 32<<20 || err == nil && (info.IsDir || int64(len(content)) != info.Size) {
				t.Fatalf("%q is %+v, and gave %d bytes and %v after allocating %d", name, info, len(content), err, used)
			}
		}
	})
}
