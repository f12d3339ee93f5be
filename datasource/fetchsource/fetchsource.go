// Package fetchsource is package httpsource for a web build that should stay small:
// in a browser it calls fetch itself, and so does not link net/http. On other
// systems it uses net/http, so one import serves every build of a game.
//
//	src, err := fetchsource.Open("https://cdn.example.com/game.zip", &fetchsource.Options{CacheDir: dir})
//
// Locations, packs, kept downloads, reloads and errors are those of httpsource. In
// a browser a location may also be relative to the page. The package registers no
// scheme with [datasource.Connect].
package fetchsource

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/web"
)

// Options are the settings of [Open]. Nil and the zero value are good defaults.
// Each means what it does in httpsource.Options.
type Options struct {
	// Header is sent with every request.
	Header map[string][]string
	// Poll, if positive, is the pause between looks for changes.
	Poll time.Duration
	// Retries is how often a temporary failure is tried again; default 4, negative for never.
	Retries int
	// StallTimeout is how long the server may stay silent; default 15 seconds, negative for ever.
	StallTimeout time.Duration
	// CacheBytes bounds the downloads that are held in memory; default 64 MiB.
	CacheBytes int64
	// CacheDir is where downloads are kept between runs. In a browser it is a name in the page's storage.
	CacheDir string
	// CacheDirBytes bounds what is kept there; default 4 GiB.
	CacheDirBytes int64
	// ForbiddenMissing says that the host answers 403 for a missing file.
	ForbiddenMissing bool
	// Pack says that the location is a zip, though its path does not end with ".zip".
	Pack bool
	// Logger receives the warnings about CacheDir. The default is that of the first watch.
	Logger *slog.Logger
}

// Open returns the files below a URL, or in the pack at it. It sends no request, so a
// server that is down shows only in the reads. The connection is [datasource.Watchable].
func Open(location string, opts *Options) (datasource.Connection, error) {
	var o Options
	if opts != nil {
		o = *opts
	}
	c, err := web.Open(absolute(location), web.Options{
		Header: o.Header, ForbiddenMissing: o.ForbiddenMissing, Pack: o.Pack,
		Options: remote.Options{
			Poll: o.Poll, Retries: o.Retries, StallTimeout: o.StallTimeout, CacheBytes: o.CacheBytes,
			CacheDir: o.CacheDir, CacheDirBytes: o.CacheDirBytes, Logger: o.Logger,
		},
	}, newClient)
	if err != nil {
		return nil, fmt.Errorf("fetchsource: %w", err)
	}
	return c, nil
}
