// Package registry knows which loader takes a type and a name, and which modules
// are installed. It knows nothing of assets.
package registry

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets/internal/fault"
)

// A Table holds loaders L by type K. It never changes, so it is safe for
// concurrent use. The zero Table is empty.
type Table[K comparable, L any] struct {
	all    []entry[K, L] // in the order of registration
	byKind map[K][]entry[K, L]
}

type entry[K comparable, L any] struct {
	kind       K
	extensions []string // in lower case; none for a type's fallback
	shared     []string // those that it takes only by content, or when asked for by type
	loader     *L
}

func newTable[K comparable, L any](all []entry[K, L]) *Table[K, L] {
	t := &Table[K, L]{all, map[K][]entry[K, L]{}}
	for _, e := range all {
		t.byKind[e.kind] = append(t.byKind[e.kind], e)
	}
	return t
}

// With returns the table with one more loader, or why it cannot have that.
func (t *Table[K, L]) With(kind K, extensions, shared []string, loader *L) (*Table[K, L], error) {
	added := entry[K, L]{kind: kind, loader: loader}
	var err error
	if added.extensions, err = normalize(extensions); err != nil {
		return nil, err
	}
	if added.shared, err = normalize(shared); err != nil {
		return nil, err
	}
	for _, other := range t.byKind[kind] {
		if len(added.extensions) == 0 && len(other.extensions) == 0 {
			return nil, errors.New("the type has a fallback loader already")
		}
		for _, ext := range added.extensions {
			if slices.Contains(other.extensions, ext) {
				return nil, fmt.Errorf("the type has a loader for %s already", ext)
			}
		}
	}
	return newTable(append(slices.Clip(t.all), added)), nil
}

func normalize(extensions []string) (normal []string, err error) {
	for _, ext := range extensions {
		bare := strings.TrimPrefix(ext, ".")
		if bare == "" || strings.ContainsAny(bare, `/\*`) {
			return nil, fmt.Errorf("%q is not an extension such as \".png\"", ext)
		}
		normal = append(normal, "."+strings.ToLower(bare))
	}
	return normal, nil
}

// Without returns the table without the loaders that match, and those.
func (t *Table[K, L]) Without(match func(*L) bool) (rest *Table[K, L], removed []*L) {
	var kept []entry[K, L]
	for _, e := range t.all {
		if match(e.loader) {
			removed = append(removed, e.loader)
		} else {
			kept = append(kept, e)
		}
	}
	return newTable(kept), removed
}

// All yields the loaders in the order of registration.
func (t *Table[K, L]) All(yield func(*L) bool) {
	for _, e := range t.all {
		if !yield(e.loader) {
			return
		}
	}
}

// ByExtension returns the first loader of any type with the longest extension that ends name, or nil.
func (t *Table[K, L]) ByExtension(name string) *L { return longestMatch(t.all, name) }

// Candidates returns the loaders to ask, in turn, whether they recognize a file's content,
// and the one that takes it if none does, which may be nil.
func (t *Table[K, L]) Candidates(name string) (asked []*L, otherwise *L) {
	longest := 1
	for _, e := range t.all {
		if n := matchLength(e.extensions, name); n > longest && n > matchLength(e.shared, name) {
			otherwise, longest = e.loader, n
		}
	}
	for _, e := range t.all {
		if matchLength(e.shared, name) >= longest {
			asked = append(asked, e.loader)
		}
	}
	return asked, otherwise
}

// For returns the loader of a type for a name, or nil.
func (t *Table[K, L]) For(kind K, name string) *L {
	entries := t.byKind[kind]
	if l := longestMatch(entries, name); l != nil {
		return l
	}
	var fallback *L
	for _, e := range entries {
		if matchLength(e.shared, name) > 0 {
			return e.loader
		}
		if len(e.extensions) == 0 {
			fallback = e.loader
		}
	}
	return fallback
}

// Has reports that the type has a loader.
func (t *Table[K, L]) Has(kind K) bool { return len(t.byKind[kind]) > 0 }

// Names reports that a loader of the type names the file's extension, or that none names any.
func (t *Table[K, L]) Names(kind K, name string) bool {
	entries := t.byKind[kind]
	return longestMatch(entries, name) != nil || len(entries) == 1 && len(entries[0].extensions) == 0
}

// WhyNone says why For has returned nil.
func (t *Table[K, L]) WhyNone(kind K) error {
	var known []string
	for _, e := range t.byKind[kind] {
		known = slices.Compact(slices.Concat(known, e.extensions, e.shared))
	}
	if known == nil {
		return fmt.Errorf("%w for this type", fault.ErrNoLoader)
	}
	return fmt.Errorf("%w for this extension; the type's loaders take %s", fault.ErrNoLoader, strings.Join(known, " "))
}

func longestMatch[K comparable, L any](entries []entry[K, L], name string) (best *L) {
	longest := 0
	for _, e := range entries {
		if n := matchLength(e.extensions, name); n > longest {
			best, longest = e.loader, n
		}
	}
	return best
}

// matchLength returns the length of the longest extension that ends name, or 0.
func matchLength(extensions []string, name string) (longest int) {
	for _, ext := range extensions {
		if len(ext) > longest && len(name) >= len(ext) && strings.EqualFold(name[len(name)-len(ext):], ext) {
			longest = len(ext)
		}
	}
	return longest
}
