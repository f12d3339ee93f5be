package remote

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/larder-go/larder/datasource"
)

// A Header holds HTTP fields under their lower-case names.
type Header map[string]string

// A Response is an answer in HTTP, however it was fetched.
type Response struct {
	StatusCode    int
	Header        Header
	URL           *url.URL // after redirects
	Body          io.ReadCloser
	ContentLength int64 // -1 if unknown
}

// ErrMalformedQuery stands in for a parser's error, which would quote the URL.
var ErrMalformedQuery = errors.New("the location's query holds characters that a URL cannot")

// The statuses that have a meaning of their own to a source.
const (
	StatusOK                  = 200
	StatusNonAuthoritative    = 203
	StatusPartialContent      = 206
	StatusNotModified         = 304
	StatusBadRequest          = 400
	StatusUnauthorized        = 401
	StatusForbidden           = 403
	StatusNotFound            = 404
	StatusMethodNotAllowed    = 405
	StatusRequestTimeout      = 408
	StatusConflict            = 409
	StatusGone                = 410
	StatusRangeNotSatisfiable = 416
	StatusTooManyRequests     = 429
	StatusNotImplemented      = 501
	StatusServiceUnavailable  = 503
)

var statusTexts = map[int]string{
	204: " No Content", 206: " Partial Content", 301: " Moved Permanently", 400: " Bad Request", 401: " Unauthorized",
	403: " Forbidden", 404: " Not Found", 405: " Method Not Allowed", 408: " Request Timeout", 410: " Gone",
	416: " Range Not Satisfiable", 429: " Too Many Requests", 500: " Internal Server Error", 501: " Not Implemented",
	502: " Bad Gateway", 503: " Service Unavailable", 504: " Gateway Timeout",
}

// IsWhole reports whether a status announces a whole file.
func IsWhole(status int) bool { return status == StatusOK || status == StatusNonAuthoritative }

// StatusError gives an HTTP status that is not a success its meaning. detail may be empty.
func StatusError(status int, header Header, detail string) error {
	err := fmt.Errorf("the server answered %d%s%s", status, statusTexts[status], detail)
	switch status {
	case StatusNotModified:
		return NotModified{FreshnessOf(header)}
	case StatusNotFound, StatusGone:
		return fmt.Errorf("%w: %w", fs.ErrNotExist, err)
	case StatusUnauthorized, StatusForbidden:
		return fmt.Errorf("%w: %w", fs.ErrPermission, err)
	}
	if IsTemporaryStatus(status) {
		return &temporary{cause: err, after: retryAfter(header), busy: status == StatusTooManyRequests || status == StatusServiceUnavailable}
	}
	return err
}

// ForbiddenError is StatusError for a 403, which some hosts send for a missing file.
func ForbiddenError(meansMissing bool, detail string) error {
	if meansMissing {
		return fmt.Errorf("%w: the server answered 403 Forbidden%s, which ForbiddenMissing takes for a missing file", fs.ErrNotExist, detail)
	}
	return StatusError(StatusForbidden, nil, detail+"; if this host says that of missing files, set ForbiddenMissing or add #missing=403 to the location")
}

// IsTemporaryStatus reports whether a request that got this status is worth repeating.
func IsTemporaryStatus(status int) bool {
	return status == StatusRequestTimeout || status == StatusTooManyRequests || status >= 500 && status != StatusNotImplemented
}

// NotModified is datasource.ErrNotModified with what the answer says about caching.
type NotModified struct{ Freshness Freshness }

func (NotModified) Error() string { return datasource.ErrNotModified.Error() }
func (NotModified) Unwrap() error { return datasource.ErrNotModified }

// ParseTime reads a date in any of HTTP's three forms.
func ParseTime(text string) (when time.Time, err error) {
	for _, layout := range []string{"Mon, 02 Jan 2006 15:04:05 GMT", time.RFC850, time.ANSIC} {
		if when, err = time.Parse(layout, text); err == nil {
			break
		}
	}
	return when, err
}

// ServerTime returns the server's clock as of a response, or else ours.
func ServerTime(header Header) time.Time {
	if now, err := ParseTime(header["date"]); err == nil {
		return now
	}
	return time.Now()
}

// IsUnsettled reports that a file was written so lately that its validators cannot be
// trusted. A modification time counts whole seconds, and so do the ETags that many
// servers make from it: until the second is well over, another write can get the same ones.
func IsUnsettled(header Header) bool {
	when, err := ParseTime(header["last-modified"])
	return err == nil && ServerTime(header).Sub(when).Abs() < 2*time.Second
}

// IsEncoded reports whether a response declares a compression. Like a browser, it
// ignores other words there, such as the "utf-8" that some uploaders put.
func IsEncoded(header Header) bool { return Codings(header["content-encoding"]) != nil }

// Codings returns the compressions in the value of Content-Encoding.
func Codings(value string) (known []string) {
	for word := range strings.SplitSeq(value, ",") {
		switch word = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(word)), "x-"); word {
		case "gzip", "br", "zstd", "deflate", "compress":
			known = append(known, word)
		}
	}
	return known
}

// parseSeconds reads a count of seconds. One too large to hold counts as 136 years.
func parseSeconds(text string) (time.Duration, bool) {
	seconds, err := strconv.ParseUint(text, 10, 32)
	return time.Duration(seconds) * time.Second, err == nil || errors.Is(err, strconv.ErrRange)
}

func retryAfter(header Header) time.Duration {
	if wait, ok := parseSeconds(header["retry-after"]); ok {
		return wait
	}
	if when, err := ParseTime(header["retry-after"]); err == nil {
		return max(when.Sub(ServerTime(header)), 0)
	}
	return 0
}
