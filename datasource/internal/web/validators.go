package web

import (
	"strconv"
	"strings"

	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/zeebo/xxh3"
)

// tagOf returns a response's place and validator with a space between, or "".
func tagOf(resp *remote.Response) string {
	if validator := validatorOf(resp); validator != "" {
		return placeOf(resp) + " " + validator
	}
	return ""
}

// placeOf identifies where redirects led, since a validator says nothing of the
// file at another URL. The query is left out: a signed one differs each time.
func placeOf(resp *remote.Response) string {
	return strconv.FormatUint(xxh3.HashString(resp.URL.Host+resp.URL.Path), 16)
}

// notModified is a 304 from a place.
type notModified struct {
	place  string
	answer remote.NotModified
}

func (n notModified) Error() string { return n.answer.Error() }
func (n notModified) Unwrap() error { return n.answer }

func notModifiedBy(resp *remote.Response) error {
	return notModified{placeOf(resp), remote.NotModified{Freshness: remote.FreshnessOf(resp.Header)}}
}

// validatorOf returns a response's validators as one string, or "" if they cannot be trusted.
func validatorOf(resp *remote.Response) string {
	if !speaksWire(resp) && remote.IsUnsettled(resp.Header) { // the ETags of wire come from the content
		return ""
	}
	return rawValidatorOf(resp)
}

func rawValidatorOf(resp *remote.Response) string {
	etag, modified := resp.Header["etag"], resp.Header["last-modified"]
	if _, err := remote.ParseTime(modified); etag == "" && err == nil {
		return datePrefix + modified
	}
	return etag
}

// datePrefix cannot begin an ETag, since no header value holds a line break.
const datePrefix = "\n"

func conditionFor(validator string) remote.Header {
	if validator == "" {
		return nil
	}
	if date, ok := strings.CutPrefix(validator, datePrefix); ok {
		return remote.Header{"if-modified-since": date}
	}
	return remote.Header{"if-none-match": validator}
}
