package assets

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/datasource"
)

// A LoadContext is a loader's view of the asset that it is loading. It is valid
// until the loader returns, and safe for use by goroutines that the loader starts.
type LoadContext struct {
	t  *driver.Attempt
	in *driver.StandIn // set under Convert and Decode
}

// Context returns a context that is cancelled when nothing wants the asset any
// more, and when the loader returns.
func (c *LoadContext) Context() context.Context { return c.t.Context() }

// Path returns the asset's cleaned path, from the source's root.
func (c *LoadContext) Path() string { return c.t.Path() }

// Bytes returns the asset's file. The slice may be kept, but never changed.
func (c *LoadContext) Bytes() ([]byte, error) { return c.bytes(false) }

// BorrowBytes is Bytes for a loader that keeps no part of the slice once it has
// returned. The memory is then reused, which spares the garbage collector.
func (c *LoadContext) BorrowBytes() ([]byte, error) { return c.bytes(true) }

// asset returns the asset as this loader sees it.
func (c *LoadContext) asset() driver.StandIn {
	if c.in != nil {
		return *c.in
	}
	return driver.StandIn{Name: c.Path(), Params: c.t.Params()}
}

func (c *LoadContext) bytes(borrow bool) ([]byte, error) {
	if data := c.asset().Data; data != nil {
		return *data, nil
	}
	return c.t.Files().Own(borrow)
}

// Open streams the asset's file. It is closed when the loader returns, if not before.
// [Options].MaxFileSize bounds what is read, not the file, in a reload too. If a
// writer was at work meanwhile, the result of a reload is dropped and the loader runs again.
func (c *LoadContext) Open() (io.ReadCloser, error) {
	if data := c.asset().Data; data != nil {
		return io.NopCloser(bytes.NewReader(*data)), nil
	}
	return c.t.Files().Open()
}

// ReaderAt opens the asset's file for reading parts of it, and returns its size.
// The reader is safe for concurrent use, and valid until the loader returns.
// [Options].MaxFileSize bounds the sum of what is read, not the file.
//
// All that a load reads of its file, with Bytes and Open too, is of one version.
// If the file changes meanwhile, reads may fail with [datasource.ErrChanged]; the
// result is dropped whatever the loader returns, and the loader runs again. A change
// that leaves the size and the parts that were read as they were makes no new version.
//
// Where the source is no [datasource.PartOpener], or cannot give parts of this file,
// the whole file is read, within MaxFileSize. So it is for a loader that uses the
// decoded cache or ShareByContent, which do not apply to a larger file.
func (c *LoadContext) ReaderAt() (r io.ReaderAt, size int64, err error) {
	if data := c.asset().Data; data != nil {
		return bytes.NewReader(*data), int64(len(*data)), nil
	}
	return c.t.Files().ReaderAt()
}

// ReadFile returns a side file, which may be kept but never changed. The asset
// is rebuilt when the file changes, also when it is missing now and appears.
// See [LoadContext.Resolve] for what path means.
func (c *LoadContext) ReadFile(path string) ([]byte, error) {
	name, err := c.Resolve(path)
	if err != nil {
		return nil, fmt.Errorf("read %q: %w", path, err)
	}
	return c.t.Files().Side(name)
}

// Resolve returns the path from the source's root that a reference means. A
// reference is relative to the asset's folder, or with a leading "/" to the
// root. One that leaves the source, or is an operating-system path, is refused.
func (c *LoadContext) Resolve(reference string) (string, error) {
	slashed := strings.ReplaceAll(reference, `\`, "/")
	if rooted, ok := strings.CutPrefix(slashed, "/"); ok {
		return datasource.CleanPath(rooted)
	}
	if hasDrive := len(slashed) >= 2 && slashed[1] == ':'; hasDrive || slashed == "" {
		if _, err := datasource.CleanPath(slashed); err != nil {
			return "", err
		}
	}
	return datasource.CleanPath(path.Dir(c.Path()) + "/" + slashed)
}

// Warn logs something that is amiss but does not fail the load, with the
// asset's path and type. args are as for [log/slog.Logger.Warn].
func (c *LoadContext) Warn(msg string, args ...any) { c.t.Warn(msg, args...) }

// OnMain runs f, for a GPU upload or the like, and returns its error. With
// FrameSync it runs inside [Manager.Update] or [Manager.WaitOnMain], and the
// loader's worker goes to others meanwhile; if the load is cancelled first, f
// does not run. Without FrameSync there is no main goroutine, and f runs here.
//
// [Options].MaxUploads bounds how many loads wait here. If f panics or calls
// runtime.Goexit, the load fails.
func (c *LoadContext) OnMain(f func() error) error { return c.t.OnMain(f) }

// Parallel calls part for each i from 0 to n-1, on this goroutine and on workers that
// are idle, so that one large file can use several cores. Parts begin in order and may
// run at the same time; a borrowed worker goes back between two parts if a load needs it.
//
// Once a part has failed or the load is cancelled, no more begin. Parallel returns when
// none is running, with the error of the lowest i. A part that panics fails the load.
func (c *LoadContext) Parallel(n int, part func(i int) error) error { return c.t.Parallel(n, part) }

// SkipCache keeps this load's value out of the decoded-asset cache, for a file that
// is about as quick to decode as its entry would be to read. Under [Convert] and
// [Decode] it applies to the inner value alone.
func (c *LoadContext) SkipCache() { c.t.SkipCache(c.in) }

// Params returns the parameters given by [With], or the zero value if none of type P were.
func Params[P comparable](c *LoadContext) P {
	given := c.asset().Params
	params, ok := given.(P)
	if ok {
		c.t.Heed(given)
	}
	return params
}
