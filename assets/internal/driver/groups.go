package driver

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/larder-go/larder/assets/internal/alarm"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/group"
	"github.com/larder-go/larder/assets/internal/ledger"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/tasking"
)

// groups are those that have not been unloaded. The lock guards them.
type groups struct {
	d    *Driver
	byID map[uint64]*Group
}

func (gs *groups) stopAll() {
	for _, g := range gs.byID {
		g.listing.Stop(fault.ErrClosed)
	}
}

func (gs *groups) loaderAdded(k Kind) {
	for _, g := range gs.byID {
		if g.kind == k {
			g.listing.LoaderAdded()
		}
	}
}

// A Group is a request for many files. It is safe for concurrent use.
type Group struct {
	groupHost
	id      uint64
	listing *group.Group[Handle]
}

// LoadGroup requests the files of a selection. pattern is for errors.
func (d *Driver) LoadGroup(k Kind, pattern string, selection group.Selection, s Spec) *Group {
	d.lock()
	defer d.unlock()
	g := &Group{groupHost: groupHost{d: d, kind: k, pattern: pattern, source: d.catalog.primary}, id: d.requests.newID()}
	if s.Pool != nil && !d.pools.book.EnterGroup(&g.ticket, s.Pool, g.id) {
		s.Refusal = fault.ErrPoolClosed
	}
	if d.closed.Load() {
		s.Refusal = fault.ErrClosed
	}
	if s.Refusal == nil {
		g.source = d.catalog.source(&s, g.source)
	}
	d.pools.book.Expect(&g.ticket, nil, s.Trackers)
	g.member, g.member.Pool = s, nil
	g.listing = group.New[Handle](&g.groupHost, g.source.Connection(), selection)
	if s.Refusal != nil {
		g.listing.Stop(s.Refusal)
	}
	if s.Refusal == nil || g.ticket.Wanted() {
		put(&d.groups.byID, g.id, g)
		put(&g.source.groups, g, true)
	}
	g.listing.Scan()
	return g
}

func put[K comparable, V any](m *map[K]V, k K, v V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[k] = v
}

// Members returns the members in order of path. Some may have ended.
func (g *Group) Members() []group.Member[Handle] {
	g.d.lock()
	defer g.d.unlock()
	return g.listing.Members()
}

// Wait returns once the files are listed and no member is loading.
func (g *Group) Wait(ctx context.Context) error {
	listed, err := g.listing.Wait(ctx)
	if !listed {
		return ctx.Err()
	}
	errs := []error{err}
	for _, m := range g.Members() {
		if err := m.Request.Wait(ctx); err != nil && ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil && m.Request.Live() {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

// Unload ends the group and every member.
func (g *Group) Unload() {
	g.d.lock()
	defer g.d.unlock()
	g.unload()
}

func (g *Group) unload() {
	d := g.d
	g.listing.Unload()
	if d.pools.book.LeavePool(&g.ticket); g.source.groups[g] {
		delete(d.groups.byID, g.id)
		delete(g.source.groups, g)
		d.catalog.retireIfUnused(g.source)
	}
}

// A groupHost is the engine as a group sees it. It implements [group.Host].
type groupHost struct {
	d       *Driver
	kind    Kind
	pattern string
	source  *source

	// Guarded by the lock.
	member Spec // its trackers are dropped after the first listing
	ticket ledger.Ticket[asset]
}

func (h *groupHost) Lock()                   { h.d.lock() }
func (h *groupHost) Unlock()                 { h.d.unlock() }
func (h *groupHost) Breathe()                { h.d.breathe() }
func (h *groupHost) Later(f func())          { h.d.later(f) }
func (h *groupHost) Watch() datasource.Watch { return h.source.StartWatch() }
func (h *groupHost) End(m Handle, user bool) { h.d.requests.unload(m, user) }
func (h *groupHost) Relisting()              { h.d.pools.book.Expect(&h.ticket, nil, nil) }

func (h *groupHost) Accepts() (func(name string) bool, error) {
	table := h.d.loaders.table.Load()
	if !table.Has(h.kind) {
		return nil, table.WhyNone(h.kind)
	}
	return func(name string) bool { return table.Names(h.kind, name) }, nil
}

func (h *groupHost) Explain(cause error) error {
	return fmt.Errorf("list %s as %s: %w", fault.Quote(h.pattern), fault.TypeName(h.kind.Type()), cause)
}

func (h *groupHost) WarnOfFolder(dir string) {
	h.d.log.Warn("the folder of a pattern does not exist", "pattern", h.pattern, "folder", dir, "type", fault.TypeName(h.kind.Type()))
}

func (h *groupHost) RetryAfter(cause error, retries uint8) time.Duration {
	if !h.d.opts.Errors.Passes(cause) {
		return 0
	}
	return alarm.Backoff(retries)
}

func (h *groupHost) Submit(t *tasking.Task, job tasking.Job) {
	h.source.lane(work{}).Submit(t, job, tasking.Priority(h.member.Priority))
}

func (h *groupHost) Request(name string) Handle {
	r, s := h.d.requests.fresh(), h.member
	h.d.pools.book.EnterMember(&r.ticket, &h.ticket, r.ID)
	return h.d.requests.load(r, h.kind, h.source, intern.KeyOf(name), &s)
}

func (h *groupHost) Listed(err error) {
	h.member.Trackers = nil
	h.d.pools.book.Settle(&h.ticket, err)
}
