package main

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/s3source"
	"github.com/larder-go/larder/loaders/models"
	"github.com/larder-go/larder/pool"
)

const sourceHelp = `SOURCE is a folder, a .zip pack, an http:// or https:// address, or
s3://bucket/prefix. An address that ends with .zip is a pack.`

// sourceFlags are the flags of every subcommand that loads assets.
type sourceFlags struct {
	cacheDir       string
	codePage       codePage
	gltfExtensions string
	decodeAll      bool // the cache keeps only downloads, so that every loader runs
	reload         bool
	poll           time.Duration
}

func (f *sourceFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.cacheDir, "cache", "", "keep decoded assets and downloads in `DIR` between runs")
	flags.Var(&f.codePage, "code-page", "read text and data that are not Unicode in the code page `NAME`, such as windows-1250")
	flags.StringVar(&f.gltfExtensions, "gltf-extensions", "", "accept the glTF extensions `NAMES`, separated by commas, as ones that your renderer handles")
}

// A session is a source with a manager that has every loader.
type session struct {
	src      datasource.Connection
	manager  *assets.Manager
	codePage codePage
	models   models.Params
	detected sync.Map // the types that loadable read files for, by name, until loadAll takes them
}

func (a *app) openSession(ctx context.Context, location string, flags sourceFlags) (*session, error) {
	src, err := connect(ctx, location, flags, a.logs.Source("cache"))
	if err != nil {
		return nil, err
	}
	if flags.decodeAll {
		flags.cacheDir = ""
	}
	m, err := assets.New(src, &assets.Options{CacheDir: flags.cacheDir, NoReload: !flags.reload, Logger: a.logs.Source("")})
	if err != nil {
		src.Close()
		return nil, err
	}
	s := &session{src: src, manager: m, codePage: flags.codePage, models: models.Params{Extensions: flags.gltfExtensions}}
	// Plugins come first, so that theirs is the loader for an extension that both know.
	if err = m.Install(slices.Concat(a.plugins, builtInModules())...); err == nil {
		err = installAseprite(m)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func connect(ctx context.Context, location string, flags sourceFlags, log *slog.Logger) (datasource.Connection, error) {
	scheme, _, remote := strings.Cut(location, "://")
	switch poll := flags.poll; {
	case poll == 0:
	case remote && !strings.EqualFold(scheme, "file"):
		location = withPoll(location, poll)
	case isFolder(location):
		return datasource.OpenDir(location, &datasource.DirOptions{Poll: poll})
	default:
		return nil, usageError{errors.New("--poll needs the path of a folder, or an http, https or s3 location")}
	}
	switch scheme = strings.ToLower(scheme); {
	case remote && (scheme == "http" || scheme == "https"):
		return httpsource.Open(location, &httpsource.Options{CacheDir: flags.cacheDir, Logger: log})
	case remote && scheme == "s3":
		return s3source.Open(location, &s3source.Options{CacheDir: flags.cacheDir, Logger: log})
	}
	src, err := datasource.Connect(ctx, location)
	if errors.Is(err, zip.ErrFormat) && !strings.EqualFold(filepath.Ext(location), ".zip") {
		err = fmt.Errorf("%w; for one asset, give its folder and then its name", err)
	}
	return src, err
}

// withPoll sets the interval in a location's fragment, and keeps what else is
// there, such as an S3 endpoint.
func withPoll(location string, poll time.Duration) string {
	location, fragment, _ := strings.Cut(location, "#")
	kept := slices.DeleteFunc(strings.Split(fragment, "&"), func(item string) bool { return item == "" || strings.HasPrefix(item, "poll=") })
	return location + "#" + strings.Join(append(kept, "poll="+poll.String()), "&")
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func (s *session) close() {
	s.manager.Close()
	s.src.Close()
}

// name is how to show the source, whose location may hold credentials.
func (s *session) name() string { return printable(fmt.Sprint(s.src)) }

// isPlainServer tells a web server from "larder serve" and every other source: only it cannot list.
func (s *session) isPlainServer(ctx context.Context) bool {
	_, err := s.src.List(ctx, ".")
	return errors.Is(err, errors.ErrUnsupported)
}

// loadable returns the files that a loader knows, by their extensions or their content.
func (s *session) loadable(ctx context.Context, files []string) []string {
	known := mapInParallel(files, func(name string) string {
		if _, ok := s.manager.TypeFor(name); ok {
			return name
		}
		if typ := s.typeOf(ctx, name); typ != nil {
			s.detected.Store(name, typ)
			return name
		}
		return ""
	})
	return slices.DeleteFunc(known, func(name string) bool { return name == "" })
}

// loadAll requests each file as the type that it holds.
func (s *session) loadAll(ctx context.Context, files []string, in *pool.Pool) []assets.AnyHandle {
	return mapInParallel(files, func(name string) assets.AnyHandle {
		if typ, ok := s.detected.LoadAndDelete(name); ok {
			return s.loadAs(typ.(reflect.Type), name, in)
		}
		return s.loadAs(s.typeOf(ctx, name), name, in)
	})
}

func (s *session) loadAs(typ reflect.Type, name string, in *pool.Pool) assets.AnyHandle {
	return assets.LoadAny(s.manager, name, assets.AsType(typ), assets.In(in), s.paramsFor(typ))
}

// paramsFor returns what the flags say to the loader of a type.
func (s *session) paramsFor(typ reflect.Type) assets.LoadOption {
	if typ == reflect.TypeFor[*models.Model]() && s.models != (models.Params{}) {
		return assets.With(s.models)
	}
	return s.codePage.optionFor(typ)
}

// mapInParallel hides the latency of a remote source from a call that reads it.
func mapInParallel[In, Out any](inputs []In, f func(In) Out) []Out {
	const callsAtOnce = 16
	outputs := make([]Out, len(inputs))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(callsAtOnce, len(inputs)) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(inputs)); i = next.Add(1) - 1 {
				outputs[i] = f(inputs[i])
			}
		})
	}
	workers.Wait()
	return outputs
}
