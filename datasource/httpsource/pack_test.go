package httpsource_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/sourcetest"
)

const tail = 16 << 10 // of the first request

var hostQuirks = map[string]func(*host){
	"none":           func(*host) {},
	"ignores ranges": func(h *host) { h.before = func(r *http.Request) { r.Header.Del("Range") } },
	"has no validators": func(h *host) {
		h.after = func(_ *http.Request, resp *http.Response) { resp.Header.Del("ETag") }
	},
	"has weak ETags": func(h *host) {
		h.after = func(_ *http.Request, resp *http.Response) { resp.Header.Set("ETag", "W/"+resp.Header.Get("ETag")) }
	},
	"compresses": func(h *host) {
		h.before = func(r *http.Request) { r.Header.Del("Range") }
		h.after = func(_ *http.Request, resp *http.Response) {
			if resp.StatusCode == http.StatusOK {
				var packed bytes.Buffer
				w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression)
				_, _ = io.Copy(w, resp.Body)
				w.Close()
				resp.Body = io.NopCloser(&packed)
				resp.Header.Set("Content-Encoding", "gzip")
			}
		}
	},
}

// The suite is given no way to change files, since it would want each read to ask the server.
func TestAPackOnAServerConforms(t *testing.T) {
	data := testkit.Pack(t, sourcetest.Files())
	for name, quirk := range hostQuirks {
		t.Run(name, func(t *testing.T) {
			h := newHost("game.zip", data)
			quirk(h)
			testkit.Check(t, sourcetest.TestSource(t.Context(), h.open(t, "/game.zip", httpsource.Options{CacheDir: t.TempDir()}), nil))
		})
	}
}

func TestPollingReportsOnlyTheChangedEntries(t *testing.T) {
	after := map[string]string{"same": "same", "edited": testkit.WithOwnCRC("tan"), "sub/added": "new"}
	oldPack, newPack := testkit.Pack(t, map[string]string{"same": "same", "edited": testkit.WithOwnCRC("red"), "removed": "old"}), testkit.Pack(t, after)
	for _, quirk := range hostQuirks {
		synctest.Test(t, func(t *testing.T) {
			h := newHost("game.zip", nil)
			quirk(h)
			c := h.open(t, "/game.zip#poll=1s", httpsource.Options{})
			w := testkit.StartWatch(t, c, "same", "edited", "removed", "sub/added")
			h.put("game.zip", oldPack)
			w.Want("same", "edited", "removed", "sub/added") // their reads failed for want of a pack
			w.AddDir(t.Context(), ".")
			h.put("game.zip", oldPack[:100])
			time.Sleep(time.Minute)
			testkit.WantFile(t, c, "removed", "old")
			h.put("game.zip", newPack)
			w.Want("edited", "removed", "sub/added", ".")
			wantFiles(t, c, after)
		})
	}
}

func TestAPackIsSentOnceWhateverTheHost(t *testing.T) {
	files := level(60, 5000)
	data := testkit.Pack(t, files)
	for name, quirk := range hostQuirks {
		synctest.Test(t, func(t *testing.T) {
			h, opts := newHost("game.zip", data), httpsource.Options{CacheDir: t.TempDir()}
			quirk(h)
			c := h.open(t, "/game.zip", opts)
			wantFiles(t, c, files)
			c.Close()
			h.wantTraffic(t, "a host that "+name, 6, len(data)+100)
			wantFiles(t, h.open(t, "/game.zip", opts), files)
			h.wantTraffic(t, "the second run at a host that "+name, 1, tail)
		})
	}
}

