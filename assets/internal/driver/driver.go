// Package driver holds the lock around the graph, feeds it events, and carries out
// its commands through the engine's other parts. Why the graph decides as it does is
// none of its business.
//
// Lock order: the driver's, then any one of the other parts'. None of those calls
// back while it holds its own. Users' code runs only with none held.
package driver

import (
	"context"
	"errors"
	"log/slog"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/larder-go/larder/assets/internal/alarm"
	"github.com/larder-go/larder/assets/internal/cache"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/logging"
	"github.com/larder-go/larder/tasking"
)

// Options are those of package assets, with the defaults filled in.
type Options struct {
	Workers, IOWorkers, MaxUploads                 int
	KeepAlive, CacheSize, MaxFileSize, MaxInFlight int64
	FrameSync, NoReload                            bool
	CacheDir                                       string
	Logger                                         *slog.Logger
	Errors                                         Errors
}

// Errors makes and reads the errors that users see, whose type package assets declares.
type Errors interface {
	// New and AsCause run no user's code.
	New(Problem) error
	// AsCause returns an asset's error as its parent's error includes it.
	AsCause(error) error
	// FromAsset reports that an error is, or wraps, an asset's.
	FromAsset(error) bool
	// Passes reports that a failure may be gone at the next try.
	Passes(error) bool
	// Attrs describes an error for the log.
	Attrs(error) []slog.Attr
}

// A Driver is one manager's engine. It is safe for concurrent use.
type Driver struct {
	opts      Options
	logs      *logging.Tree
	log       *slog.Logger
	scheduler *tasking.Scheduler
	cache     *cache.Cache // nil without CacheDir
	closed    atomic.Bool  // set under the lock
	borrowed  atomic.Int64 // idle workers whose place a helper of Parallel has taken

	turn
	catalog  catalog
	requests requests
	runner   runner
	twins    twins
	loaders  Loaders
	news     News
	pools    pools
	groups   groups
	changes  changes
	frames   Frames
}

// New returns a driver whose requests read from primary unless they say otherwise.
func New(primary datasource.Connection, opts Options) *Driver {
	d := &Driver{opts: opts, logs: logging.From(opts.Logger)}
	d.log = d.logs.Source("assets")
	d.scheduler = tasking.NewScheduler(&tasking.Options{
		Workers: opts.Workers, MaxBytes: opts.MaxInFlight, MaxMainCalls: opts.MaxUploads,
		OnPanic: func(err error) { d.log.Error("a worker stopped", "error", err) },
		OnMainStalled: sync.OnceFunc(func() {
			d.log.Warn("loads have waited two seconds for Update; if the main goroutine waits for them, it must do so through WaitOnMain")
		}),
	})
	d.graph, d.carry = graph.New(graph.Config{
		FrameSync: opts.FrameSync, KeepAlive: opts.KeepAlive,
		Pinned:   func(v *graph.Value) bool { return valueOf(v).counter().References() > 1 },
		Identify: func(n *graph.Node) graph.Identity { return assetOf(n).identity() },
	}), d.carryOut
	d.requests.d, d.runner.d, d.groups.d, d.frames.d = d, d, d, d
	d.changes = changes{d: d, alarms: alarm.Clock[*asset]{Ring: d.changes.ring}}
	d.catalog.init(d, primary)
	d.loaders.init(d)
	d.news.init(d)
	d.pools.init(d)
	if opts.CacheDir != "" {
		log := d.logs.Source("cache")
		d.cache = cache.Open(opts.CacheDir, opts.CacheSize, log, func(err error) {
			attrs := append(opts.Errors.Attrs(err), slog.String("dir", opts.CacheDir))
			log.LogAttrs(context.Background(), slog.LevelWarn, "the cache cannot be written; loading goes on without it", attrs...)
		})
	}
	d.log.Info("manager started", "source", d.catalog.primary.String(), "workers", opts.Workers, "frame_sync", opts.FrameSync)
	return d
}

// Logs returns the log sources.
func (d *Driver) Logs() *logging.Tree { return d.logs }

// Loaders returns the registered loaders.
func (d *Driver) Loaders() *Loaders { return &d.loaders }

