package httpsource_test

import (
	"bytes"
	"io/fs"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/sourcetest"
)

func (h *host) send(fields ...string) {
	h.after = func(_ *http.Request, resp *http.Response) {
		for _, field := range fields {
			name, value, _ := strings.Cut(field, ": ")
			resp.Header.Add(name, value)
		}
	}
}

func TestKeptLooseFilesConform(t *testing.T) {
	dir := testkit.Folder(t, sourcetest.Files())
	location := listen(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "max-age=3600")
		http.FileServer(http.Dir(dir)).ServeHTTP(w, r)
	})
	c := open(t, location+"#poll=10ms", &httpsource.Options{CacheDir: t.TempDir()})
	testkit.Check(t, sourcetest.TestSource(t.Context(), c, &sourcetest.Options{Change: testkit.Changer(dir)}))
}

func TestLooseFilesFollowTheRulesOfCaching(t *testing.T) {
	// Requests in a run a minute later, by a first and a second read; and whether a day later it works offline.
	for fields, want := range map[string]struct {
		first, second, bytes int
		offline              bool
	}{
		"X: y":                                              {1, 1, 0, true},
		"Cache-Control: max-age=90":                         {0, 1, 0, true},
		"Cache-Control: max-age=30":                         {1, 1, 0, true},
		"Cache-Control: max-age=90|Age: 45":                 {1, 1, 0, true},
		"Cache-Control: max-age=90|Vary: Cookie":            {1, 1, 0, true},
		"Cache-Control: Max-Age=90, immutable":              {0, 0, 0, true},
		"Cache-Control: max-age=90, must-revalidate":        {0, 1, 0, false},
		"Cache-Control: max-age=90|Expires: 0":              {0, 1, 0, true},
		"Expires: Sat, 01 Jan 2000 00:05:00 GMT":            {0, 1, 0, true},
		"Expires: 0":                                        {1, 1, 0, true},
		"Cache-Control: max-age=90|Cache-Control: no-cache": {1, 1, 0, false},
		"Cache-Control: no-store":                           {1, 1, 14, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			h, opts := newHost("a", []byte("content")), httpsource.Options{CacheDir: t.TempDir(), CacheBytes: -1}
			h.send(strings.Split(fields, "|")...)
			testkit.WantFile(t, h.open(t, "", opts), "a", "content")
			h.traffic()
			time.Sleep(time.Minute)
			c := h.open(t, "", opts)
			testkit.WantFile(t, c, "a", "content")
			first, firstBytes := h.traffic()
			testkit.WantFile(t, c, "a", "content")
			second, secondBytes := h.traffic()
			time.Sleep(24 * time.Hour)
			h.setDown(true)
			got, _ := testkit.Stream(t, h.open(t, "", opts), "a")
			if first != want.first || second != want.second || firstBytes+secondBytes != want.bytes || (got == "content") != want.offline {
				t.Errorf("%s: %d and %d requests, %d bytes, offline %q; want %+v", fields, first, second, firstBytes+secondBytes, got, want)
			}
		})
	}
}

func TestAPollOutdatesEvenAnImmutableFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost("a", []byte("one"))
		h.send("Cache-Control: max-age=3600, immutable")
		c := h.open(t, "#poll=1s", httpsource.Options{CacheDir: t.TempDir()})
		w := testkit.StartWatch(t, c, "a")
		h.put("a", []byte("two"))
		w.Want("a")
		testkit.WantFile(t, c, "a", "two")
	})
}

func TestAnotherQueryIsNotServedAsFresh(t *testing.T) {
	h, opts := newHost("a", []byte("one")), httpsource.Options{CacheDir: t.TempDir()}
	h.send("Cache-Control: max-age=3600, immutable")
	testkit.WantFile(t, h.open(t, "?v=1", opts), "a", "one")
	h.put("a", []byte("two"))
	testkit.WantFile(t, h.open(t, "?v=2", opts), "a", "two")
}

func TestASilentServerDelaysAKeptGameByOneShortWait(t *testing.T) {
	files := level(50, 100)
	data := testkit.Pack(t, files)
	for _, path := range []string{"", "/game.zip"} {
		synctest.Test(t, func(t *testing.T) {
			var logs bytes.Buffer
			h, opts := newHost("game.zip", data), httpsource.Options{CacheDir: t.TempDir(), Logger: slog.New(slog.NewTextHandler(&logs, nil))}
			for name, content := range files {
				h.put(name, []byte(content))
			}
			c := h.open(t, path, opts)
			wantFiles(t, c, files)
			wantKind(t, c, "optional", fs.ErrNotExist)
			c.Close()

			h.before = func(r *http.Request) { <-r.Context().Done() }
			start := time.Now()
			c = h.open(t, path, opts)
			wantFiles(t, c, files)
			wantFiles(t, c, files)
			wantKind(t, c, "optional", fs.ErrNotExist)
			if info, err := c.Stat(t.Context(), nameOf(0)); err != nil || info.Size != 100 {
				t.Errorf("Stat gave %+v, %v", info, err)
			}
			if waited := time.Since(start); waited > 3*time.Second || strings.Count(logs.String(), "\n") != 1 || !strings.Contains(logs.String(), "out of reach") {
				t.Errorf("%q: waited %v, and logged %s", path, waited, &logs)
			}
			if path == "" {
				wantKind(t, c, "never asked for", datasource.ErrTryAgain)
			}
		})
	}
}

func TestTheCacheFolderHoldsNoCredentialAndHealsFromDamage(t *testing.T) {
	h, dir := newHost("game.zip", testkit.Pack(t, level(3, tail))), t.TempDir()
	h.put("a", []byte("loose"))
	opts := &httpsource.Options{CacheDir: dir, Client: &http.Client{Transport: h}, Header: http.Header{"X-Key": {"secret"}}}
	run := func() {
		loose, pack := open(t, "http://secret:secret@assets.test?t=secret", opts), open(t, "http://secret:secret@assets.test/game.zip?t=secret", opts)
		testkit.WantFile(t, loose, "a", "loose")
		wantFiles(t, pack, level(3, tail))
		pack.Close()
	}
	run()
	kept, _ := filepath.Glob(filepath.Join(dir, "downloads", "*"))
	if len(kept) != 6 {
		t.Fatalf("kept %v, want a record, its content, a directory and three pieces", kept)
	}
	for _, path := range kept {
		data, err := os.ReadFile(path)
		testkit.Check(t, err)
		if bytes.Contains(data, []byte("secret")) || bytes.Contains(data, []byte("c2VjcmV0")) {
			t.Errorf("%s holds a credential", path)
		}
		data[len(data)-1]++
		testkit.Check(t, os.WriteFile(path, data, 0o644))
		run()
	}
}

// testdata/downloads-1 must never be rewritten.
func TestDownloadsOfFormatOneStillServe(t *testing.T) {
	h, opts := newHost("", nil), httpsource.Options{CacheDir: t.TempDir()}
	testkit.Check(t, os.CopyFS(opts.CacheDir, os.DirFS("testdata/downloads-1")))
	h.setDown(true)
	loose := h.open(t, "", opts)
	testkit.WantFile(t, loose, "a", "loose")
	wantKind(t, loose, "missing", fs.ErrNotExist)
	testkit.WantFile(t, h.open(t, "/game.zip", opts), "a.png", noise(1, tail+100))
}
