package reading

import (
	"errors"
	"io/fs"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
)

// A listing of at least minKeptListing names is reused for listingLife, so that
// thousands of missing files do not each list the same large folder.
const (
	minKeptListing  = 128
	maxKeptListings = 16
	listingLife     = time.Second
)

type hints struct {
	mu       sync.Mutex
	listings map[string]listing
}

type listing struct {
	byFolded map[string][]string
	made     time.Time
}

// Suggest returns the file that was probably meant by the missing one that cause speaks of, or "".
func (f *Files) Suggest(cause error) string {
	r := &f.reader
	name := r.Name
	if p, ok := errors.AsType[*fs.PathError](cause); ok {
		if clean, err := datasource.CleanPath(p.Path); err == nil {
			name = clean
		}
	}
	if found := r.findFolded(".", strings.Split(name, "/")); found != name {
		return found
	}
	return ""
}

// findFolded returns a path below dir that differs from elements at most in case and Unicode form.
func (r *reader) findFolded(dir string, elements []string) string {
	if len(elements) == 0 {
		return dir
	}
	for _, name := range r.foldedListing(dir)[intern.Fold(elements[0])] {
		if found := r.findFolded(path.Join(dir, name), elements[1:]); found != "" {
			return found
		}
	}
	return ""
}

func (r *reader) foldedListing(dir string) map[string][]string {
	s := r.Source
	h := &s.hints
	h.mu.Lock()
	l, ok := h.listings[dir]
	h.mu.Unlock()
	if ok && time.Since(l.made) < listingLife {
		return l.byFolded
	}
	var entries []datasource.Entry
	r.doIO(func() { entries, _ = s.conn.List(r.Context, dir) }) // without a listing there is just no hint
	l = listing{make(map[string][]string, len(entries)), time.Now()}
	for _, entry := range entries {
		folded := intern.Fold(entry.Name)
		l.byFolded[folded] = append(l.byFolded[folded], entry.Name)
	}
	if len(entries) >= minKeptListing {
		h.mu.Lock()
		defer h.mu.Unlock()
		if h.listings == nil || len(h.listings) >= maxKeptListings {
			h.listings = make(map[string]listing)
		}
		h.listings[dir] = l
	}
	return l.byFolded
}
