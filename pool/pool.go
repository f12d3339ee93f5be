// Package pool groups requests under a name, to wait for them, show their
// progress and unload them together: a level, a menu, a character.
//
// A pool knows nothing of what was requested. Whoever serves the requests is an
// [Owner], which adds an [Entry] for each and settles it.
package pool

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/larder-go/larder/internal/yield"
)

// A Pool is a named group of requests. It is safe for concurrent use.
type Pool struct {
	name string

	mu        sync.Mutex
	owners    []Owner
	entries   []*Entry
	failures  map[*Entry]error
	loading   int
	listed    int          // group entries that succeeded, which are not requests
	departed  int          // entries removed one by one; they count as done, so that progress holds
	shown     float64      // the highest progress since the caller last added a request
	worked    float64      // the same for Work
	changed   yield.Signal // the last request has settled, or an owner has come
	additions uint64       // by the caller
	closed    bool
}

// Stats describe a pool at one moment.
type Stats struct {
	// Total, Loading and Failed count requests. Two for one asset count twice.
	Total, Loading, Failed int
	// Bytes is the size of what the requests hold, dependencies included, with
	// each asset counted once.
	Bytes int64
}

// New returns an empty pool. The name is for logs and tools.
func New(name string) *Pool { return &Pool{name: name} }

// Name returns the pool's name.
func (p *Pool) Name() string { return p.name }

// Wait returns once every request has settled, by loading, failing or being
// unloaded, with the failures of those still in the pool joined. If ctx ends
// first it returns ctx's error, which affects no request and no other waiter.
// A loader that waits with its own context gives its worker to others meanwhile.
func (p *Pool) Wait(ctx context.Context) error {
	p.mu.Lock()
	for p.loading > 0 {
		changed, owners := p.changed.Next(), p.owners
		p.mu.Unlock()
		attend := func(o Owner) (leave func()) {
			if w, ok := o.(worker); ok {
				leave = w.Attend(ctx, p)
			}
			return leave
		}
		if !yield.Attending(ctx, changed, owners, attend) {
			return ctx.Err()
		}
		p.mu.Lock()
	}
	defer p.mu.Unlock()
	var errs []error
	for _, e := range slices.SortedFunc(maps.Keys(p.failures), compareEntries) {
		errs = append(errs, p.failures[e])
	}
	return errors.Join(errs...)
}

// Progress returns the share of requests that have settled, from 0 to exactly
// 1, which is also the progress of an empty pool. It falls only when the caller
// adds requests. It is cheap enough for every frame.
func (p *Pool) Progress() float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.progressLocked()
}

func (p *Pool) progressLocked() float64 {
	now := 1.0
	if p.loading > 0 {
		all := len(p.entries) + p.departed
		now = float64(all-p.loading) / float64(all)
	}
	p.shown = max(p.shown, now)
	return p.shown
}

// Stats returns the pool's counts and size. It takes time in proportion to the
// number of assets.
func (p *Pool) Stats() Stats {
	p.mu.Lock()
	stats := Stats{Total: len(p.entries) - p.listed, Loading: p.loading, Failed: len(p.failures)}
	owners, ids := p.byOwnerLocked()
	p.mu.Unlock()
	for i, owner := range owners {
		stats.Bytes += owner.Bytes(ids[i])
	}
	return stats
}

// Unload unloads every request. The pool can be used again.
func (p *Pool) Unload() { p.empty(false) }

// Close unloads every request, and makes later ones fail.
func (p *Pool) Close() { p.empty(true) }

func (p *Pool) empty(closing bool) {
	p.mu.Lock()
	p.closed = p.closed || closing
	owners, ids := p.byOwnerLocked()
	entries := slices.Clone(p.entries)
	p.mu.Unlock()
	for i, owner := range owners {
		owner.Unload(ids[i])
	}
	for _, e := range entries {
		e.Remove()
	}
}

func (p *Pool) byOwnerLocked() ([]Owner, [][]uint64) {
	ids := make([][]uint64, len(p.owners))
	for _, e := range p.entries {
		ids[e.owner] = append(ids[e.owner], e.id)
	}
	return slices.Clone(p.owners), ids
}
