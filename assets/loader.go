package assets

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/assets/internal/fault"
)

// A Loader makes values of type T from files. Its functions are called
// concurrently, for different assets.
type Loader[T any] struct {
	// Extensions are the endings that the loader takes, such as ".png" or
	// ".atlas.json", in any letter case. The longest match wins. A loader with
	// none is the fallback for T.
	Extensions []string
	// SharedExtensions are endings that other formats use too, such as ".json". The
	// loader takes such a file when it is requested as a T. To [Manager.Detect] and
	// [LinkAny] it is a T only if Recognize says so.
	SharedExtensions []string
	// Recognize reports whether the content of a file with a shared extension is in
	// this loader's format. It should be quick, and must not change or keep content.
	Recognize func(content []byte) bool
	// Load makes the value. If it panics or calls runtime.Goexit, that one load
	// fails, with the stack.
	Load func(c *LoadContext) (T, error)
	// Free, if not nil, runs exactly once for every value that Load returned
	// without error, published or not, when nothing holds it any more. A parent
	// is freed before what it required.
	Free func(T)
	// Size, if not nil, returns a value's memory in bytes, for statistics and
	// KeepAlive. The default is the number of bytes that Load read of its own file.
	Size func(T) int64
	// MaxConcurrency caps how many calls of Load run at once, not counting those
	// that wait for a dependency or for OnMain. 0 is no limit of its own.
	MaxConcurrency int
	// ManualReload makes a change only mark the asset dirty. See [ReloadDirty].
	ManualReload bool
	// ReloadDelay is extra time that the files must stay quiet before a reload.
	ReloadDelay time.Duration
	// ShareByContent gives one value to assets at different paths whose bytes and
	// parameters are equal, and whose references lead to the same files. The
	// value must not depend on the path in any other way. One that uses Link is
	// not shared.
	ShareByContent bool
	// Cache, if not nil, keeps decoded values in [Options].CacheDir.
	Cache *Codec[T]
}

// A Codec lets a loader's values be kept in [Options].CacheDir, so that a later
// run reads them back instead of running Load.
//
// An entry is used only if the path, the content, the parameters, Version, and
// the content of every side file and dependency are what they were. Those files
// are watched as usual, but dependencies are not loaded for a hit. A value is not
// stored if its loader used Link, another source, a dependency that failed or has
// ManualReload or ReloadDelay, or parameters that hold a pointer. Writes happen in
// the background, and one may be skipped if its value is unloaded first.
type Codec[T any] struct {
	// Version must change whenever Load would give another value for the same
	// files, or the encoding changes. It also answers for the loaders of
	// dependencies that have no Codec of their own.
	Version string
	// Encode appends v to dst, which is empty and is reused afterwards. It runs
	// in the background, and does its own compression; the cache adds a checksum.
	// After an error nothing is stored.
	Encode func(dst []byte, v T) ([]byte, error)
	// Decode must keep no part of data. After an error Load runs instead. Free
	// applies to its values as to Load's.
	Decode func(data []byte) (T, error)
	// Earlier, if not nil, is asked when there is no entry of this Version. It returns
	// an earlier Version whose entry is still right for this file and its parameters,
	// and which Decode still reads. So a new Version need not cost users their whole cache.
	Earlier func(c *LoadContext) (version string, ok bool)
}

// Register adds a loader for T. A type may have several, as long as no two take
// the same extension and at most one is the fallback. Assets that failed for
// want of this loader start loading.
func Register[T any](m *Manager, config Loader[T]) error {
	settings := driver.Settings{
		Extensions: config.Extensions, MaxConcurrency: config.MaxConcurrency, ManualReload: config.ManualReload,
		SharedExtensions: config.SharedExtensions, Recognize: config.Recognize,
		ShareByContent: config.ShareByContent, ReloadDelay: config.ReloadDelay, Module: m.module,
	}
	functions := driver.Functions[T]{
		Load: func(t *driver.Attempt, in *driver.StandIn) (T, error) { return config.Load(&LoadContext{t, in}) },
		Free: config.Free, Size: config.Size,
	}
	if codec := config.Cache; codec != nil {
		settings.CacheVersion, functions.Encode, functions.Decode = codec.Version, codec.Encode, codec.Decode
		if earlier := codec.Earlier; earlier != nil {
			settings.EarlierVersion = func(t *driver.Attempt, in *driver.StandIn) (string, bool) { return earlier(&LoadContext{t, in}) }
		}
	}
	var err error
	switch {
	case config.Load == nil:
		err = errors.New("it has no Load function")
	case (config.Recognize == nil) != (len(config.SharedExtensions) == 0):
		err = errors.New("it needs both SharedExtensions and Recognize, or neither")
	case config.Cache != nil && (functions.Encode == nil || functions.Decode == nil):
		err = errors.New("Cache needs both Encode and Decode") //nolint:staticcheck // Cache is a field's name
	default:
		err = driver.Register(m.d.Loaders(), settings, functions)
	}
	if err != nil {
		return fmt.Errorf("register a loader for %s: %w", fault.TypeName(reflect.TypeFor[T]()), err)
	}
	return nil
}

// Unregister removes T's loaders, cancels their loads and waits for them. The
// values are freed once no snapshot or parent holds them. T's handles fail with
// [ErrNoLoader], and load again when a loader is registered.
//
// It returns ErrNoLoader if T has none. A loader of T, or an observer, must not
// call it, as it could wait for itself.
func Unregister[T any](m *Manager) error {
	if err := m.d.Loaders().Unregister(driver.KindOf[T]{}); err != nil {
		return fmt.Errorf("unregister %s: %w", fault.TypeName(reflect.TypeFor[T]()), err)
	}
	return nil
}

// Detect returns the type that a file holds, by its extension and content. Load it with
// [LoadAny] and [AsType]. Of the loaders that share the file's extension, the first
// registered that recognizes the content decides; if none does, the first with the longest
// extension among the others. With neither it fails with [ErrNoLoader].
//
// It reads the file, and waits for that, only if some loader shares the extension. It is
// safe for concurrent use.
func (m *Manager) Detect(ctx context.Context, path string) (reflect.Type, error) {
	typ, err := m.d.Detect(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("detect the type of %s: %w", fault.Quote(path), err)
	}
	return typ, nil
}

// TypeFor returns the type that [LoadAny] would load for path, which goes by the extension alone.
func (m *Manager) TypeFor(path string) (reflect.Type, bool) { return m.d.Loaders().TypeFor(path) }
