// Package nethttp is all that the remote sources need of net/http, so that a
// program for the browser can do without it.
package nethttp

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"runtime"
	"slices"
	"strings"

	"github.com/larder-go/larder/datasource/internal/remote"
)

const maxRedirects = 10

var errRedirectLoop = errors.New("the server redirected more than 10 times")

// A Client sends the requests of one source. It is safe for concurrent use.
type Client struct {
	header     http.Header
	client     http.Client
	ownsClient bool
}

// NewClient returns a client that sends header with every request. theirs may be nil.
func NewClient(theirs *http.Client, header map[string][]string) *Client {
	c := &Client{header: http.Header{}}
	for name, values := range header {
		c.header[http.CanonicalHeaderKey(name)] = slices.Clone(values)
	}
	if theirs != nil {
		c.client = *theirs
	}
	if theirs == nil || theirs.Transport == nil && runtime.GOOS == "js" {
		c.client.Transport, c.ownsClient = NewTransport(), true
	}
	theirCheck := c.client.CheckRedirect
	c.client.CheckRedirect = func(req *http.Request, via []*http.Request) error {
		c.withholdCredentials(req, via[0].URL)
		if theirCheck != nil {
			return theirCheck(req, via)
		}
		if len(via) > maxRedirects {
			return errRedirectLoop
		}
		return nil
	}
	return c
}

// withholdCredentials goes further than net/http, which forwards headers that
// it does not know to be secret, and the query inside Referer.
func (c *Client) withholdCredentials(redirected *http.Request, origin *url.URL) {
	if c.header.Get("Referer") == "" {
		redirected.Header.Del("Referer")
	}
	if to := redirected.URL; to.Host != origin.Host || to.Scheme != origin.Scheme && to.Scheme != "https" {
		for name := range c.header {
			redirected.Header.Del(name)
		}
	}
}

// Close drops the idle connections, if they are this client's own.
func (c *Client) Close() {
	if c.ownsClient {
		c.client.CloseIdleConnections()
	}
}

// Send makes one request. The body of a whole file comes decoded.
func (c *Client) Send(ctx context.Context, method, target string, extra remote.Header) (*remote.Response, error) {
	req, err := http.NewRequestWithContext(ctx, method, target, nil)
	if err != nil {
		return nil, remote.ErrMalformedQuery
	}
	req.Header = c.header.Clone()
	for name, value := range extra {
		req.Header.Set(name, value)
	}
	if host := req.Header.Get("Host"); host != "" {
		req.Host = host
	}
	client := c.client
	if extra["accept"] == "text/event-stream" {
		client.Timeout = 0
	}
	resp, err := client.Do(req)
	if errors.Is(err, errRedirectLoop) {
		return nil, errRedirectLoop
	} else if err != nil {
		return nil, TransportError(err)
	}
	if runtime.GOOS == "js" && !c.ownsClient { // there, the standard transport's bodies ignore the context
		context.AfterFunc(ctx, func() { resp.Body.Close() })
	}
	got := &remote.Response{
		StatusCode: resp.StatusCode, Header: HeaderOf(resp.Header), URL: req.URL,
		Body: resp.Body, ContentLength: PlainSize(resp.ContentLength, resp.Header),
	}
	if resp.Request != nil { // a user's transport need not set it
		got.URL = resp.Request.URL
	}
	if method == http.MethodGet && remote.IsWhole(resp.StatusCode) {
		if got.Body, err = Decode(resp.Body, resp.Header); err != nil {
			return nil, err
		}
	}
	return got, nil
}

// HeaderOf converts a response's header.
func HeaderOf(header http.Header) remote.Header {
	converted := make(remote.Header, len(header))
	for name, values := range header {
		if name != "Cache-Control" && name != "Vary" && name != "Content-Encoding" { // the lists among those that we read
			values = values[:min(len(values), 1)]
		}
		converted[strings.ToLower(name)] = strings.Join(values, ", ")
	}
	return converted
}
