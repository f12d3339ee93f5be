package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strconv"
	"strings"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/keep"
)

// A Range asks for part of a file.
type Range struct {
	// Offset is -1 for the last Length bytes. A Length of 0 asks for the whole file.
	Offset, Length int64
	// Known, if it is still the file's tag, gives datasource.ErrNotModified.
	Known string
	// Of is the tag of the version that is wanted. The part may still be of another.
	Of string
	// Hurried says that the caller has something to fall back on, and so little patience.
	Hurried bool
}

// Field returns the value of the request's Range field.
func (r Range) Field() string {
	if r.Offset < 0 {
		return fmt.Sprintf("bytes=-%d", r.Length)
	}
	return fmt.Sprintf("bytes=%d-%d", r.Offset, r.Offset+r.Length-1)
}

// A Part is the answer to a Range.
type Part struct {
	Body io.ReadCloser
	// Whole says that the body is the whole file, whatever was asked for.
	Whole  bool
	Offset int64
	Total  int64 // the file's size, or -1
	Tag    string
	// Unsettled says that the next version may get the same tag.
	Unsettled bool
	NoStore   bool
}

var errContentRange = errors.New("the server's Content-Range is missing or malformed")

// Place sets a part's Offset and Total from the value of Content-Range.
func (p *Part) Place(contentRange string) error {
	span, total, _ := strings.Cut(strings.TrimPrefix(strings.ToLower(contentRange), "bytes "), "/")
	first, _, _ := strings.Cut(span, "-")
	offset, err := strconv.ParseUint(first, 10, 63)
	if err != nil {
		return errContentRange
	}
	p.Offset, p.Total = int64(offset), -1
	if size, err := strconv.ParseUint(total, 10, 63); err == nil && size >= offset {
		p.Total = int64(size)
	} else if total != "*" {
		return errContentRange
	}
	return nil
}

// A File is one file on a server, read in parts. It is safe for concurrent use.
type File struct {
	source *source
	name   string
}

// NewFile returns a backend's file of the given name. Closing it closes the backend.
func NewFile(backend Backend, name string, opts Options) *File {
	return &File{newSource(backend, opts), name}
}

// Read asks for a range and hands it to use. Both are repeated after a temporary
// failure, such as a cut-off body, each time with what want then returns.
func (f *File) Read(ctx context.Context, want func() Range, use func(Part) error) error {
	first := want()
	r := &request{what: first.Field(), hurried: first.Hurried}
	return f.source.repeat(ctx, r, func(a *attempt) error {
		part, err := f.source.backend.GetRange(a.ctx, f.name, want())
		if err != nil {
			return err
		}
		defer part.Body.Close()
		part.Body = a.guard(part.Body)
		err = use(part)
		if want() != first { // it got somewhere, so the next attempt is a first one
			first, r.failures, r.stalls = want(), 0, 0
		}
		return err
	})
}

// Watch starts a watch whose changes follow finds. It runs until its context ends.
func (f *File) Watch(opts datasource.WatchOptions, follow func(context.Context, *Watch, *slog.Logger)) (datasource.Watch, error) {
	return f.source.watch(opts, follow)
}

// ReportIf tells the watches of those of their names for which changed reports true.
func (f *File) ReportIf(changed func(name string, isDir bool) bool) {
	for _, w := range f.source.watching() {
		w.mu.Lock()
		for k := range w.names {
			if changed(k.name, k.dir) {
				w.markLocked(k)
			}
		}
		w.mu.Unlock()
	}
}

// Explain names an operation and a file in err, or in the reason why it was cut short.
func (f *File) Explain(ctx context.Context, op, name string, err error) error {
	return f.source.explain(ctx, op, name, err)
}

// Life returns a context that ends at Close.
func (f *File) Life() context.Context { return f.source.life }

// Shelf returns where the file's parts are kept between runs, or nil.
func (f *File) Shelf() *Shelf { return f.source.shelf }

// Key returns the key of something that belongs to this file.
func (f *File) Key(parts ...string) keep.Key { return f.source.keyOf(f.name, parts...) }

// Close ends the file's reads and watches.
func (f *File) Close() error { return f.source.Close() }
