package assets

import (
	"github.com/larder-go/larder/assets/internal/driver"
)

// An ID names one request, for ECS components and scripts that cannot hold a
// [Handle]. A manager never reuses one, and 0 is none.
type ID uint64

// Load requests the file at path as a T. It never waits for I/O or a worker and
// never panics on bad input: every failure is in the handle.
//
// Requests with the same source, cleaned path, type and parameters share one
// asset and one run of the loader; a\b.png, ./a/b.png and a//b.png are all
// a/b.png. A path that climbs past the source's root, or is an operating-system
// path, is refused.
//
// The request holds the asset until its handle or its pool is unloaded. If the asset
// has failed for a reason that may pass, a new request has it tried again at once.
func Load[T any](m *Manager, path string, opts ...LoadOption) Handle[T] {
	return typed[T](m.load(driver.KindOf[T]{}, path, opts))
}

// LoadAny is [Load] for a tool that does not know the type. The loader with the
// longest matching extension decides it, and among equals the first registered.
// To go by the content too, give it the result of [Manager.Detect] with [AsType].
func LoadAny(m *Manager, path string, opts ...LoadOption) AnyHandle {
	return AnyHandle{m.load(nil, path, opts)}
}

func (m *Manager) load(k driver.Kind, path string, opts []LoadOption) driver.Handle {
	if m == nil {
		return driver.Handle{}
	}
	var s driver.Spec
	apply(&s, opts)
	return m.d.Load(k, path, &s)
}

// Lookup returns the handle of a request. It fails with [ErrUnloaded] if there
// is no such request, and with [ErrWrongType] if it is not for a T. It takes no
// lock, and allocates nothing unless it fails.
func Lookup[T any](m *Manager, id ID) (Handle[T], error) {
	if m == nil {
		return Handle[T]{}, ErrUnloaded
	}
	found := m.d.Find(uint64(id))
	if found != nil {
		if a, ok := found.Store.(*driver.Store[T]); ok {
			return Handle[T]{driver.Typed[T]{Tenant: &found.Tenant, Store: a, ID: uint64(id)}}, nil
		}
	}
	_, err := found.Handle(driver.KindOf[T]{})
	return Handle[T]{}, err
}

// LookupAny is [Lookup] for a request of any type.
func LookupAny(m *Manager, id ID) (AnyHandle, error) {
	if m == nil {
		return AnyHandle{}, ErrUnloaded
	}
	h, err := m.d.Find(uint64(id)).Handle(nil)
	return AnyHandle{h}, err
}

// ReloadDirty reloads, as one batch, every asset of type T whose loader has
// ManualReload and whose files or dependencies changed. It returns their
// number, without waiting for them.
func ReloadDirty[T any](m *Manager) int { return m.d.ReloadDirty(driver.KindOf[T]{}) }

// ReloadAll makes every value of type T anew, changed or not, as after a lost GPU
// context, and rebuilds what requires them. Those that are only kept alive are
// dropped. Assets that shared a value by content share the new one. It returns the
// number of assets, without waiting for them.
func ReloadAll[T any](m *Manager) int { return m.d.ReloadAll(driver.KindOf[T]{}) }
