package s3source

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/nethttp"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/minio/minio-go/v7"
)

const (
	// maxListed bounds one folder's listing, and so ends one whose pages go round in a circle.
	maxListed = 1_000_000
	// surveyTimeout bounds a poll's listing, after which each file is asked for alone.
	surveyTimeout = time.Minute
)

// A bucket is the remote.Backend for the keys below one prefix.
type bucket struct {
	client           *minio.Core
	name             string
	prefix           string // empty, or ends with a slash
	region           string // empty if it is the store's to say
	pack             string // the one object that is read, if it is a pack
	poll             time.Duration
	locator          locator
	forbiddenMissing bool
	owned            http.Client // holds the transport, if it is ours to close
}

func (b *bucket) String() string { return strings.TrimSuffix("s3://"+b.name+"/"+b.prefix+b.pack, "/") }

func (b *bucket) Close() {
	if b.owned.Transport != nil {
		b.owned.CloseIdleConnections()
	}
}

func (b *bucket) Get(ctx context.Context, name, known string) (remote.Object, error) {
	if err := b.locate(ctx); err != nil {
		return remote.Object{}, err
	}
	var opts minio.GetObjectOptions
	if known != "" {
		if err := opts.SetMatchETagExcept(known); err != nil {
			return remote.Object{}, err
		}
	}
	// Core sends one request at once; Client.GetObject would put it off until the first Read.
	body, info, header, err := b.client.GetObject(ctx, b.name, b.prefix+name, opts)
	if err == nil {
		body, err = nethttp.Decode(body, header)
		return remote.Object{
			Body: body, Size: nethttp.PlainSize(info.Size, header), Tag: tagOf(info), Freshness: remote.FreshnessOf(nethttp.HeaderOf(header)),
		}, err
	}
	if err = b.classify(err, false); errors.Is(err, fs.ErrNotExist) {
		if isFolder, _ := b.isFolder(ctx, name); isFolder {
			err = datasource.ErrNotFile
		}
	}
	return remote.Object{}, err
}

// tagOf undoes the work of a proxy that compresses, which makes an ETag weak, but not
// that in a listing. minio trims only the last quote of it.
func tagOf(info minio.ObjectInfo) string { return strings.TrimPrefix(info.ETag, `W/"`) }

func (b *bucket) Stat(ctx context.Context, name string) (datasource.Info, error) {
	if name == "." {
		return datasource.Info{IsDir: true}, nil
	}
	if err := b.locate(ctx); err != nil {
		return datasource.Info{}, err
	}
	info, err := b.client.StatObject(ctx, b.name, b.prefix+name, minio.StatObjectOptions{})
	if err == nil {
		return datasource.Info{Size: nethttp.PlainSize(info.Size, info.Metadata), ModTime: info.LastModified}, nil
	}
	if err = b.classify(err, false); errors.Is(err, fs.ErrNotExist) {
		isFolder, listErr := b.isFolder(ctx, name)
		if isFolder {
			return datasource.Info{IsDir: true}, nil
		} else if errors.Is(listErr, datasource.ErrTryAgain) || errors.Is(listErr, errNoBucket) {
			err = listErr
		}
	}
	return datasource.Info{}, err
}

func (b *bucket) isFolder(ctx context.Context, name string) (bool, error) {
	for object := range b.client.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.prefix + name + "/", MaxKeys: 1}) {
		if object.Err != nil {
			return false, b.classify(object.Err, true)
		}
		return true, nil
	}
	return false, nil
}

// A member is a folder, or else a file. Where a bucket has both under one name the folder wins.
type member struct {
	isDir bool
	etag  string
}

func (b *bucket) members(ctx context.Context, dir string) (map[string]member, error) {
	if err := b.locate(ctx); err != nil {
		return nil, err
	}
	prefix := b.prefix
	if dir != "." {
		prefix += dir + "/"
	}
	found, seen := map[string]member{}, 0
	for object := range b.client.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: prefix, FetchOwner: new(false)}) {
		if object.Err != nil {
			return nil, b.classify(object.Err, true)
		}
		if seen++; seen > maxListed {
			return nil, fmt.Errorf("%w: the limit for a folder is %d objects", datasource.ErrTooLarge, maxListed)
		}
		remote.Progress(ctx)
		name, _, isDir := strings.Cut(strings.TrimPrefix(object.Key, prefix), "/")
		// The empty name is the marker that consoles make for a folder. No clean path reaches the others.
		if name != "" && name != "." && name != ".." && !strings.ContainsAny(name, "\\\x00") {
			found[name] = member{isDir: isDir || found[name].isDir, etag: object.ETag}
		}
	}
	// When its context ends, minio's iterator stops as if the listing were complete.
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if seen == 0 && dir != "." {
		return nil, fs.ErrNotExist
	}
	return found, nil
}

func (b *bucket) List(ctx context.Context, dir string) ([]datasource.Entry, error) {
	members, err := b.members(ctx, dir)
	if err != nil {
		return nil, err
	}
	entries := make([]datasource.Entry, 0, len(members))
	for _, name := range slices.Sorted(maps.Keys(members)) {
		entries = append(entries, datasource.Entry{Name: name, IsDir: members[name].isDir})
	}
	return entries, nil
}

func (b *bucket) Follow(ctx context.Context, w *remote.Watch, log *slog.Logger) {
	remote.Poll(ctx, b.poll, log, func() error { return w.Compare(ctx, b.newSurvey()) })
}

// newSurvey lists each folder once, which yields a thousand ETags a request.
func (b *bucket) newSurvey() remote.Survey {
	var mu sync.Mutex
	folders := map[string]func() (map[string]member, error){}
	return func(ctx context.Context, name string) (string, error) {
		dir := path.Dir(name)
		mu.Lock()
		list := folders[dir]
		if list == nil {
			list = sync.OnceValues(func() (map[string]member, error) {
				ctx, cancel := context.WithTimeout(ctx, surveyTimeout)
				defer cancel()
				return b.members(ctx, dir)
			})
			folders[dir] = list
		}
		mu.Unlock()
		members, err := list()
		m, found := members[path.Base(name)]
		if err == nil && !found {
			err = fs.ErrNotExist
		}
		return m.etag, err
	}
}
