package web

import (
	"context"
	"errors"
	"runtime"
	"strings"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
)

func (s *server) GetRange(ctx context.Context, name string, r remote.Range) (remote.Part, error) {
	size := int64(-1)
	if r.Offset < 0 && runtime.GOOS == "js" {
		var err error
		if size, err = s.measure(ctx, name, r.Known); err != nil {
			return remote.Part{}, err
		} else if size > 0 {
			r.Offset, r.Length = max(size-r.Length, 0), min(size, r.Length)
		}
	}
	resp, err := s.fetch(ctx, methodGet, name, rangeHeader(r))
	if same, ok := errors.AsType[notModified](err); ok && !strings.HasPrefix(r.Known, same.place+" ") {
		r.Known = ""
		resp, err = s.fetch(ctx, methodGet, name, rangeHeader(r))
	}
	if err == nil && resp.StatusCode == remote.StatusPartialContent && remote.IsEncoded(resp.Header) {
		resp.Body.Close() // a range of the compressed bytes is of no use
		err = errNoRange
	}
	if errors.Is(err, errNoRange) {
		resp, err = s.fetch(ctx, methodGet, name, nil)
	}
	if err != nil {
		return remote.Part{}, err
	}
	part := remote.Part{
		Body: resp.Body, Whole: remote.IsWhole(resp.StatusCode), Total: resp.ContentLength, Tag: versionOf(resp),
		Unsettled: !speaksWire(resp) && remote.IsUnsettled(resp.Header), NoStore: remote.FreshnessOf(resp.Header).NoStore,
	}
	switch contentRange := resp.Header["content-range"]; {
	case r.Known != "" && part.Tag == r.Known:
		err = datasource.ErrNotModified
	case part.Whole:
	case contentRange == "" && r.Offset >= 0 && runtime.GOOS == "js": // a page sees it only if another origin exposes it
		part.Offset, part.Total = r.Offset, size
	default:
		err = part.Place(contentRange)
	}
	if err != nil {
		resp.Body.Close()
	}
	return part, err
}

// measure returns a file's size, or -1 if HEAD cannot tell. A page cannot ask another
// origin for the end of a file without a CORS preflight, which few static hosts answer.
func (s *server) measure(ctx context.Context, name, known string) (int64, error) {
	// With a range, the browser asks for no compression, which would hide the size.
	resp, err := s.fetch(ctx, methodHead, name, remote.Header{"range": "bytes=0-"})
	if remote.IsOutOfReach(err) {
		return 0, err
	} else if err != nil {
		return -1, nil
	}
	resp.Body.Close()
	if known != "" && versionOf(resp) == known {
		return 0, datasource.ErrNotModified
	}
	return resp.ContentLength, nil
}

// versionOf is tagOf for ranges. It keeps a validator that is not settled, which is
// better than none for telling two versions apart.
func versionOf(resp *remote.Response) string {
	if validator := rawValidatorOf(resp); validator != "" {
		return placeOf(resp) + " " + validator
	}
	return ""
}

func rangeHeader(r remote.Range) remote.Header {
	header := remote.Header{}
	// If-Modified-Since would miss an older file that was put back, so a date is compared here.
	if _, etag, _ := strings.Cut(r.Known, " "); etag != "" && !strings.HasPrefix(etag, datePrefix) {
		header["if-none-match"] = etag
	}
	if r.Length == 0 {
		return header
	}
	header["range"] = r.Field()
	if _, validator, _ := strings.Cut(r.Of, " "); validator != "" && !strings.HasPrefix(validator, "W/") { // RFC 9110, 13.1.5
		header["if-range"] = strings.TrimPrefix(validator, datePrefix)
	}
	return header
}