func TestOnlyWhatIsAskedForIsFetched(t *testing.T) {
	files := level(100, 20_000)
	data := testkit.Pack(t, files)
	synctest.Test(t, func(t *testing.T) {
		h := newHost("game.bin", data)
		c := h.open(t, "/game.bin#pack", httpsource.Options{})
		if _, known := c.(datasource.Sizer).KnownSize(nameOf(1)); known {
			t.Error("a size is known before the directory")
		}
		wantKind(t, c, "missing.png", fs.ErrNotExist)
		h.wantTraffic(t, "the directory", 1, tail)

		wantKind(t, c, "missing/too.png", fs.ErrNotExist)
		_, err := datasource.ReadFile(t.Context(), c, nameOf(1), datasource.ReadOptions{Progress: func(int64, int64) bool { return false }})
		if size, _ := c.(datasource.Sizer).KnownSize(nameOf(1)); size != 20_000 || !errors.Is(err, datasource.ErrTooLarge) {
			t.Errorf("the size is %d, and a declined read gave %v", size, err)
		}
		h.wantTraffic(t, "a missing name and a declined read", 0, 0)

		wanted := map[string]string{}
		for _, i := range []int{10, 11, 12, 13, 50, 51} {
			wanted[nameOf(i)] = files[nameOf(i)]
		}
		wantFiles(t, c, wanted)
		h.wantTraffic(t, "two groups of neighbours", 2, 6*20_100)
	})
}

func TestAnUrgentReadPassesASlowOneAndOutlivesItsTwin(t *testing.T) {
	files := level(10, 50_000)
	data := testkit.Pack(t, files)
	synctest.Test(t, func(t *testing.T) {
		h, gate := newHost("game.zip", data), make(chan struct{})
		h.before = func(r *http.Request) {
			if strings.HasPrefix(r.Header.Get("Range"), "bytes=0-") {
				<-gate
			}
		}
		c := h.open(t, "/game.zip", httpsource.Options{})
		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := datasource.ReadFile(impatient, c, nameOf(0), datasource.ReadOptions{}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the slow read gave %v", err)
		}
		testkit.WantFile(t, c, nameOf(1), files[nameOf(1)])
		close(gate)
		testkit.WantFile(t, c, nameOf(0), files[nameOf(0)])
		h.wantTraffic(t, "two files", 3, tail+2*50_100)
	})
}

func TestAReplacedPackIsNeverReadHalfOldAndHalfNew(t *testing.T) {
	// The two versions have the same size, layout and CRCs.
	packOf := func(seed byte) (map[string]string, []byte) {
		files := map[string]string{"z.png": noise(0, 2*tail), "same.png": noise(1, 5<<20)}
		for name, size := range map[string]int{"early.png": 100, "late.png": 20_000, "long.png": 5 << 20} {
			files[name] = testkit.WithOwnCRC(noise(seed, size))
		}
		return files, testkit.Pack(t, files)
	}
	oldFiles, oldPack := packOf(2)
	newFiles, newPack := packOf(3)
	quirks := []string{"none", "has weak ETags", "has no validators"}
	if testing.Short() {
		quirks = quirks[:1]
	}
	for _, quirk := range quirks {
		t.Run(quirk, func(t *testing.T) {
			h := newHost("game.zip", oldPack)
			hostQuirks[quirk](h)
			h.before = func(r *http.Request) {
				if isEntry := strings.Index(r.Header.Get("Range"), "-") > len("bytes="); (r.Header.Get("If-Range") != "") != (isEntry && quirk == "none") {
					t.Errorf("sent %v", r.Header)
				}
			}
			c := h.open(t, "/game.zip", httpsource.Options{})
			long, err := c.Open(t.Context(), "long.png")
			testkit.Check(t, err)
			defer long.Close()
			same, err := c.Open(t.Context(), "same.png")
			testkit.Check(t, err)
			defer same.Close()
			w := testkit.StartWatch(t, c, "early.png", "z.png")
			testkit.WantFile(t, c, "early.png", oldFiles["early.png"])

			h.put("game.zip", newPack)
			if _, err := io.ReadAll(long); err == nil {
				t.Error("a stream joined two versions")
			}
			testkit.WantFile(t, c, "late.png", newFiles["late.png"])
			w.Want("early.png")
			if got, err := io.ReadAll(same); err != nil || string(got) != newFiles["same.png"] {
				t.Errorf("the stream of an unchanged entry gave %d bytes, %v", len(got), err)
			}
			wantFiles(t, c, newFiles)
		})
	}
}

