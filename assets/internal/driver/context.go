package driver

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/assets/internal/reading"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/internal/yield"
	"github.com/larder-go/larder/tasking"
)

// Context returns the loader's context.
func (t *Attempt) Context() context.Context { return t.ctx }

// Path returns the asset's path.
func (t *Attempt) Path() string { return t.job.asset.name() }

// Params returns the asset's parameters, or nil.
func (t *Attempt) Params() any { return t.job.asset.place.params }

// Files returns the attempt's files.
func (t *Attempt) Files() *reading.Files { return &t.files }

// Warn logs a warning of the loader's.
func (t *Attempt) Warn(msg string, args ...any) {
	l := t.job.loader
	log := t.d.log
	if l.Module != nil {
		log = l.Module.Log
	}
	log.Warn(msg, append([]any{slog.String("path", t.Path()), slog.String("type", fault.TypeName(l.kind.Type()))}, args...)...)
}

// Yield implements [yield.Worker].
func (t *Attempt) Yield(wait func()) {
	defer t.spans.end(StageWait, t.spans.Now(), 0)
	t.job.task.Suspend(wait)
}

// OnMain runs f on the main goroutine, if there is one.
func (t *Attempt) OnMain(f func() error) (err error) {
	call := func() {
		returned := false
		tasking.Protect(func() error {
			err := f()
			returned = true
			return err
		}, func(result error) {
			if err = result; !returned {
				t.whileCurrent(func() { t.fatal = result })
			}
		})
	}
	defer t.spans.end(StageMain, t.spans.Now(), 0)
	if !t.d.opts.FrameSync {
		call()
	} else if cancelled := t.job.task.OnMain(t.ctx, call); cancelled != nil {
		return cancelled
	}
	return err
}

// Convert runs T's loader for an extension on data.
func Convert[T any](t *Attempt, extension string, data []byte) (T, error) {
	d, k := t.d, KindOf[T]{}
	d.lock()
	table := d.loaders.table.Load()
	l := table.For(k, extension)
	if l == nil {
		t.unconverted = append(t.unconverted, conversion{k, extension})
	} else {
		t.converted = append(t.converted, l.use(extension))
	}
	d.unlock()
	if l == nil {
		return *new(T), fmt.Errorf("convert %s to %s: %w", extension, fault.TypeName(k.Type()), table.WhyNone(k))
	}
	return l.functions.(*Functions[T]).Load(t, &data)
}

// A Reference is an attempt's edge to another asset. The zero Reference is what an attempt that has ended gets.
type Reference struct {
	t    *Attempt
	edge *graph.Edge
}

// Refer requests another asset on behalf of the attempt's, by a clean path unless s refuses it.
func (t *Attempt) Refer(k Kind, path string, s *Spec, link bool) (ref Reference) {
	d, parent, name := t.d, t.job.asset, intern.KeyOf(path)
	t.whileCurrent(func() {
		d.twins.abdicate(t)
		t.refers.Store(true)
		r := t.earlierRequest(k, name, s, link)
		fresh := r == nil
		child, isNew := (*asset)(nil), false
		if fresh {
			r = d.requests.fresh()
			child, isNew = d.requests.obtain(r, k, parent.place.source, name, s)
		} else {
			child = r.asset()
		}
		ed, ring := d.graph.Connect(&t.run, &r.Request, &child.Node, graph.Ask{Link: link, HasPriority: s.HasPriority, Priority: s.Priority})
		if ring != nil && t.fatal == nil {
			t.fatal = ringError(ring)
		}
		if fresh {
			d.requests.begun(r, isNew, s)
		} else if s.Pool != nil || s.Trackers != nil {
			d.pools.expect(r, s.Trackers)
		}
		d.flush()
		d.pools.found(parent, child)
		ref = Reference{t, ed}
	})
	return ref
}

// earlierRequest returns the one that the attempt's asset has for the same asset already, now in s's pool, or nil.
func (t *Attempt) earlierRequest(k Kind, name intern.Key, s *Spec, link bool) *request {
	if s.Refusal != nil {
		return nil
	}
	child := t.d.catalog.find(k, t.job.asset.place.source, name, s)
	if child == nil {
		return nil
	}
	ed := t.run.Edge(&child.Node, link)
	if ed == nil {
		return nil
	}
	if r := requestOf(ed.Request()); s.Pool == nil || t.d.pools.book.Enter(&r.ticket, s.Pool, r.ID) {
		return r
	}
	return nil
}

func ringError(ring []*graph.Node) error {
	var names []string
	for _, n := range append(ring, ring[0]) {
		names = append(names, assetOf(n).name())
	}
	return fmt.Errorf("%w: %s", fault.ErrCycle, strings.Join(names, " -> "))
}

// Handle returns the handle of a link.
func (ref Reference) Handle() Handle {
	if ref.edge == nil {
		return Handle{}
	}
	return requestOf(ref.edge.Request()).handle()
}

// Await returns the value of a required asset.
func Await[T any](ref Reference) (T, error) {
	v, err := ref.await()
	if err != nil {
		return *new(T), err
	}
	return contentOf[T](v), nil
}

func (ref Reference) await() (v *value, err error) {
	if ref.edge == nil {
		return nil, fault.ErrLoadEnded
	}
	t, child := ref.t, assetOf(ref.edge.Child())
	d, w := t.d, waiter{d: t.d, by: &t.run}
	for {
		var settles <-chan struct{}
		current := t.whileCurrent(func() {
			if ref.edge.ClosesRing() {
				err = t.fatal
				return
			}
			got, failure, settled := d.graph.Observe(&t.run, ref.edge)
			if !settled {
				settles = d.requests.nextChange(child)
				w.follow(child)
				return
			}
			if v = valueOf(got); failure != nil {
				err = d.opts.Errors.AsCause(d.errorOf(failure))
			}
			w.follow(nil)
		})
		if !current {
			return nil, fault.ErrLoadEnded
		}
		if settles == nil {
			return v, err
		}
		if !yield.Until(t.ctx, settles) {
			return nil, fault.ErrLoadEnded
		}
	}
}

// awaitRest waits for the dependencies that the loader did not wait for.
func (t *Attempt) awaitRest() error {
	var rest []*graph.Edge
	if t.refers.Load() {
		t.whileCurrent(func() { rest = t.run.Unobserved() })
	}
	for _, ed := range rest {
		if _, err := (Reference{t, ed}).await(); err != nil {
			return err
		}
	}
	return nil
}
