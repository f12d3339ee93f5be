package assets

import (
	"cmp"

	"github.com/larder-go/larder/assets/internal/driver"
)

// A Dep is an asset that a loader has required. It is valid until the loader
// returns, and safe for concurrent use.
type Dep[T any] struct{ ref driver.Reference }

// Require starts loading another asset that this one is built from, and returns
// at once; require everything first and then wait, so that all load together.
// This asset is rebuilt when that one changes, and its value keeps the value
// that it got from being freed. Asking twice holds the dependency once.
//
// path is relative to this asset's folder, or with a leading "/" to the source's
// root, so this asset's own file as another type is "/"+c.Path(). The
// dependency inherits this asset's source and priority. If the loader returns
// without having waited for it, the engine waits, and its failure is this asset's.
//
// Dependencies never deadlock, even on one worker. A cycle, through Require or
// [Link], fails with [ErrCycle] and names the ring.
func Require[T any](c *LoadContext, path string, opts ...LoadOption) Dep[T] {
	return Dep[T]{c.refer(driver.KindOf[T]{}, path, opts, false)}
}

// Link starts loading another asset that this one only refers to, and returns a
// handle to put in the value. That asset lives as long as the value does, and
// reloads on its own: this one is not rebuilt, and does not wait for it or fail
// with it. Pools and trackers do wait for it.
//
// Paths, inheritance and cycles are as for [Require], except that a [Priority]
// option may be lower than this asset's. Unload does not end the link.
func Link[T any](c *LoadContext, path string, opts ...LoadOption) Handle[T] {
	return typed[T](c.refer(driver.KindOf[T]{}, path, opts, true).Handle())
}

// LinkAny is [Link] for an asset of whatever type [Manager.Detect] finds, so that a level
// can list its assets as data. Where the content decides, it waits for the file to be read.
// The type then stays until this asset loads again, which it does when a file that could
// not be read appears.
func LinkAny(c *LoadContext, path string, opts ...LoadOption) AnyHandle {
	name, s := c.specOf(path, opts)
	return AnyHandle{c.t.LinkAny(name, &s)}
}

func (c *LoadContext) refer(k driver.Kind, path string, opts []LoadOption, link bool) driver.Reference {
	name, s := c.specOf(path, opts)
	return c.t.Refer(k, name, &s, link)
}

func (c *LoadContext) specOf(path string, opts []LoadOption) (name string, s driver.Spec) {
	name, s.Refusal = c.Resolve(path)
	apply(&s, opts)
	return cmp.Or(name, path), s
}

// Wait returns the dependency's value, giving the loader's worker to others
// meanwhile. It fails if the dependency's latest load did, even if an older
// value exists. A loader may do without, and is run again when that is mended.
func (d Dep[T]) Wait() (T, error) { return driver.Await[T](d.ref) }
