// Package intern keeps one record for each path in use, so that paths compare
// as pointers and carry what their user knows about them.
//
// The standard unique package has no room for that data, releases only at the
// collector's leisure, and costs several times the memory for each entry.
package intern

import (
	"hash/maphash"
	"iter"

	"github.com/larder-go/larder/internal/rhmap"
)

var seed = maphash.MakeSeed()

// A Key is a path with its hash, which can be worked out before taking a lock.
type Key struct {
	hash uint64
	text string
}

// KeyOf returns text's key.
func KeyOf(text string) Key { return Key{maphash.String(seed, text), text} }

// String returns the path.
func (k Key) String() string { return k.text }

// A Path is the one record of a path in a [Table].
type Path[V any] struct {
	hash     uint64 // first, as rhmap.Index wants it
	text     string
	sameHash *Path[V]
	refs     int
	// Data belongs to the table's user.
	Data V
}

// String returns the path. It is safe for concurrent use.
func (p *Path[V]) String() string { return p.text }

// A Table holds the paths in use. The zero Table is empty. It is not safe for concurrent use.
type Table[V any] struct {
	byHash rhmap.Index[Path[V]]
}

// Find returns the path's record, or nil if it is not in use.
func (t *Table[V]) Find(k Key) *Path[V] {
	p := t.byHash.Get(k.hash)
	for p != nil && p.text != k.text {
		p = p.sameHash
	}
	return p
}

// Acquire returns the path's record, which stays until a matching Release.
func (t *Table[V]) Acquire(k Key) *Path[V] {
	p := t.Find(k)
	if p == nil {
		p = &Path[V]{hash: k.hash, text: k.text}
		if head := t.byHash.Get(k.hash); head != nil {
			p.sameHash, head.sameHash = head.sameHash, p
		} else {
			t.byHash.Put(p)
		}
	}
	p.refs++
	return p
}

// Release undoes one Acquire, and reports whether that was the last.
func (t *Table[V]) Release(p *Path[V]) bool {
	if p.refs--; p.refs > 0 {
		return false
	}
	before := t.byHash.Get(p.hash)
	if before == p {
		t.byHash.Delete(p.hash)
		if p.sameHash != nil {
			t.byHash.Put(p.sameHash)
		}
		return true
	}
	for before.sameHash != p {
		before = before.sameHash
	}
	before.sameHash = p.sameHash
	return true
}

// Empty reports that no path is in use.
func (t *Table[V]) Empty() bool { return t.byHash.Len() == 0 }

// All yields every record. The table must not change meanwhile.
func (t *Table[V]) All() iter.Seq[*Path[V]] {
	return func(yield func(*Path[V]) bool) {
		for head := range t.byHash.All() {
			for p := head; p != nil; p = p.sameHash {
				if !yield(p) {
					return
				}
			}
		}
	}
}
