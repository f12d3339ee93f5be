package assets

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"runtime"
	"time"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/assets/internal/registry"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/logging"
)

// Options configure a [Manager]. Nil and the zero value are good defaults.
type Options struct {
	// Workers is how many loaders compute at once. The default is GOMAXPROCS,
	// or with FrameSync one fewer, but at least 1.
	Workers int
	// IOWorkers is how many loads may wait for one source at once, without
	// taking up a worker. Low loads leave a quarter of that to others. The default is 32.
	IOWorkers int
	// FrameSync confines what a game loop must not meet halfway through a frame
	// to [Manager.Update]: reloads becoming visible, subscribers' callbacks,
	// OnMain and Free.
	FrameSync bool
	// KeepAlive is how many bytes of unloaded assets are kept for a quick
	// return, the least recently used leaving first. One whose file has changed
	// meanwhile is never handed out stale.
	KeepAlive int64
	// CacheDir is where loaders with a [Codec] keep decoded assets between runs;
	// "" for nowhere. Processes may share it.
	CacheDir string
	// CacheSize caps CacheDir, in bytes. The default is 4 GiB.
	CacheSize int64
	// MaxFileSize is the largest file that is read, in bytes. A larger one fails
	// with [ErrTooLarge]. The default is 512 MiB.
	MaxFileSize int64
	// MaxBytesInFlight bounds the bytes of files that loaders have read and not yet
	// finished with. A file larger than that loads alone. The default is 128 MiB.
	MaxBytesInFlight int64
	// MaxUploads is how many loads may wait in [LoadContext.OnMain] with FrameSync,
	// each holding what it has decoded. A loader that has been seen to call OnMain
	// starts no more loads than could wait there. The default is 64.
	MaxUploads int
	// NoReload turns watching off. [Handle.Reload] still works.
	NoReload bool
	// Logger receives the manager's records. Nil is silent. See [Manager.Logs].
	Logger *slog.Logger
}

func (o *Options) withDefaults() (driver.Options, error) {
	if min(o.Workers, o.IOWorkers, o.MaxUploads) < 0 || min(o.KeepAlive, o.CacheSize, o.MaxFileSize, o.MaxBytesInFlight) < 0 {
		return driver.Options{}, errors.New("assets: no count or size in Options may be negative")
	}
	processors := runtime.GOMAXPROCS(0)
	if o.FrameSync {
		processors--
	}
	return driver.Options{
		Workers: cmp.Or(o.Workers, processors, 1), IOWorkers: cmp.Or(o.IOWorkers, 32), MaxUploads: o.MaxUploads,
		CacheSize: cmp.Or(o.CacheSize, 4<<30), MaxFileSize: cmp.Or(o.MaxFileSize, 512<<20), MaxInFlight: cmp.Or(o.MaxBytesInFlight, 128<<20),
		KeepAlive: o.KeepAlive, FrameSync: o.FrameSync, NoReload: o.NoReload, CacheDir: o.CacheDir, Logger: o.Logger, Errors: errorMaker{},
	}, nil
}

// A Manager loads assets. It is safe for concurrent use, as are all functions
// that take one, and it calls no loader, callback or Free with a lock held.
type Manager struct {
	d        *driver.Driver
	modules  *registry.Modules[Module]
	failures *failureList
	module   *registry.Owner // set in the view that a module's steps receive
}

// New returns a manager that reads from src unless a request says otherwise.
// Close it when done.
func New(src datasource.Connection, opts *Options) (*Manager, error) {
	if isNil(src) {
		return nil, errors.New("assets: the source is nil")
	}
	settings, err := cmp.Or(opts, &Options{}).withDefaults()
	if err != nil {
		return nil, err
	}
	m := &Manager{d: driver.New(src, settings), failures: new(failureList)}
	m.modules = &registry.Modules[Module]{Describe: m.describeModule, Unregister: m.d.Loaders().UnregisterModules, Logs: m.d.Logs()}
	return m, nil
}

// Logs returns the manager's log sources, whose levels can be set at any time:
// "assets", "watch", "cache", and "module." followed by a module's name.
func (m *Manager) Logs() *logging.Tree { return m.d.Logs() }

// Update does the work that FrameSync keeps for the main goroutine. Call it once
// a frame, from one goroutine. Without FrameSync it does nothing.
//
// First it shows the reloads that are complete, each together with all that it
// rebuilt. Then it runs OnMain functions, most pressing first, callbacks and Free.
// It shows at least one reload and runs at least one function if any waits, and
// starts no more once budget is spent. When there is nothing to do it costs two
// atomic loads.
func (m *Manager) Update(budget time.Duration) { m.d.Frames().Update(budget) }

// WaitOnMain is how the main goroutine waits under FrameSync for loads that use
// OnMain. It calls wait on another goroutine, runs OnMain functions until that
// returns, and returns its result:
//
//	err := m.WaitOnMain(ctx, level.Wait)
//
// Reloads, callbacks and Free still wait for Update.
func (m *Manager) WaitOnMain(ctx context.Context, wait func(context.Context) error) error {
	return m.d.Frames().WaitOnMain(ctx, wait)
}

// Close uninstalls every module, cancels every load and waits for it, and frees
// every value that no snapshot holds. From then on handles fail with
// [ErrClosed]. No goroutine, descriptor or watch of the manager's remains; the
// caller's connections stay open. With FrameSync, call it where Update is
// called, since it runs the outstanding calls of Free.
//
// It goes on writing to the decoded-asset cache for up to two seconds.
//
// A second call returns at once. A loader, observer or Free must not call
// Close, as it would wait for itself; a subscriber's callback may.
func (m *Manager) Close() error { return m.d.Close(m.modules.Close) }
