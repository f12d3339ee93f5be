package nethttp

import (
	"net/http"
	"strings"

	"github.com/larder-go/larder/datasource/internal/browser"
	"github.com/larder-go/larder/datasource/internal/remote"
)

// NewTransport returns a transport on the Fetch API, for requests without a
// body. The standard one lets the browser answer from its cache unasked, and
// ignores the context once a body has begun.
func NewTransport() http.RoundTripper { return fetchTransport{} }

type fetchTransport struct{}

func (fetchTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	header := remote.Header{}
	for name, values := range req.Header {
		header[strings.ToLower(name)] = strings.Join(values, ", ")
	}
	got, err := browser.Fetch(req.Context(), req.Method, req.URL.String(), header)
	if err != nil {
		return nil, err
	}
	resp := &http.Response{StatusCode: got.StatusCode, Header: http.Header{}, ContentLength: got.ContentLength, Body: got.Body, Request: req.Clone(req.Context())}
	resp.Request.URL = got.URL
	for name, value := range got.Header {
		resp.Header.Set(name, value)
	}
	return resp, nil
}
