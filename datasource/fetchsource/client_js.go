package fetchsource

import (
	"context"
	"maps"
	"net/url"
	"strings"
	"syscall/js"

	"github.com/larder-go/larder/datasource/internal/browser"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/web"
)

type client struct{ header remote.Header }

func newClient(header map[string][]string) web.Client {
	c := client{remote.Header{}}
	for name, values := range header {
		c.header[strings.ToLower(name)] = strings.Join(values, ", ")
	}
	return c
}

func (c client) Send(ctx context.Context, method, target string, extra remote.Header) (*remote.Response, error) {
	header := maps.Clone(c.header)
	maps.Copy(header, extra)
	resp, err := browser.Fetch(ctx, method, target, header)
	if err != nil {
		return nil, remote.Temporary(err)
	}
	return resp, nil
}

func (client) Close() {}

// absolute resolves a location against the page's. What it cannot, Open refuses.
func absolute(location string) string {
	page := js.Global().Get("location")
	if !page.Truthy() {
		return location
	}
	base, err := url.Parse(page.Get("href").String())
	if err != nil {
		return location
	}
	base.Fragment = ""
	resolved, err := base.Parse(location)
	if err != nil {
		return location
	}
	return resolved.String()
}
