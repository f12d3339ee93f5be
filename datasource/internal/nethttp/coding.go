package nethttp

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"strings"

	"github.com/larder-go/larder/datasource/internal/remote"
)

func codings(header http.Header) []string {
	return remote.Codings(strings.Join(header.Values("Content-Encoding"), ","))
}

// PlainSize returns a response's size if that is also the file's, or else -1.
func PlainSize(size int64, header http.Header) int64 {
	if codings(header) != nil {
		return -1
	}
	return size
}

// Decode returns the file in a response's body, or closes the body and fails.
// net/http undoes only a gzip that it asked for by itself, and a store sends an
// object as it was uploaded, whatever was asked for.
func Decode(body io.ReadCloser, header http.Header) (io.ReadCloser, error) {
	used := strings.Join(codings(header), ", ")
	if used == "" || runtime.GOOS == "js" { // fetch has decoded it
		return body, nil
	}
	if used != "gzip" {
		body.Close()
		return nil, fmt.Errorf("the server sent it with Content-Encoding %s; store it plain or with gzip: %w", used, errors.ErrUnsupported)
	}
	return &gzipBody{ReadCloser: body}, nil
}

// A gzipBody waits for nothing before its first Read, where stalls and cuts are handled.
type gzipBody struct {
	io.ReadCloser
	plain *gzip.Reader
	err   error
}

func (b *gzipBody) Read(p []byte) (int, error) {
	if b.plain == nil && b.err == nil {
		b.plain, b.err = gzip.NewReader(b.ReadCloser)
	}
	if b.err != nil {
		return 0, b.err
	}
	return b.plain.Read(p)
}
