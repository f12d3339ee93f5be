package driver

import (
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/assets/internal/ledger"
	"github.com/larder-go/larder/snapshot"
)

// The graph's records are parts of the driver's, which saves an allocation and two
// pointers for each. The graph makes none itself, so these conversions always hold.

func assetOf(n *graph.Node) *asset  { return (*asset)(unsafe.Pointer(n)) }
func valueOf(v *graph.Value) *value { return (*value)(unsafe.Pointer(v)) }
func requestOf(r *graph.Request) *request {
	return (*request)(unsafe.Add(unsafe.Pointer(r), -int(unsafe.Offsetof(request{}.Request))))
}
func fileOf(f *graph.File) *file {
	return (*file)(unsafe.Add(unsafe.Pointer(f), -int(unsafe.Offsetof(file{}.Data))))
}

// An asset is what requests with the same source, path, type and parameters share.
type asset struct {
	graph.Node

	// These never change.
	store store
	file  *file
	place *place

	state atomic.Uint32 // a graph.State, for those without the lock

	// Guarded by the lock.
	hasWaiters bool
	loader     *loader
	job        *job
	share      ledger.Share[asset]
}

// A place is where an asset comes from. Assets without parameters share their source's.
type place struct {
	*source
	params any
}

func (a *asset) name() string { return a.file.String() }

func (a *asset) kind() Kind { return a.store.kind() }

func (a *asset) currentState() graph.State { return graph.State(a.state.Load()) }

func (a *asset) hasOutcome() bool {
	state := a.currentState()
	return state == graph.Ready || state == graph.Failed
}

func (a *asset) identity() graph.Identity {
	return graph.Identity{Path: a.name(), Rest: [...]any{*a.place, a.kind()}}
}

// bareError needs no lock.
func (a *asset) bareError(cause error) error {
	return a.place.d.opts.Errors.New(Problem{Path: a.name(), Type: a.kind().Type(), Params: a.place.params, Cause: cause})
}

// err returns the error that a's readers see. It needs the lock.
func (a *asset) err() error {
	if a.place.d.closed.Load() {
		return a.bareError(fault.ErrClosed)
	}
	return a.place.d.errorOf(a.Failure())
}

// A Kind is an asset type, as a comparable value that can make typed things.
type Kind interface {
	// Type returns the type, or nil for a request by an extension that no loader knows.
	Type() reflect.Type
	newAsset() *asset
}

// KindOf is the Kind of T.
type KindOf[T any] struct{}

type noType struct{}

// Type implements [Kind].
func (KindOf[T]) Type() reflect.Type {
	if t := reflect.TypeFor[T](); t != reflect.TypeFor[noType]() {
		return t
	}
	return nil
}

func (KindOf[T]) newAsset() *asset {
	a := new(Store[T])
	a.store = a
	return &a.asset
}

// A store is the typed side of an asset: the cell that its readers look at.
type store interface {
	kind() Kind
	// show makes v, which may be nil, what readers see. The graph holds it meanwhile.
	show(v *value)
	get() (any, bool)
	Version() uint64
	// Pin returns what readers see, held until release is called, or a nil release.
	Pin() (v any, version uint64, release func())
}

// A Store is an asset of a known type.
type Store[T any] struct {
	Cell snapshot.Cell[T]
	asset
}

func (a *Store[T]) kind() Kind { return KindOf[T]{} }

func (a *Store[T]) show(v *value) {
	if v == nil {
		a.Cell.Swap(nil)
	} else {
		a.Cell.Swap(&typedValueOf[T](v).version)
	}
}

func (a *Store[T]) get() (any, bool) {
	if v, ok := a.Cell.Get(); ok {
		return v, true
	}
	return nil, false
}

// Version implements [delivery.Feed].
func (a *Store[T]) Version() uint64 { return a.Cell.Version() }

// Pin implements [delivery.Feed].
func (a *Store[T]) Pin() (v any, version uint64, release func()) {
	s, ok := a.Cell.Acquire()
	if !ok {
		return nil, 0, nil
	}
	return s.Value(), s.Version(), s.Release
}
