// Package httpsource reads assets from any static web server or CDN. Importing
// it registers the schemes http and https with [datasource.Connect]:
//
//	https://cdn.example.com/game
//	https://user:password@example.com/game?token=abc
//	https://example.com/game#poll=2s&missing=403
//	https://example.com/game.zip#cache=downloads
//
// A query is sent with every request. In the fragment, poll, cache, missing=403 and
// pack set [Options.Poll], [Options.CacheDir], [Options.ForbiddenMissing] and [Options.Pack].
//
// A path that ends with ".zip" is a pack, whose directory and entries are read by range
// requests. It is a [datasource.Sizer] and a [datasource.Downloader], and lists on any server.
//
// For loose files, listings and live reload come by themselves when the server is package
// serve's handler. Any other server cannot list, and reloads only by polling.
//
// Status 404 and 410 are [io/fs.ErrNotExist], as is an HTML page sent in place
// of a file of another type; 401 and 403 are [io/fs.ErrPermission]. Status 408,
// 429 and 5xx, lost connections and cut-off bodies are retried, and end as
// [datasource.ErrTryAgain]. Errors, logs and String never show the user,
// password, query or headers.
//
// In a browser, requests go through fetch. A server on another origin must
// allow the page's. Package fetchsource does the same without linking net/http.
package httpsource

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/nethttp"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/web"
)

// Options are the settings of [Open]. Nil and the zero value are good defaults.
type Options struct {
	// Client sends the requests. Its Timeout does not apply to the stream of changes.
	Client *http.Client
	// Header is sent with every request, but not along a redirect to another host.
	Header http.Header
	// Poll, if positive, is the pause between rounds of conditional requests
	// for the watched files, on a server that has no stream of changes.
	Poll time.Duration
	// Retries is how often a temporary failure is tried again; default 4,
	// negative for never. A Retry-After of up to 30 seconds is obeyed; a longer
	// one fails the read at once.
	Retries int
	// StallTimeout is how long the server may stay silent, before or within a
	// body; default 15 seconds, negative for ever. A stall is retried once.
	StallTimeout time.Duration
	// CacheBytes bounds the [datasource.Cache] in front of the server; default
	// 64 MiB, negative for no cache. For a pack it bounds the downloaded
	// entries that are held in memory, and is at least 16 MiB.
	CacheBytes int64
	// CacheDir is a folder in which downloads are kept between runs, and used while the
	// server is out of reach. Processes may share it. In a browser it is a name in the page's storage.
	CacheDir string
	// CacheDirBytes bounds what is kept there; default 4 GiB.
	CacheDirBytes int64
	// ForbiddenMissing says that the host answers 403 for a missing file.
	ForbiddenMissing bool
	// Pack says that the location is a zip, though its path does not end with ".zip".
	Pack bool
	// Logger receives the warnings about CacheDir: that it stands in for the server, or cannot
	// be written. The default is that of the first watch, which is a reloading manager's.
	Logger *slog.Logger
}

func init() {
	connect := func(_ context.Context, location *url.URL) (datasource.Connection, error) {
		return Open(location.String(), nil)
	}
	datasource.RegisterScheme("http", connect)
	datasource.RegisterScheme("https", connect)
}

// Open returns the files below a URL, or in the pack at it. It sends no request, so a
// server that is down shows only in the reads. The connection is [datasource.Watchable].
func Open(location string, opts *Options) (datasource.Connection, error) {
	var o Options
	if opts != nil {
		o = *opts
	}
	c, err := web.Open(location, web.Options{
		Header: o.Header, ForbiddenMissing: o.ForbiddenMissing, Pack: o.Pack,
		Options: remote.Options{
			Poll: o.Poll, Retries: o.Retries, StallTimeout: o.StallTimeout, CacheBytes: o.CacheBytes,
			CacheDir: o.CacheDir, CacheDirBytes: o.CacheDirBytes, Logger: o.Logger,
		},
	}, func(header map[string][]string) web.Client { return nethttp.NewClient(o.Client, header) })
	if err != nil {
		return nil, fmt.Errorf("httpsource: %w", err)
	}
	return c, nil
}
