package driver

import (
	"context"
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/larder-go/larder/assets/internal/delivery"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
)

// An Event is the beginning or the end of a load. Package assets documents the fields.
type Event struct {
	End       bool
	ID, Asset uint64
	Path      string
	Type      reflect.Type
	Reload    bool
	Err       error
	Version   uint64
	Duration  time.Duration
}

// A Span is a stretch of work. Package assets documents the fields.
type Span struct {
	Stage      uint8
	Asset, Run uint64
	Path       string
	Type       reflect.Type
	Start, End time.Time
	Reload     bool
	Bytes      int64
	Err        error
}

// A Warning is what a loader found amiss. Package assets documents the fields.
type Warning struct {
	Path    string
	Type    reflect.Type
	Message string
	Attrs   []slog.Attr
}

// The stages, as package assets numbers them.
const (
	StageQueued = iota + 1
	StageLoad
	StageRead
	StageDecode
	StageWait
	StageMain
	StageChange
	StageUpdate
	StageFree
)

func (a *asset) newSpan(stage uint8, start, end time.Time, bytes int64) Span {
	return Span{Stage: stage, Asset: a.Key(), Path: a.name(), Type: a.kind().Type(), Start: start, End: end, Bytes: bytes}
}

func (a *asset) logAttrs(more ...slog.Attr) []slog.Attr {
	return append([]slog.Attr{
		slog.String("path", a.name()), slog.String("type", fault.TypeName(a.kind().Type())), slog.String("source", a.place.String()),
	}, more...)
}

// News turns what happens to assets into events, spans, callbacks and log records.
// Its unexported methods need the lock.
type News struct {
	Observers delivery.Ordered[uint64, Event]
	Tracers   delivery.Listeners[Span]
	Warnings  delivery.Listeners[Warning]

	d   *Driver
	hub delivery.Hub

	// Guarded by the lock.
	begun    map[*asset]beginning // the loads that observers have heard of
	failing  map[*asset]error
	revision uint64 // of failing
}

type beginning struct {
	event Event
	at    time.Time
}

func (n *News) init(d *Driver) {
	n.d = d
	n.Observers.Log, n.Observers.Name = d.log, "observer"
	n.Tracers.Log, n.Tracers.Name = d.log, "tracer"
	n.Warnings.Log, n.Warnings.Name = d.log, "observer of warnings"
	if d.opts.FrameSync {
		n.hub.Post = d.scheduler.Main().Post
	}
}

func (n *News) newEvent(a *asset) Event {
	ev := Event{ID: a.Key(), Asset: a.Key(), Path: a.name(), Type: a.kind().Type(), Reload: a.hasOutcome()}
	for oldest := range a.Requests {
		ev.ID = n.d.requests.publish(requestOf(oldest))
		break
	}
	return ev
}

func (n *News) begin(a *asset) {
	if n.Observers.Any() {
		ev := n.newEvent(a)
		put(&n.begun, a, beginning{ev, time.Now()})
		n.d.later(n.Observers.Queue(a.Key(), ev))
	}
}

func (n *News) end(a *asset, err error) {
	b, heard := n.begun[a]
	switch {
	case heard:
		b.event.Duration = time.Since(b.at)
		delete(n.begun, a)
	case n.Observers.Any():
		b.event = n.newEvent(a)
	default:
		return
	}
	b.event.End, b.event.Version, b.event.Err = true, a.store.Version(), err
	n.d.later(n.Observers.Queue(a.Key(), b.event))
}

// mark notes the error that a's readers see, which may be nil.
func (n *News) mark(a *asset, state graph.State, err error) {
	if n.failing[a] == err { //nolint:errorlint // the very error
		return
	}
	if n.revision++; err == nil {
		delete(n.failing, a)
		return
	}
	put(&n.failing, a, err)
	n.logFailure(a, err, state == graph.Ready)
}

// Failing returns the errors that assets show, and a number that changes when they do.
// If that is still known, it returns none. It takes the lock.
func (n *News) Failing(known uint64) (errs []error, revision uint64) {
	n.d.lock()
	defer n.d.unlock()
	if n.revision != known {
		errs = slices.AppendSeq(make([]error, 0, len(n.failing)), maps.Values(n.failing))
	}
	return errs, n.revision
}

func (n *News) logFailure(a *asset, err error, hasValue bool) {
	d := n.d
	if d.opts.Logger == nil || d.closed.Load() {
		return
	}
	level, msg := slog.LevelError, "load failed"
	if hasValue {
		level, msg = slog.LevelWarn, "reload failed; the last good value stays"
	}
	d.later(func() {
		if ctx := context.Background(); d.log.Enabled(ctx, level) {
			d.log.LogAttrs(ctx, level, msg, a.logAttrs(d.opts.Errors.Attrs(err)...)...)
		}
	})
}

func (n *News) traceFree(a *asset, bytes int64) {
	if n.Tracers.Any() {
		now := time.Now()
		n.d.later(func() { n.Tracers.Send(a.newSpan(StageFree, now, now, bytes)) })
	}
}

// traceApart sends spans before it returns, on a goroutine that a tracer may end. It needs no lock.
func (n *News) traceApart(spans []Span) {
	if len(spans) == 0 {
		return
	}
	var sending sync.WaitGroup
	sending.Go(func() {
		for _, s := range spans {
			n.Tracers.Send(s)
		}
	})
	sending.Wait()
}

// A feed is an asset as its subscriptions see it.
type feed struct {
	store
	a *asset
}

func (f feed) Explain(cause error) error {
	d := f.a.place.d
	d.lock()
	defer d.unlock()
	err := d.explain(f.a, cause, Hints{})
	d.news.logFailure(f.a, err, true)
	return err
}

func (n *News) subscribe(r *request, f func(any)) {
	if r.subscription == nil {
		r.subscription = delivery.NewSubscription(feed{r.asset().store, r.asset()})
	}
	n.hub.Set(r.subscription, f)
}

func (n *News) unsubscribe(r *request, waitForCallback bool) {
	if n.hub.Set(r.subscription, nil); waitForCallback {
		n.d.later(n.hub.Waiter(r.subscription))
	}
}

func (n *News) notifySubscribers(a *asset) {
	if !n.hub.Any() {
		return
	}
	for r := range a.Requests {
		if s := requestOf(r).subscription; s != nil {
			n.hub.Notify(s)
		}
	}
}
