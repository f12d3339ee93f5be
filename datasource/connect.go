package datasource

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// A Connector opens a location of the scheme that it was registered for. It
// may be called concurrently, and must keep credentials out of its errors.
type Connector func(ctx context.Context, location *url.URL) (Connection, error)

var connectors sync.Map // lower-case scheme to Connector

// isScheme wants two characters or more, so that a drive letter is not a scheme.
func isScheme(s string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return len(s) >= 2 && strings.Contains(letters, s[:1]) && strings.Trim(s, letters+"0123456789+.-") == ""
}

// schemePackages lets an error name the import that a program lacks.
var schemePackages = map[string]string{"http": "httpsource", "https": "httpsource", "s3": "s3source"}

// RegisterScheme makes [Connect] hand locations that begin with scheme:// to
// connect. Call it from an init function. It panics if the scheme is malformed
// or taken, or if connect is nil. It is safe for concurrent use.
func RegisterScheme(scheme string, connect Connector) {
	scheme = strings.ToLower(scheme)
	if connect == nil || !isScheme(scheme) {
		panic(fmt.Sprintf("datasource: cannot register the scheme %q: malformed name or nil Connector", scheme))
	}
	if _, taken := connectors.LoadOrStore(scheme, connect); taken || scheme == "file" {
		panic(fmt.Sprintf("datasource: the scheme %q is already registered", scheme))
	}
}

// Connect opens the source at a location, with default options:
//
//	content                     a folder
//	game.zip                    a zip, whatever its extension
//	file:///srv/content         either, as a URL
//	https://example.com/assets  with datasource/httpsource imported
//	https://example.com/a.zip   a pack, read by ranges; likewise on S3
//	s3://bucket/prefix          with datasource/s3source imported
//
// An unknown scheme fails with [errors.ErrUnsupported]. The context bounds
// only the call, not the connection. Connect is safe for concurrent use.
func Connect(ctx context.Context, location string) (Connection, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	scheme, _, found := strings.Cut(location, "://")
	if !found || !isScheme(scheme) {
		return connectPath(location)
	}
	u, err := url.Parse(location)
	if err != nil {
		// The parser's message quotes the location, password included.
		return nil, fmt.Errorf("connect: the %s location is not a valid URL; check its port, and percent-encode any %%, /, ? or # in a name or password", scheme)
	}
	if u.Scheme == "file" {
		return connectPath(fileURLPath(u))
	}
	if connect, ok := connectors.Load(u.Scheme); ok {
		return connect.(Connector)(ctx, u)
	}
	advice := "no imported package has registered it"
	if name, ok := schemePackages[u.Scheme]; ok {
		advice = fmt.Sprintf(`add import _ "github.com/larder-go/larder/datasource/%s"`, name)
	}
	return nil, fmt.Errorf("connect: the scheme %q is an %w: %s", u.Scheme, errors.ErrUnsupported, advice)
}

func fileURLPath(u *url.URL) string {
	if u.Host != "" && u.Host != "localhost" {
		if hasDrive(u.Host) {
			return u.Host + u.Path
		}
		return "//" + u.Host + u.Path
	}
	if rest := strings.TrimPrefix(u.Path, "/"); filepath.VolumeName(rest) != "" {
		return rest
	}
	return u.Path
}

func connectPath(path string) (Connection, error) {
	if path == "" {
		return nil, fmt.Errorf("connect: %w: the location is empty", ErrInvalidPath)
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("connect: %w", err)
	}
	var c Connection
	if info.IsDir() {
		c, err = OpenDir(path, nil)
	} else {
		c, err = OpenZip(path, nil)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}
