package web

import (
	"context"
	"io"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/wire"
)

const methodGet, methodHead = "GET", "HEAD"

// A server is the remote.Backend for one base URL.
type server struct {
	client           Client
	base             string // escaped, without credentials, query or final slash
	query            string
	isFile           bool // the base is itself the one file
	poll             time.Duration
	forbiddenMissing bool

	// What the responses so far have shown.
	answered  atomic.Bool
	unsettled sync.Map        // names last read just after a write
	live      context.Context // ends when the server proves to speak package wire
	markLive  context.CancelFunc
}

func newServer(base *url.URL, o Options, client Client) *server {
	s := &server{
		client: client, poll: o.Poll, forbiddenMissing: o.ForbiddenMissing,
		base: base.Scheme + "://" + base.Host + strings.TrimRight(base.EscapedPath(), "/"), query: base.RawQuery,
	}
	s.live, s.markLive = context.WithCancel(context.Background())
	return s
}

func (s *server) Close() { s.client.Close() }

func (s *server) String() string { return s.base }

func (s *server) isLive() bool { return s.live.Err() != nil }

func (s *server) fileURL(name string) string {
	if s.isFile {
		return s.url("", "")
	}
	return s.url("/"+escape(name), "")
}

func (s *server) folderURL(dir, query string) string {
	if dir == "." {
		return s.url("/", query)
	}
	return s.url("/"+escape(dir)+"/", query)
}

func (s *server) url(path, query string) string {
	if query = strings.Trim(s.query+"&"+query, "&"); query != "" {
		return s.base + path + "?" + query
	}
	return s.base + path
}

// escape leaves only unreserved characters and slashes, since some servers
// read "+" as a space or cut a name at ";".
func escape(name string) string {
	return queryToPath.Replace(url.QueryEscape(name))
}

var queryToPath = strings.NewReplacer("+", "%20", "%2F", "/")

// send makes one request, and notes what kind of server answered.
func (s *server) send(ctx context.Context, method, target string, header remote.Header) (*remote.Response, error) {
	resp, err := s.client.Send(ctx, method, target, header)
	if err != nil {
		return nil, err
	}
	if speaksWire(resp) {
		s.markLive()
	}
	if !remote.IsTemporaryStatus(resp.StatusCode) {
		s.answered.Store(true)
	}
	return resp, nil
}

func speaksWire(resp *remote.Response) bool {
	return resp.Header[strings.ToLower(wire.Header)] == wire.Version
}

// discard reads a short body to its end, so that the connection can be used again.
func discard(resp *remote.Response) {
	const short = 16 << 10
	if resp.ContentLength >= 0 && resp.ContentLength <= short {
		_, _ = io.CopyN(io.Discard, resp.Body, short)
	}
	resp.Body.Close()
}
