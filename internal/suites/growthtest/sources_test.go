package growthtest

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
)

func init() {
	entries := func(n int) files { return files{"a.zip": zipOf(n, 100)} }
	oneEntry := func(n int) files { return files{"a.zip": zipOf(1, n<<10)} }
	cases = append(cases,
		growthCase{"sources/entries of a zip", 2000, entries, "a.zip", overZip(inMemory, readWhole)},
		growthCase{"sources/parts of a zip entry", 2000, oneEntry, "a.zip", overZip(inMemory, readInParts)},
		growthCase{"sources/entries of a served pack", 2000, entries, "a.zip", overZip(onServer(false), readWhole)},
		growthCase{"sources/parts of a served entry", 2000, oneEntry, "a.zip", overZip(onServer(false), readInParts)},
		growthCase{"sources/entries of a kept pack", 200, entries, "a.zip", overZip(onServer(true), readWhole)},
	)
}

func zipOf(entries, size int) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	for i := range entries {
		entry, _ := w.CreateHeader(&zip.FileHeader{Name: fmt.Sprintf("%04d/%06d.bin", i/100, i)}) // a builder takes everything
		_, _ = entry.Write(make([]byte, size))
	}
	_ = w.Close()
	return out.String()
}

// An opener makes a source of a zip's bytes, and has use read it.
type opener func(data []byte, use func(datasource.Connection) error) error

func inMemory(data []byte, use func(datasource.Connection) error) error {
	z, err := datasource.NewZip(bytes.NewReader(data), int64(len(data)), nil)
	if err != nil {
		return err
	}
	return errors.Join(use(z), z.Close())
}

// A packHost answers every request with its bytes, and needs no network.
type packHost []byte

func (h packHost) RoundTrip(r *http.Request) (*http.Response, error) {
	w := httptest.NewRecorder()
	w.Header().Set("ETag", `"1"`)
	http.ServeContent(w, r, "a.zip", time.Time{}, bytes.NewReader(h))
	return w.Result(), nil
}

func onServer(keep bool) opener {
	return func(data []byte, use func(datasource.Connection) error) (err error) {
		opts := httpsource.Options{Client: &http.Client{Transport: packHost(data)}}
		if keep {
			if opts.CacheDir, err = os.MkdirTemp("", "larder-growth-"); err != nil {
				return err
			}
			defer os.RemoveAll(opts.CacheDir)
		}
		c, err := httpsource.Open("http://assets.test/a.zip", &opts)
		if err != nil {
			return err
		}
		return errors.Join(use(c), c.Close())
	}
}

func readWhole(ctx context.Context, c datasource.Connection, name string) error {
	_, err := datasource.ReadFile(ctx, c, name, datasource.ReadOptions{})
	return err
}

func readInParts(ctx context.Context, c datasource.Connection, name string) error {
	parts, err := datasource.OpenParts(ctx, c, name)
	if err != nil {
		return err
	}
	defer parts.Close()
	_, err = io.Copy(io.Discard, io.NewSectionReader(parts, 0, parts.Size()))
	return err
}

// overZip is a loader that takes its file for a source, and reads every file of that.
func overZip(open opener, read func(context.Context, datasource.Connection, string) error) loader {
	type visited struct{}
	visit := func(c *assets.LoadContext) (visited, error) {
		data, err := c.Bytes()
		if err != nil {
			return visited{}, err
		}
		return visited{}, open(data, func(src datasource.Connection) error {
			return datasource.Walk(c.Context(), src, ".", func(name string, e datasource.Entry) error {
				if e.IsDir {
					return nil
				}
				return read(c.Context(), src, name)
			})
		})
	}
	return as[visited](assets.Module{OnLoad: func(m *assets.Manager) error {
		return assets.Register(m, assets.Loader[visited]{Load: visit})
	}})
}
