// Package s3source reads assets from Amazon S3 or a compatible object store.
// Importing it registers the scheme s3 with [datasource.Connect]:
//
//	s3://bucket/prefix
//	s3://bucket/prefix?endpoint=http://127.0.0.1:9000&region=eu-west-1&profile=art&poll=5s
//	s3://bucket/game.zip#cache=downloads
//
// The parameters set the [Options] of the same names; cache sets CacheDir, and
// missing=403 ForbiddenMissing. They may also follow a #, where they override those before it.
//
// A key that ends with ".zip" is a pack, read by range requests as in package httpsource.
//
// Credentials come from the options, else from AWS_ACCESS_KEY_ID and
// AWS_SECRET_ACCESS_KEY, else from the shared files (~/.aws/credentials and
// ~/.aws/config). With none, requests are anonymous. No instance metadata
// service is ever asked.
//
// S3 answers "forbidden" in place of "missing" to a caller who may not list the
// bucket; see [Options.ForbiddenMissing].
package s3source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/nethttp"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/remotepack"
	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

// Options are the settings of [Open]. Nil and the zero value are good defaults.
type Options struct {
	// Endpoint is the store's URL, or its host for HTTPS. The default is
	// AWS_ENDPOINT_URL_S3, else AWS_ENDPOINT_URL, else Amazon S3.
	Endpoint string
	// Region defaults to AWS_REGION, else AWS_DEFAULT_REGION, else the store is asked.
	Region string
	// AccessKeyID and SecretAccessKey, with SessionToken if they are temporary, sign the requests.
	AccessKeyID, SecretAccessKey, SessionToken string
	// Profile names a profile of the shared files, to be used even if the
	// environment has keys. The default is AWS_PROFILE, else "default".
	Profile string
	// Anonymous sends unsigned requests whatever credentials there are.
	Anonymous bool
	// Transport sends the requests.
	Transport http.RoundTripper
	// Poll, if positive, is the pause between comparisons of the watched files'
	// ETags. Each lists the folders that hold them. Stores charge for requests,
	// so without Poll the connection does not watch.
	Poll time.Duration
	// Retries is how often a temporary failure is tried again; default 4, negative for never.
	Retries int
	// StallTimeout is how long the store may stay silent; default 15 seconds, negative for ever.
	StallTimeout time.Duration
	// CacheBytes bounds the [datasource.Cache] in front of the store; default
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
	datasource.RegisterScheme("s3", func(_ context.Context, location *url.URL) (datasource.Connection, error) {
		return Open(location.String(), nil)
	})
}

// Open returns the objects below s3://bucket/prefix. The location's parameters
// override opts. It sends the store no request, so a wrong bucket or key shows
// only in the reads.
func Open(location string, opts *Options) (datasource.Connection, error) {
	var o Options
	if opts != nil {
		o = *opts
	}
	b, err := newBucket(location, &o)
	if err != nil {
		return nil, fmt.Errorf("s3source: %w", err)
	}
	settings := remote.Options{
		Poll: o.Poll, Retries: o.Retries, StallTimeout: o.StallTimeout, CacheBytes: o.CacheBytes,
		CacheDir: o.CacheDir, CacheDirBytes: o.CacheDirBytes, Logger: o.Logger, Host: b.client.EndpointURL().Host,
	}
	if o.Pack {
		var name string
		b.prefix, name = path.Split(strings.TrimSuffix(b.prefix, "/"))
		b.pack = name
		return remotepack.New(b, name, settings), nil
	}
	if o.Poll <= 0 {
		settings.CannotWatch = fmt.Errorf("watch %v: %w without a polling interval", b, errors.ErrUnsupported)
	}
	return remote.New(b, settings)
}

func newBucket(location string, o *Options) (*bucket, error) {
	name, prefix, err := parseLocation(location, o)
	if err != nil {
		return nil, err
	}
	endpoint, err := parseEndpoint(cmp.Or(o.Endpoint, os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), "s3.amazonaws.com"))
	if err != nil {
		return nil, err
	}
	creds, err := findCredentials(*o)
	if err != nil {
		return nil, err
	}
	b := &bucket{name: name, prefix: prefix, poll: o.Poll, forbiddenMissing: o.ForbiddenMissing}
	b.locator.turn = make(chan struct{}, 1)
	b.region = cmp.Or(o.Region, os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"))
	transport := o.Transport
	if transport == nil {
		transport = nethttp.NewTransport()
		b.owned.Transport = transport
	}
	b.client, err = minio.NewCore(endpoint.Host, &minio.Options{
		Creds:      creds,
		Secure:     endpoint.Scheme == "https",
		Region:     b.region,
		Transport:  expiresMender{transport},
		MaxRetries: 1, // one attempt: package remote retries, and covers bodies too
	})
	return b, err
}

func parseLocation(location string, o *Options) (name, prefix string, err error) {
	u, err := url.Parse(location)
	switch {
	case err != nil || u.Scheme != "s3":
		return "", "", errors.New("the location is not of the form s3://bucket/prefix")
	case u.User != nil:
		return "", "", errors.New("keys do not belong in the location; use the options, the environment or the shared file")
	}
	if err := s3utils.CheckValidBucketName(u.Host); err != nil {
		return "", "", fmt.Errorf("%w (the location is s3://bucket/prefix, with ?endpoint=URL for another store)", err)
	}
	params, err := url.ParseQuery(u.EscapedFragment() + "&" + u.RawQuery)
	if err != nil {
		return "", "", errors.New("the location's parameters are malformed")
	}
	for key := range params {
		switch value := params.Get(key); key {
		case "endpoint":
			o.Endpoint = value
		case "region":
			o.Region = value
		case "profile":
			o.Profile = value
		case "cache":
			o.CacheDir = value
		case "pack":
			o.Pack = true
		case "missing":
			if o.ForbiddenMissing = true; value != "403" {
				return "", "", errors.New("missing can only be 403")
			}
		case "poll":
			if o.Poll, err = time.ParseDuration(value); err != nil || o.Poll < 0 {
				return "", "", errors.New("poll must be an interval such as 5s")
			}
		default:
			return "", "", fmt.Errorf("the parameter %q is not endpoint, region, profile, poll, cache, missing or pack", key)
		}
	}
	if prefix = strings.Trim(u.Path, "/"); prefix != "" {
		prefix += "/"
	} else if o.Pack {
		return "", "", errors.New("the location of a pack must name its object")
	}
	o.Pack = o.Pack || remotepack.IsPackName(u.Path)
	return u.Host, prefix, nil
}

func parseEndpoint(endpoint string) (*url.URL, error) {
	if !strings.Contains(endpoint, "://") {
		endpoint = "https://" + endpoint
	}
	u, err := url.Parse(endpoint)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.Trim(u.Path, "/") != "" {
		return nil, errors.New("the endpoint is not of the form http[s]://host:port")
	}
	return u, nil
}
