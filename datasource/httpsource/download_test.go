package httpsource_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"path/filepath"
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
)

func TestPartOfAPackIsDownloadedAhead(t *testing.T) {
	files := map[string]string{"one/a.png": noise(1, 600_000), "one/b.png": noise(2, 100), "two/c.png": noise(3, 600_000)}
	data := testkit.Pack(t, files)
	synctest.Test(t, func(t *testing.T) {
		h, opts := newHost("game.zip", data), httpsource.Options{CacheDir: t.TempDir()}
		c := h.open(t, "/game.zip", opts)
		ctx, cancel := context.WithCancel(t.Context())
		var size int64
		err := datasource.Download(ctx, c, &datasource.DownloadOptions{Names: []string{"one/"}, Progress: func(_, total int64) { size = total; cancel() }})
		if !errors.Is(err, context.Canceled) || size < 600_100 || size > 600_300 {
			t.Errorf("the size is %d, and the error %v", size, err)
		}
		h.wantTraffic(t, "the size alone", 1, tail)

		last := int64(-1)
		testkit.Check(t, datasource.Download(t.Context(), c, &datasource.DownloadOptions{Names: []string{"one"}, Progress: func(done, total int64) {
			if done <= last || total != size {
				t.Errorf("%d of %d follows %d of %d", done, total, last, size)
			}
			last = done
		}}))
		if h.wantTraffic(t, "one folder", 1, int(size)); last != size {
			t.Errorf("progress ended at %d of %d", last, size)
		}
		c.Close()

		h.setDown(true)
		c = h.open(t, "/game.zip", opts)
		wantKind(t, c, "two/c.png", datasource.ErrTryAgain)
		wantKind(t, c, "missing", fs.ErrNotExist)
		delete(files, "two/c.png")
		wantFiles(t, c, files)
	})
}

func TestACutOffTransferResumes(t *testing.T) {
	files := map[string]string{"music.ogg": noise(1, 2<<20)}
	data := testkit.Pack(t, files)
	synctest.Test(t, func(t *testing.T) {
		h, opts, bodies := newHost("game.zip", data), httpsource.Options{CacheDir: t.TempDir()}, 0
		h.after = func(_ *http.Request, resp *http.Response) {
			resp.Body = io.NopCloser(io.LimitReader(resp.Body, 128<<10))
			if bodies++; bodies == 9 { // the directory, and four whole pieces
				h.setDown(true)
			}
		}
		c := h.open(t, "/game.zip", opts)
		if err := datasource.Download(t.Context(), c, nil); !errors.Is(err, datasource.ErrTryAgain) {
			t.Errorf("got %v", err)
		}
		c.Close()
		h.setDown(false)
		c = h.open(t, "/game.zip", opts)
		testkit.Check(t, datasource.Download(t.Context(), c, nil))
		wantFiles(t, c, files)
		h.wantTraffic(t, "both runs", 30, len(data))
	})
}

func TestADownloadThatCannotStayIsRefused(t *testing.T) {
	h := newHost("game.zip", testkit.Pack(t, level(10, 20_000)))
	notAFolder := filepath.Join(testkit.Folder(t, map[string]string{"file": ""}), "file")
	for words, opts := range map[string]httpsource.Options{
		"set CacheDir": {}, "the limit is 100000": {CacheDir: t.TempDir(), CacheDirBytes: 100_000}, "write to the cache": {CacheDir: notAFolder},
	} {
		c := h.open(t, "/game.zip", opts)
		testkit.WantMessage(t, datasource.Download(t.Context(), c, nil), words)
		wantFiles(t, c, level(10, 20_000))
	}
	c := h.open(t, "/game.zip", httpsource.Options{CacheDir: t.TempDir()})
	if err := datasource.Download(t.Context(), c, &datasource.DownloadOptions{Names: []string{"typo"}}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing name gave %v", err)
	}
	testkit.WantMessage(t, datasource.Download(t.Context(), h.open(t, "/", httpsource.Options{}), nil), "not a pack")
}
