// Package web reads files and packs from a web server, through any means of
// making a request.
package web

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"maps"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/remotepack"
)

// A Client makes single requests, and is safe for concurrent use. It marks a failure
// that is worth another attempt with remote.Temporary, and decodes a whole file's body.
type Client interface {
	Send(ctx context.Context, method, target string, header remote.Header) (*remote.Response, error)
	Close()
}

// Options are the settings that a location may override.
type Options struct {
	remote.Options
	Header           map[string][]string
	ForbiddenMissing bool
	Pack             bool
}

// Open returns the folder or pack at a URL. connect makes a client that sends a header with every request.
func Open(location string, o Options, connect func(header map[string][]string) Client) (datasource.Connection, error) {
	base, err := url.Parse(location)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" {
		return nil, errors.New("the location is not a URL of the form http[s]://host/folder")
	}
	if err := o.override(base.EscapedFragment()); err != nil {
		return nil, err
	}
	header, err := headerFor(base, o.Header)
	if err != nil {
		return nil, err
	}
	o.Query = base.RawQuery
	s := newServer(base, o, connect(header))
	if o.Pack || remotepack.IsPackName(base.Path) {
		s.isFile = true
		return remotepack.New(s, cmp.Or(path.Base(base.Path), "."), o.Options), nil
	}
	return remote.New(s, o.Options)
}

var errFragment = errors.New("only poll=2s, cache=DIR, missing=403 and pack, joined by &, may follow the location's #; write %23 for a # in a name or password")

func (o *Options) override(fragment string) error {
	for item := range strings.SplitSeq(fragment, "&") {
		name, value, _ := strings.Cut(item, "=")
		value, err := url.PathUnescape(value)
		switch {
		case err != nil:
			return errFragment
		case item == "":
		case name == "poll":
			if o.Poll, err = time.ParseDuration(value); err != nil || o.Poll < 0 {
				return errFragment
			}
		case name == "cache" && value != "":
			o.CacheDir = value
		case item == "missing=403":
			o.ForbiddenMissing = true
		case item == "pack":
			o.Pack = true
		default:
			return errFragment
		}
	}
	return nil
}

func headerFor(base *url.URL, given map[string][]string) (map[string][]string, error) {
	header, authorized := map[string][]string{}, false
	maps.Copy(header, given)
	for name, values := range header {
		if name == "" || strings.ContainsAny(name, " :\r\n\x00") || strings.ContainsAny(strings.Join(values, ""), "\r\n\x00") {
			return nil, errors.New("a header has a malformed name, or a line break in its value")
		}
		authorized = authorized || strings.EqualFold(name, "Authorization") && len(values) > 0
	}
	if base.User != nil && !authorized {
		password, _ := base.User.Password()
		header["Authorization"] = []string{"Basic " + base64.StdEncoding.EncodeToString([]byte(base.User.Username()+":"+password))}
	}
	return header, nil
}
