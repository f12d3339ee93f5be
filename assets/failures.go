package assets

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/larder-go/larder/assets/internal/fault"
)

// Failures returns what is broken now, for showing on screen: one error for each
// file at fault, in order of path, however many assets have failed with it. That
// includes failed reloads, and optional dependencies that are missing. It is
// cheap enough for every frame. The errors are shared, and must not be changed.
func (m *Manager) Failures() []*Error {
	l := m.failures
	l.mu.Lock()
	list, known := l.list, l.revision
	l.mu.Unlock()
	if errs, revision := m.d.News().Failing(known); revision != known {
		list = rootCauses(errs)
		l.mu.Lock()
		l.list, l.revision = list, revision
		l.mu.Unlock()
	}
	return slices.Clone(list)
}

// A failureList is the latest result of Failures, which stands until an asset fails or heals.
type failureList struct {
	mu       sync.Mutex
	list     []*Error
	revision uint64
}

// rootCauses returns the innermost *Error of each error, one for each path.
func rootCauses(errs []error) (roots []*Error) {
	for _, err := range errs {
		var root *Error
		for inner, ok := errors.AsType[*Error](err); ok; inner, ok = errors.AsType[*Error](inner.Err) {
			root = inner
		}
		roots = append(roots, root)
	}
	slices.SortFunc(roots, func(a, b *Error) int {
		if a.Path != b.Path || a.Type == b.Type {
			return cmp.Compare(a.Path, b.Path)
		}
		return cmp.Compare(fault.TypeName(a.Type), fault.TypeName(b.Type))
	})
	return slices.CompactFunc(roots, func(a, b *Error) bool { return a.Path == b.Path })
}
