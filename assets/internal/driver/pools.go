package driver

import (
	"context"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/assets/internal/ledger"
	"github.com/larder-go/larder/internal/rhmap"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// pools is the engine as pools and trackers see it. Its exported methods take the lock.
type pools struct {
	d    *Driver
	book ledger.Book[asset]
}

func (ps *pools) init(d *Driver) {
	ps.d, ps.book = d, ledger.Book[asset]{PoolOwner: ps, TrackerOwner: (*trackers)(ps), Gone: (*asset).Dead}
}

// expect has r's pool and some trackers told of its outcome, at once if it has one.
func (ps *pools) expect(r *request, trackers []*tasking.Tracker) {
	a := r.asset()
	ps.d.flush()
	if p := r.ticket.Pool(); p != nil {
		ps.d.requests.publish(r)
		ps.count(ps.book.Account(p), a)
	}
	ps.book.Expect(&r.ticket, a, trackers)
	if f, settled := a.Outcome(); settled {
		ps.book.Settle(&r.ticket, ps.d.errorOf(f))
	}
}

func (ps *pools) withdraw(r *request) {
	if ps.book.LeavePool(&r.ticket); r.ticket.Wanted() {
		ps.book.Settle(&r.ticket, ps.d.explain(r.asset(), fault.ErrUnloaded, Hints{}))
	}
}

func (ps *pools) report(a *asset, f *graph.Failure) {
	for r := range a.Requests {
		if ticket := &requestOf(r).ticket; ticket.Wanted() {
			ps.book.Settle(ticket, ps.d.errorOf(f))
		}
	}
}

// mark is called before a's state is set.
func (ps *pools) mark(a *asset, state graph.State) {
	if state == graph.Unloaded {
		ps.book.Discount(&a.share)
		return
	}
	ps.book.SetDone(&a.share, state != graph.Loading, a.BytesRead())
	if state == graph.Loading && a.hasOutcome() {
		for r := range a.Requests {
			ps.book.Expect(&requestOf(r).ticket, a, nil)
		}
	}
}

func (ps *pools) count(account *ledger.Account[asset], a *asset) {
	ps.book.Count(account, &a.share, a, len(a.Edges()) > 0, a.place.sizer != nil && !a.Refused())
}

// found has the pools that count an asset count what it refers to.
func (ps *pools) found(parent, child *asset) {
	for account := range ps.book.Accounts(&parent.share) {
		ps.count(account, child)
	}
}

// Unload implements [pool.Owner].
func (ps *pools) Unload(ids []uint64) {
	d := ps.d
	d.lock()
	defer d.unlock()
	for _, id := range ids {
		if r := d.requests.index.Get(id); r != nil {
			ps.book.LeavePool(&r.ticket)
			d.requests.unload(r.handle(), true)
		} else if g := d.groups.byID[id]; g != nil {
			g.unload()
		}
		d.breathe()
	}
}

// Bytes implements [pool.Owner].
func (ps *pools) Bytes(ids []uint64) (total int64) {
	d := ps.d
	var seen rhmap.Set[*graph.Node]
	var shared rhmap.Set[*graph.Value]
	seen.Reserve(len(ids))
	var stack []*graph.Node
	d.lock()
	defer d.unlock()
	for _, id := range ids {
		if r := d.requests.index.Get(id); r != nil {
			stack = append(stack, r.Asset())
		}
		for ; len(stack) > 0; d.breathe() {
			n := stack[len(stack)-1]
			if stack = stack[:len(stack)-1]; !seen.Add(n) {
				continue
			}
			if v := n.Value(); v != nil && (!valueOf(v).loader.ShareByContent || shared.Add(v.Origin())) {
				total += v.Size()
			}
			for _, ed := range n.Edges() {
				stack = append(stack, ed.Child())
			}
		}
	}
	return total
}

// sizesPerCall keeps the first look at a large pool from costing a frame.
const sizesPerCall = 2048

// Work is what [pool.Pool.Work] asks of an owner that has it.
func (ps *pools) Work(p *pool.Pool) pool.Work {
	d := ps.d
	account, unsized := ps.explore(p)
	if account == nil {
		return pool.Work{Fraction: 1}
	}
	sizes := make([]int64, len(unsized))
	for i, a := range unsized {
		var known bool
		if sizes[i], known = a.place.sizer.KnownSize(a.name()); !known {
			sizes[i] = -1
		}
	}
	d.lock()
	defer d.unlock()
	for i, a := range unsized {
		switch {
		case a.currentState() != graph.Loading:
		case sizes[i] < 0:
			account.Resize(a)
		default:
			ps.book.SetExpected(&a.share, sizes[i])
		}
	}
	var transfers []ledger.Transfer[asset]
	for _, t := range d.runner.attempts {
		share := &t.job.asset.share
		if arrived, size := t.files.Progress(); size > 0 && !share.Done() && t.run.Current() && ps.book.Counts(account, share) {
			transfers = append(transfers, ledger.Transfer[asset]{Share: share, Arrived: arrived, Size: size})
		}
	}
	return account.Work(transfers)
}

// explore counts what p's assets refer to, and returns some whose sources are to be asked for their sizes.
func (ps *pools) explore(p *pool.Pool) (_ *ledger.Account[asset], unsized []*asset) {
	ps.d.lock()
	defer ps.d.unlock()
	account := ps.book.Account(p)
	if account == nil {
		return nil, nil
	}
	for a := account.Explore(); a != nil; a = account.Explore() {
		if ps.book.Counts(account, &a.share) {
			for _, ed := range a.Edges() {
				ps.count(account, assetOf(ed.Child()))
			}
		}
		ps.d.breathe()
	}
	return account, account.Unsized(sizesPerCall)
}

// Attend is what [pool.Pool.Wait] calls on an owner that has it, with leave at the end of the wait.
func (ps *pools) Attend(ctx context.Context, p *pool.Pool) (leave func()) {
	return ps.attend(ctx, func(follow func(*asset)) func() { return ps.book.AttendPool(p, follow) })
}

type trackers pools

// Attend implements [tasking.Attendant].
func (ts *trackers) Attend(ctx context.Context, t *tasking.Tracker) (leave func()) {
	return (*pools)(ts).attend(ctx, func(follow func(*asset)) func() { return ts.book.AttendTracker(t, follow) })
}

// attend makes a wait for many a wait for the oldest of them, and then for the next.
func (ps *pools) attend(ctx context.Context, begin func(follow func(*asset)) (end func())) (leave func()) {
	d, w := ps.d, waiterOf(ctx, ps.d)
	d.lock()
	defer d.unlock()
	end := begin(w.follow)
	return func() {
		d.lock()
		defer d.unlock()
		end()
	}
}
