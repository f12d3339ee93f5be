package web

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/wire"
)

var (
	errIndexPage  = fmt.Errorf("%w: the server answered with an HTML page, probably its index page, in place of the file", fs.ErrNotExist)
	errCannotList = fmt.Errorf("%w: a plain web server cannot list folders; name each file, or serve a pack, or use larder serve", errors.ErrUnsupported)
)

func (s *server) Get(ctx context.Context, name, known string) (remote.Object, error) {
	place, validator, _ := strings.Cut(known, " ")
	header := conditionFor(validator)
	// A cache on the way, such as the browser's, would trust what validatorOf did not.
	_, distrust := s.unsettled.Load(name)
	// If-Modified-Since asks only whether the file is newer, and one that was put
	// back from a backup is older. So it is left to servers that refuse HEAD.
	if date, dated := strings.CutPrefix(validator, datePrefix); dated && !distrust {
		if resp, err := s.fetch(ctx, methodHead, name, nil); err == nil {
			resp.Body.Close()
			if resp.Header["last-modified"] == date && placeOf(resp) == place {
				return remote.Object{}, notModifiedBy(resp)
			}
			distrust = true
		}
	}
	if distrust {
		header = remote.Header{"cache-control": "no-cache"}
	}
	resp, err := s.fetch(ctx, methodGet, name, header)
	if same, ok := errors.AsType[notModified](err); ok && same.place != place {
		resp, err = s.fetch(ctx, methodGet, name, nil)
	}
	if err != nil {
		return remote.Object{}, err
	}
	tag := tagOf(resp)
	if tag == "" && resp.Header["last-modified"] != "" {
		s.unsettled.Store(name, struct{}{})
	} else {
		s.unsettled.Delete(name)
	}
	return remote.Object{Body: resp.Body, Size: resp.ContentLength, Tag: tag, Freshness: remote.FreshnessOf(resp.Header)}, nil
}

func (s *server) Stat(ctx context.Context, name string) (datasource.Info, error) {
	if name == "." {
		return datasource.Info{IsDir: true}, nil
	}
	resp, err := s.fetch(ctx, methodHead, name, nil)
	if errors.Is(err, errNeedsGet) {
		resp, err = s.fetch(ctx, methodGet, name, nil)
	}
	switch {
	case errors.Is(err, errFolder):
		return datasource.Info{IsDir: true}, nil
	case err != nil:
		return datasource.Info{}, err
	}
	resp.Body.Close()
	modified, _ := remote.ParseTime(resp.Header["last-modified"])
	return datasource.Info{Size: resp.ContentLength, ModTime: modified}, nil
}

var (
	errFolder   = fmt.Errorf("%w: it is a folder", datasource.ErrNotFile)
	errNeedsGet = errors.New("HEAD cannot tell")
	errNoRange  = errors.New("the server will not send that range")
)

// fetch returns a response that really is the named file.
func (s *server) fetch(ctx context.Context, method, name string, header remote.Header) (*remote.Response, error) {
	resp, err := s.send(ctx, method, s.fileURL(name), header)
	if err != nil {
		return nil, err
	}
	status, isHead := resp.StatusCode, method == methodHead
	switch {
	case strings.HasSuffix(resp.URL.Path, "/"+path.Base(name)+"/"):
		err = errFolder // servers redirect a folder to its name with a slash
	case status == remote.StatusConflict && speaksWire(resp):
		err = datasource.ErrNotFile
	case isHead && (status == remote.StatusMethodNotAllowed || status == remote.StatusNotImplemented):
		err = errNeedsGet
	case status == remote.StatusNotModified && header["if-none-match"]+header["if-modified-since"] == "":
		err = errors.New("the server answered 304 Not Modified to a request with no condition")
	case status == remote.StatusNotModified:
		err = notModifiedBy(resp)
	case status == remote.StatusForbidden:
		err = remote.ForbiddenError(s.forbiddenMissing, "")
	case header["range"] != "" && (status == remote.StatusRangeNotSatisfiable || status == remote.StatusBadRequest || status == remote.StatusNotImplemented):
		err = errNoRange
	case !remote.IsWhole(status) && (status != remote.StatusPartialContent || header["range"] == ""):
		err = remote.StatusError(status, resp.Header, "")
	case mayBeIndexPage(resp, name) && isHead:
		err = errNeedsGet
	case mayBeIndexPage(resp, name):
		err = refuseHTML(resp)
	}
	if err != nil {
		discard(resp)
		return nil, err
	}
	return resp, nil
}

var htmlExtensions = []string{".html", ".htm", ".xhtml", ".shtml", ".tmpl", ".gohtml"}

func mayBeIndexPage(resp *remote.Response, name string) bool {
	return !speaksWire(resp) && hasType(resp, "text/html") && !slices.Contains(htmlExtensions, strings.ToLower(path.Ext(name)))
}

func hasType(resp *remote.Response, mediaType string) bool {
	return strings.HasPrefix(strings.ToLower(resp.Header["content-type"]), mediaType)
}

// refuseHTML looks at the body too, because some servers call every unknown type HTML.
func refuseHTML(resp *remote.Response) error {
	body := bufio.NewReader(resp.Body)
	start, err := body.Peek(1024)
	if err != nil && err != io.EOF {
		return remote.Temporary(err)
	}
	start = bytes.ToLower(bytes.TrimLeft(start, "\ufeff \t\r\n"))
	for _, mark := range []string{"<!doctype html", "<html", "<head>", "<body"} {
		if bytes.HasPrefix(start, []byte("<")) && bytes.Contains(start, []byte(mark)) {
			return errIndexPage
		}
	}
	resp.Body = struct {
		io.Reader
		io.Closer
	}{body, resp.Body}
	return nil
}

func (s *server) List(ctx context.Context, dir string) ([]datasource.Entry, error) {
	if s.answered.Load() && !s.isLive() {
		return nil, errCannotList
	}
	resp, err := s.send(ctx, methodGet, s.folderURL(dir, wire.ListQuery), nil)
	if err != nil {
		return nil, err
	}
	defer discard(resp)
	switch status := resp.StatusCode; {
	case !speaksWire(resp) && !remote.IsTemporaryStatus(status) && status != remote.StatusUnauthorized:
		return nil, errCannotList
	case status != remote.StatusOK:
		return nil, remote.StatusError(status, resp.Header, "")
	}
	var body bytes.Buffer
	for body.Len() <= wire.MaxListing {
		remote.Progress(ctx)
		if _, err := io.CopyN(&body, resp.Body, 16<<10); errors.Is(err, io.EOF) {
			return parseListing(body.Bytes())
		} else if err != nil {
			return nil, remote.Temporary(err)
		}
	}
	return nil, fmt.Errorf("%w: the limit for a listing is %d bytes", datasource.ErrTooLarge, wire.MaxListing)
}

func parseListing(data []byte) ([]datasource.Entry, error) {
	var listing wire.Listing
	if err := json.Unmarshal(data, &listing); err != nil {
		return nil, fmt.Errorf("the server's listing is malformed: %w", err)
	}
	entries := make([]datasource.Entry, 0, len(listing.Entries))
	for _, e := range listing.Entries {
		if e.Name == "" || e.Name == "." || e.Name == ".." || strings.ContainsAny(e.Name, "/\\\x00") {
			return nil, fmt.Errorf("the server's listing is malformed: it holds the name %q", e.Name)
		}
		entries = append(entries, datasource.Entry(e))
	}
	slices.SortFunc(entries, func(a, b datasource.Entry) int { return strings.Compare(a.Name, b.Name) })
	return entries, nil
}