// News returns who listens to the engine.
func (d *Driver) News() *News { return &d.news }

// Frames returns the main goroutine's part.
func (d *Driver) Frames() *Frames { return &d.frames }

// carryOut does what the graph says.
func (d *Driver) carryOut(c *graph.Command) {
	switch a := assetOf(c.Node); c.Op {
	case graph.Start:
		d.runner.start(a)
	case graph.Hurry:
		d.runner.hurry(a)
	case graph.Cancel:
		d.runner.cancel(a)
	case graph.Verify:
		d.changes.verify(a)
	case graph.Announce:
		d.news.begin(a)
	case graph.Conclude:
		d.news.end(a, d.errorOf(c.Failure))
	case graph.Show:
		a.store.show(valueOf(c.Value))
		d.news.notifySubscribers(a)
	case graph.Report:
		d.pools.report(a, c.Failure)
	case graph.Mark:
		d.pools.mark(a, c.State)
		d.news.mark(a, c.State, d.errorOf(c.Failure))
		a.state.Store(uint32(c.State))
		d.requests.wake(a)
	case graph.Wake:
		d.requests.wake(a)
	case graph.Delay:
		d.changes.delay(a)
	case graph.Retry:
		d.changes.retry(a, c.Retries)
	case graph.Disarm:
		d.changes.alarms.Cancel(a)
	case graph.Retire:
		d.news.traceFree(a, c.Value.Size())
	case graph.Release:
		valueOf(c.Value).release()
	case graph.EndRequest:
		d.requests.ended(requestOf(c.Request))
	case graph.Forget:
		d.catalog.release(a.place.source, fileOf(c.File))
	case graph.Remove:
		d.catalog.remove(a)
	}
}

// A Problem is what an asset's error is made from.
type Problem struct {
	Path    string
	Type    reflect.Type
	Params  any
	Parents []string
	Cause   error
	Hints
}

// maxParents bounds Problem.Parents, which every asset of a long chain has.
const maxParents = 32

// explain needs the lock.
func (d *Driver) explain(a *asset, cause error, hints Hints) error {
	p := Problem{Path: a.name(), Type: a.kind().Type(), Params: a.place.params, Cause: cause, Hints: hints}
	for _, parent := range a.Ancestry(maxParents) {
		p.Parents = append(p.Parents, assetOf(parent).name())
	}
	return d.opts.Errors.New(p)
}

// errorOf returns the error for a failure, which may be nil. It needs the lock.
func (d *Driver) errorOf(f *graph.Failure) error {
	if f == nil {
		return nil
	}
	if f.Err == nil {
		cause := fault.ErrUnloaded
		if f.Below != nil {
			cause = d.opts.Errors.AsCause(d.errorOf(f.Below))
		}
		f.Err = d.explain(assetOf(f.Asset), cause, Hints{})
	}
	return f.Err
}

// Close ends all work, and frees what no snapshot holds. It calls closing first, which
// must run no user's code, and what that returns last. A second call does nothing.
func (d *Driver) Close(closing func() (last func() error)) error {
	d.lock()
	if d.closed.Swap(true) {
		d.unlock()
		return nil
	}
	last := closing()
	if d.cache != nil {
		d.cache.Closing()
	}
	sources := d.catalog.allSources()
	for _, a := range d.catalog.assets.all() {
		// Pools keep what they were told, and a handle makes its error if asked.
		var err error
		if !a.Concluded() {
			err = d.explain(a, fault.ErrClosed, Hints{})
		}
		if !a.Refused() {
			a.loader = nil
			d.graph.Strip(&a.Node, err)
			d.flush()
		}
	}
	d.groups.stopAll()
	d.loaders.clear()
	d.later(d.news.hub.Close())
	d.unlock()

	d.scheduler.Close()
	var errs []error
	for _, s := range sources {
		errs = append(errs, s.Close())
	}
	d.background.Wait()
	if d.cache != nil {
		d.cache.Close()
	}
	d.scheduler.Main().Close()
	errs = append(errs, last())
	d.log.Info("manager closed")
	d.logs.Flush()
	return errors.Join(errs...)
}
