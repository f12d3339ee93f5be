// Package browser makes requests with the Fetch API, and without net/http.
package browser

import (
	"context"
	"errors"
	"io"
	"net/url"
	"strconv"
	"syscall/js"

	"github.com/larder-go/larder/datasource/internal/promise"
	"github.com/larder-go/larder/datasource/internal/remote"
)

var errFetch = errors.New("fetch failed: the server is unreachable, or does not allow this origin")

// Fetch makes a request that has no body. Cancelling ctx also ends the response's body.
func Fetch(ctx context.Context, method, target string, header remote.Header) (*remote.Response, error) {
	if js.Global().Get("fetch").IsUndefined() {
		return nil, errors.New("this JavaScript host has no fetch")
	}
	final, err := url.Parse(target)
	if err != nil {
		return nil, remote.ErrMalformedQuery
	}
	controller := js.Global().Get("AbortController").New()
	body := &fetchBody{ctx: ctx}
	var ended context.Context
	ended, body.abort = context.WithCancel(ctx)
	context.AfterFunc(ended, func() { controller.Call("abort") })
	result, err := body.await(js.Global(), "fetch", target, map[string]any{
		"method": method, "headers": headersToSend(header), "cache": cacheMode(header), "signal": controller.Get("signal"),
	})
	if err != nil {
		body.abort()
		return nil, err
	}
	if stream := result.Get("body"); stream.Truthy() {
		body.reader = stream.Call("getReader")
	}
	resp := &remote.Response{StatusCode: result.Get("status").Int(), Header: remote.Header{}, ContentLength: -1, Body: body, URL: final}
	pairs := js.Global().Get("Array").Call("from", result.Get("headers"))
	for i := range pairs.Length() {
		resp.Header[pairs.Index(i).Index(0).String()] = pairs.Index(i).Index(1).String()
	}
	if size, err := strconv.ParseInt(resp.Header["content-length"], 10, 64); err == nil && resp.Header["content-encoding"] == "" {
		resp.ContentLength = size
	}
	if moved, err := url.Parse(result.Get("url").String()); err == nil && result.Get("redirected").Bool() {
		resp.URL = moved
	}
	return resp, nil
}

// headersToSend leaves out the conditions, which would need a CORS preflight that few
// static servers answer. The browser makes a request conditional by itself, and the
// caller compares validators. An authorized request needs a preflight anyway, and its
// signature may cover them.
func headersToSend(header remote.Header) (pairs []any) {
	for name, value := range header {
		isCondition := name == "if-none-match" || name == "if-modified-since" || name == "if-range" || name == "cache-control"
		if !isCondition || header["authorization"] != "" {
			pairs = append(pairs, []any{name, value})
		}
	}
	return pairs
}

func cacheMode(header remote.Header) string {
	switch {
	case header["range"] != "" || header["accept"] == "text/event-stream":
		return "no-store" // or each request for the URL would wait for the one before to let go of its cache entry
	case header["cache-control"] == "no-cache":
		return "reload"
	}
	return "no-cache"
}

type fetchBody struct {
	ctx    context.Context
	abort  context.CancelFunc // settles whatever is awaited
	reader js.Value           // undefined when there is no more to read
	chunk  js.Value           // a Uint8Array, of which left bytes are unread
	left   int
}

func (b *fetchBody) await(object js.Value, method string, args ...any) (js.Value, error) {
	result, err := promise.Call(object, method, args...)
	if b.ctx.Err() != nil {
		return result, b.ctx.Err()
	} else if err != nil {
		return result, errFetch // the browser says no more
	}
	return result, nil
}

func (b *fetchBody) Read(p []byte) (int, error) {
	for b.left == 0 {
		if b.reader.IsUndefined() {
			return 0, io.EOF
		}
		result, err := b.await(b.reader, "read")
		if err != nil {
			return 0, err
		}
		if result.Get("done").Bool() {
			b.reader = js.Undefined()
			continue
		}
		b.chunk = result.Get("value")
		b.left = b.chunk.Length()
	}
	n := js.CopyBytesToGo(p, b.chunk.Call("subarray", b.chunk.Length()-b.left))
	b.left -= n
	return n, nil
}

func (b *fetchBody) Close() error {
	b.abort()
	return nil
}
