package driver

import (
	"unsafe"

	"github.com/larder-go/larder/assets/internal/cache"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/assets/internal/graph"
	"github.com/larder-go/larder/snapshot"
)

// A value is one result of a loader. All of the graph's holds on it are one
// reference to its version; snapshots, callbacks and the cache's queue add theirs.
type value struct {
	graph.Value
	*making
}

// A making is how a value was made. Those with nothing special share their loader's.
type making struct {
	loader    *loader
	converted []cache.Use // the loaders that Convert ran, or that a cached value rests on
	makeshift bool        // it did without something that may come, so it is neither cached nor shared
	twinKey   *twinKey    // where others can find it
}

type typedValue[T any] struct {
	value
	version snapshot.Version[T]
}

func typedValueOf[T any](v *value) *typedValue[T] { return (*typedValue[T])(unsafe.Pointer(v)) }

// A counter is a value's count of references.
type counter interface {
	Retain() bool
	Release()
	References() int
}

func (v *value) counter() counter { return v.loader.functions.counter(v) }

// release gives up the graph's reference. It needs the lock.
func (v *value) release() {
	d := v.loader.d
	d.twins.forget(v)
	if d.cache != nil && v.loader.caches && d.cache.Unloaded(v) {
		v.Release() // the cache's, which is not the last
	}
	if v.loader.frees || v.HoldsOthers() {
		d.later(v.Release)
	}
}

// Released frees the value, and only then lets go of what it was built from.
func (v *value) Released() {
	d := v.loader.d
	d.frames.onMainOrNow(func() {
		if v.HoldsOthers() {
			defer func() {
				d.lock()
				d.graph.Freed(&v.Value)
				d.unlockBy(d.frames.deadline())
			}()
		}
		if v.loader.frees && v.Origin() == &v.Value {
			fault.Guard(d.log, "Free", func() { v.loader.functions.free(v) })
		}
	})
}

// Retain implements [cache.Value].
func (v *value) Retain() bool { return v.counter().Retain() }

// Release implements [cache.Value].
func (v *value) Release() { v.counter().Release() }

// Encode implements [cache.Value].
func (v *value) Encode(dst []byte) ([]byte, error) { return v.loader.functions.encode(dst, v) }

// HeldBytes implements [cache.Value].
func (v *value) HeldBytes() (total int64) {
	seen := map[*graph.Value]bool{nil: true}
	for queue := []*graph.Value{&v.Value}; len(queue) > 0; queue = queue[1:] {
		total += queue[0].Size()
		for _, dep := range queue[0].Dependencies() {
			if !seen[dep.Value] {
				seen[dep.Value], queue = true, append(queue, dep.Value)
			}
		}
	}
	return total
}

// Manifest implements [cache.Value]. It flattens what v was built from, none of which changes.
func (v *value) Manifest() (m cache.Manifest, ok bool) {
	home, seen := assetOf(v.Asset()).place.source, map[*graph.Node]bool{}
	for queue := []*value{v}; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		if v.HasLinks() || v.makeshift {
			return m, false
		}
		m.Files, m.Loaders = append(m.Files, v.Files()...), append(m.Loaders, v.converted...)
		for _, dep := range v.Dependencies() {
			a, below := assetOf(dep.Asset), valueOf(dep.Value)
			if below == nil || a.place.source != home || below.loader.holdsBack() || below.Own().Extent() == fingerprint.Parts {
				return m, false
			}
			if !seen[dep.Asset] {
				seen[dep.Asset], queue = true, append(queue, below)
				m.Files = append(m.Files, fingerprint.File{Name: a.name(), Print: below.Own()})
				m.Loaders = append(m.Loaders, below.loader.use(a.name()))
			}
		}
	}
	return m, true
}

// Functions are a loader's. All but Load may be nil.
type Functions[T any] struct {
	// Load gets a StandIn if it runs inside another loader.
	Load   func(t *Attempt, in *StandIn) (T, error)
	Free   func(T)
	Size   func(T) int64
	Encode func(dst []byte, v T) ([]byte, error)
	Decode func(data []byte) (T, error)
}

// functions are Functions without their type.
type functions interface {
	load(t *Attempt) (*value, error)
	decode(data []byte) (*value, error)
	// twin returns a value with the same content, for another asset.
	twin(v *value) *value
	// count starts counting references, if anything is to happen at the last.
	count(v *value)
	counter(v *value) counter
	measure(v *value) (size int64, known bool)
	encode(dst []byte, v *value) ([]byte, error)
	free(v *value)
}

func newValue[T any](content T, err error) (*value, error) {
	if err != nil {
		return nil, err
	}
	v := new(typedValue[T])
	v.version.Init(content, nil)
	return &v.value, nil
}

func contentOf[T any](v *value) T { return typedValueOf[T](v).version.Value() }

func (f *Functions[T]) load(t *Attempt) (*value, error) { return newValue(f.Load(t, nil)) }

func (f *Functions[T]) decode(data []byte) (*value, error) { return newValue(f.Decode(data)) }

func (f *Functions[T]) twin(v *value) *value {
	twin, _ := newValue(contentOf[T](v), nil)
	return twin
}

func (f *Functions[T]) count(v *value) {
	if f.Free != nil || v.HoldsOthers() {
		typedValueOf[T](v).version.Init(contentOf[T](v), v)
	}
}

func (f *Functions[T]) counter(v *value) counter { return &typedValueOf[T](v).version }

func (f *Functions[T]) measure(v *value) (int64, bool) {
	if f.Size == nil {
		return 0, false
	}
	return max(f.Size(contentOf[T](v)), 0), true
}

func (f *Functions[T]) encode(dst []byte, v *value) ([]byte, error) {
	return f.Encode(dst, contentOf[T](v))
}

func (f *Functions[T]) free(v *value) { f.Free(contentOf[T](v)) }
