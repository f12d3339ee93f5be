package driver

import (
	"fmt"
	"strings"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/internal/yield"
)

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
			t.note().fatal = ringError(ring)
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
