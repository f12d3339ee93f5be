package driver

import (
	"reflect"

	"github.com/larder-go/larder/assets/internal/delivery"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/assets/internal/ledger"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/internal/rhmap"
	"github.com/larder-go/larder/internal/yield"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// A Spec is a request's options, checked.
type Spec struct {
	Source   datasource.Connection // nil for the manager's, or the parent's
	Local    bool                  // what Source says of itself
	Type     reflect.Type          // for a request without a kind; may be nil
	Params   any
	Pool     *pool.Pool
	Trackers []*tasking.Tracker
	// Refusal, if not nil, is why the request is to fail.
	Refusal     error
	Priority    graph.Priority
	HasPriority bool
}

// A request holds an asset, for a caller of Load or for a parent asset. The lock
// guards it, except that Tenant may be read without, and so may ID and Store once
// the request is indexed.
//
// The memory of a plain request is reused when it ends, so a handle holds the ID
// too, and compares that with Tenant before it trusts anything else here.
type request struct {
	Listing
	graph.Request
	ticket       ledger.Ticket[asset]
	subscription *delivery.Subscription
}

func (r *request) asset() *asset { return assetOf(r.Asset()) }

func (r *request) handle() Handle { return Handle{r, r.asset(), r.ID} }

// maxSpareRequests is enough for the Load and Unload of a frame's worth of assets.
const maxSpareRequests = 256

// requests makes and ends requests. The lock guards it, but index may be read without.
type requests struct {
	d       *Driver
	index   rhmap.Index[request] // those whose IDs are out
	spare   []*request
	lastID  uint64
	count   int
	signals map[*asset]*yield.Signal
}

// Load makes a request. With a nil kind, the type in s decides, or else the extension.
func (d *Driver) Load(k Kind, path string, s *Spec) Handle {
	name := intern.KeyOf(path)
	d.lock()
	if k == nil {
		if k = d.loaders.kindOf(path, s); s.Refusal != nil {
			name, _ = clean(name, s)
		}
	}
	h := d.requests.load(d.requests.fresh(), k, d.catalog.primary, name, s)
	d.unlock()
	return h
}

// clean cleans or refuses a path, and reports whether it is now spelt otherwise.
func clean(name intern.Key, s *Spec) (_ intern.Key, changed bool) {
	cleaned, err := datasource.CleanPath(name.String())
	if err != nil {
		s.Refusal = err
	}
	if err != nil || cleaned == name.String() {
		return name, false
	}
	return intern.KeyOf(cleaned), true
}

func (rs *requests) newID() uint64 {
	rs.lastID++
	return rs.lastID
}

// fresh returns a request that has an ID, and nothing else.
func (rs *requests) fresh() (r *request) {
	if last := len(rs.spare) - 1; last >= 0 {
		r, rs.spare = rs.spare[last], rs.spare[:last]
	} else {
		r = new(request)
	}
	r.ID = rs.newID()
	return r
}

// load makes r a user's request. home is its source unless s names another.
func (rs *requests) load(r *request, k Kind, home *source, name intern.Key, s *Spec) Handle {
	a, isNew := rs.obtain(r, k, home, name, s)
	rs.d.graph.Request(&r.Request, &a.Node, s.Priority)
	rs.begun(r, isNew, s)
	return Handle{r, a, r.ID}
}

// obtain enters r in its pool, and returns the asset that it is to be for.
func (rs *requests) obtain(r *request, k Kind, home *source, name intern.Key, s *Spec) (a *asset, isNew bool) {
	d := rs.d
	if s.Pool != nil && !d.pools.book.Enter(&r.ticket, s.Pool, r.ID) {
		s.Refusal = fault.ErrPoolClosed
	}
	if d.closed.Load() {
		s.Refusal = fault.ErrClosed
	}
	// Only clean paths have assets, so one that is found as typed needs no cleaning.
	for changed := s.Refusal == nil; changed; name, changed = clean(name, s) {
		if a = d.catalog.find(k, home, name, s); a != nil {
			return a, false
		}
	}
	if s.Refusal == nil {
		if home = d.catalog.source(s, home); s.Type != nil {
			home.Bequeath(name.String(), r.ID)
		}
	}
	return d.catalog.add(home, k, name, s.Params, r.ID, s.Refusal != nil), true
}

// begun follows the graph's hearing of a request.
func (rs *requests) begun(r *request, isNew bool, s *Spec) {
	r.Tenant.Store(r.ID)
	rs.count++
	if r.ticket.Wanted() || s.Trackers != nil {
		rs.d.pools.expect(r, s.Trackers)
	}
	if isNew {
		rs.launch(r.asset(), s.Refusal)
	}
}

// launch starts a new asset's first load, or fails it.
func (rs *requests) launch(a *asset, refusal error) {
	d := rs.d
	if refusal == nil && a.loader == nil {
		refusal = d.loaders.table.Load().WhyNone(a.kind())
	}
	switch d.flush(); {
	case refusal != nil:
		d.loaders.strip(a, refusal)
	case d.news.Observers.Any(): // they hear of the load before the loader runs
		d.later(func() {
			d.lock()
			d.graph.Open(&a.Node, false)
			d.unlock()
		})
	default:
		d.graph.Open(&a.Node, false)
	}
}

// publish returns r's ID and makes it one that can be looked up. Most IDs are
// never given out, and their requests need not pay for the table.
func (rs *requests) publish(r *request) uint64 {
	if r.Store == nil {
		r.Store = r.asset().store
		rs.index.Put(r)
	}
	return r.ID
}

// unload is what a user's Unload does. A parent's request is not the user's to end.
func (rs *requests) unload(h Handle, waitForCallback bool) {
	r := h.r
	if r.ID == h.id && r.subscription != nil {
		rs.d.news.unsubscribe(r, waitForCallback)
	}
	if h.Live() && r.Edge() == nil {
		rs.d.graph.End(&r.Request)
		rs.ended(r)
		if r.Store == nil && r.subscription == nil && len(rs.spare) < maxSpareRequests { // only handles know it
			r.Forget()
			rs.spare = append(rs.spare, r)
		}
	}
}

// ended follows the graph's letting go of a request.
func (rs *requests) ended(r *request) {
	r.Tenant.Store(0)
	if rs.count--; r.Store != nil {
		rs.index.Delete(r.ID)
	}
	if r.ticket.Wanted() {
		rs.d.pools.withdraw(r)
	}
	if r.subscription != nil {
		rs.d.news.unsubscribe(r, false)
	}
	rs.wake(r.asset())
}

// nextChange returns a channel that is closed when a settles, is shown, or loses a request.
func (rs *requests) nextChange(a *asset) <-chan struct{} {
	if !a.hasWaiters {
		if rs.signals == nil {
			rs.signals = map[*asset]*yield.Signal{}
		}
		a.hasWaiters, rs.signals[a] = true, new(yield.Signal)
	}
	return rs.signals[a].Next()
}

func (rs *requests) wake(a *asset) {
	if a.hasWaiters {
		rs.signals[a].Send()
		delete(rs.signals, a)
		a.hasWaiters = false
	}
}