func TestZipsWithoutHashesAreNotKeptByTheirCRC(t *testing.T) {
	zipOf := func(text string, modified int64) []byte {
		var data bytes.Buffer
		archive := zip.NewWriter(&data)
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: "a", Modified: time.Unix(modified, 0)})
		_, _ = io.WriteString(w, testkit.WithOwnCRC(text))
		w, _ = archive.CreateHeader(&zip.FileHeader{Name: "b", Modified: time.Unix(1e9, 0), Method: zip.Deflate})
		_, _ = io.WriteString(w, noise(0, 10*tail))
		testkit.Check(t, archive.Close())
		return data.Bytes()
	}
	for step, mostBytes := range map[int64]int{0: 11 * tail, 60: tail + 100} {
		h, opts := newHost("game.zip", nil), httpsource.Options{CacheDir: t.TempDir()}
		for i, text := range []string{"red", "tan"} {
			h.put("game.zip", zipOf(text, 1e9+int64(i+1)*step))
			h.traffic()
			c := h.open(t, "/game.zip", opts)
			wantFiles(t, c, map[string]string{"a": testkit.WithOwnCRC(text), "b": noise(0, 10*tail)})
			c.Close()
		}
		h.wantTraffic(t, "the second run", 3, mostBytes)
	}
	released, err := os.ReadFile("../testdata/format-1.zip")
	testkit.Check(t, err)
	testkit.WantFile(t, newHost("game.zip", released).open(t, "/game.zip", httpsource.Options{}), "short.txt", "hi")
}

func TestABadPackOrEntrySaysWhatIsWrong(t *testing.T) {
	data := testkit.Pack(t, map[string]string{"a.png": testkit.WithOwnCRC("red"), "b.png": "sound", "c.png": "whole"})
	data = bytes.Replace(data, []byte(testkit.WithOwnCRC("red")), []byte(testkit.WithOwnCRC("tan")), 1)
	h := newHost("game.zip", bytes.Replace(data, []byte("sound"), []byte("s0und"), 1))
	h.put("cut.zip", data[:100])
	h.put("empty.zip", []byte{})
	for location, words := range map[string]string{
		"/game.zip a.png": "its hash is not", "/game.zip b.png": "checksum", "/cut.zip a.png": "not a zip",
		"/empty.zip a.png": "not a zip", "/gone.zip a.png": "there is no pack at http://assets.test/gone.zip",
	} {
		path, name, _ := strings.Cut(location, " ")
		_, err := testkit.Read(t, h.open(t, path, httpsource.Options{}), name)
		if testkit.WantMessage(t, err, words); errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%v passes for a missing file", err)
		}
	}
	testkit.WantFile(t, h.open(t, "/game.zip", httpsource.Options{}), "c.png", "whole")
	h.put("folder.zip/a", []byte("loose"))
	testkit.WantFile(t, h.open(t, "/folder.zip/", httpsource.Options{}), "a", "loose")
}

// A pack on a server must give what the same bytes give in memory, or fail.
func FuzzPackOnAServer(f *testing.F) {
	f.Add(testkit.Pack(f, map[string]string{"a": "one", "b/c": strings.Repeat("two", 50), "d": ""}))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := newHost("game.zip", data).open(t, "/game.zip", httpsource.Options{Retries: -1})
		local, localErr := datasource.NewZip(bytes.NewReader(data), int64(len(data)), nil)
		for _, name := range []string{"a", "b/c", "d"} {
			limit := datasource.ReadOptions{Limit: 1 << 20}
			got, err := datasource.ReadFile(t.Context(), c, name, limit)
			if testkit.WantPartsOf(t, c, name, 1, got, err); err != nil {
				continue
			}
			testkit.Check(t, localErr)
			if want, err := local.ReadFile(t.Context(), name, limit); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s is %q, and in memory %q, %v", name, got, want, err)
			}
		}
	})
}
