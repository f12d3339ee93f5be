package driver

import (
	"cmp"
	"slices"
)

// A roster lists the assets, oldest first. Their keys only rise, so adding one costs far less
// than in a hash table, and a walk meets them in the order in which they lie in memory.
type roster struct {
	entries []rosterEntry
	vacant  int
}

type rosterEntry struct {
	key   uint64
	asset *asset // nil once it is gone
}

func (r *roster) len() int { return len(r.entries) - r.vacant }

// add needs a key above all before it.
func (r *roster) add(a *asset) {
	if len(r.entries) == cap(r.entries) {
		r.compact(r.len()/2 + 16)
	}
	r.entries = append(r.entries, rosterEntry{a.Key(), a})
}

func (r *roster) search(key uint64) (at int, found bool) {
	return slices.BinarySearchFunc(r.entries, key, func(e rosterEntry, key uint64) int { return cmp.Compare(e.key, key) })
}

// find returns the asset with a key, or nil.
func (r *roster) find(key uint64) *asset {
	if at, found := r.search(key); found {
		return r.entries[at].asset
	}
	return nil
}

func (r *roster) remove(a *asset) {
	at, _ := r.search(a.Key())
	r.entries[at].asset = nil
	if r.vacant++; r.len() < cap(r.entries)/8 && r.vacant > 64 {
		r.compact(r.len())
	}
}

// compact drops the vacant entries, and leaves room for so many more.
func (r *roster) compact(room int) {
	kept := make([]rosterEntry, 0, r.len()+room)
	for _, e := range r.entries {
		if e.asset != nil {
			kept = append(kept, e)
		}
	}
	r.entries, r.vacant = kept, 0
}

// all returns a copy, which stays as it is while assets come and go.
func (r *roster) all() []*asset {
	all := make([]*asset, 0, r.len())
	for _, e := range r.entries {
		if e.asset != nil {
			all = append(all, e.asset)
		}
	}
	return all
}
