package driver

import (
	"fmt"
	"sync/atomic"
	"unsafe"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/snapshot"
)

// A Typed is a Handle as a frame reads it. Its fields are open so that reading a value is
// small enough to be inlined: the cell may be read, without a lock, while Tenant holds ID.
type Typed[T any] struct {
	Tenant *atomic.Uint64 // the request's; nil in the zero Typed
	Store  *Store[T]
	ID     uint64
}

// As returns h, which is for a T or is zero, with its type.
func As[T any](h Handle) Typed[T] {
	if h.r == nil {
		return Typed[T]{}
	}
	return Typed[T]{&h.r.Tenant, h.a.store.(*Store[T]), h.id}
}

// Any returns h without its type.
func (h Typed[T]) Any() Handle {
	if h.Tenant == nil {
		return Handle{}
	}
	r := (*request)(unsafe.Add(unsafe.Pointer(h.Tenant), -int(unsafe.Offsetof(request{}.Tenant))))
	return Handle{r, &h.Store.asset, h.ID}
}

// Snapshot is the slow way to one, which can say why there is none.
//
//go:noinline
func (h Typed[T]) Snapshot() (s snapshot.Snapshot[T], err error) {
	err = fault.ErrUnloaded
	h.Any().locked(func(*Driver) {
		if err = h.Any().whyEmpty(); err == nil {
			s, _ = h.Store.Cell.Acquire()
		}
	})
	return s, err
}

// A Listing is what a look-up touches of a request, kept together for the cache and
// open for the same reason as Typed.
type Listing struct {
	ID     uint64        // first, as rhmap.Index wants it
	Store  any           // the asset's *Store, set when the request is indexed
	Tenant atomic.Uint64 // ID while the request is live, and then 0
}

// Find returns the request with an ID, or nil. It takes no lock.
func (d *Driver) Find(id uint64) *Listing {
	return (*Listing)(unsafe.Pointer(d.requests.index.Get(id)))
}

// Handle returns the request, which may be nil. Unless wanted is nil, it says why that is not of such a type.
func (l *Listing) Handle(wanted Kind) (Handle, error) {
	switch r := (*request)(unsafe.Pointer(l)); {
	case r == nil:
		return Handle{}, fault.ErrUnloaded
	case wanted != nil:
		return Handle{}, r.asset().bareError(fmt.Errorf("%w: asked for %s", fault.ErrWrongType, fault.TypeName(wanted.Type())))
	default:
		return r.handle(), nil
	}
}
