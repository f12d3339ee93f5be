package reading

import (
	"errors"
	"io/fs"
	"path"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
	"github.com/larder-go/larder/internal/nearname"
)

// A listing of at least minKeptListing names is reused for listingLife, so that
// thousands of missing files do not each list the same large folder. Only maxSearches
// of them are compared with each of its names.
const (
	minKeptListing  = 128
	maxKeptListings = 16
	listingLife     = time.Second
	maxSearches     = 32
)

type hints struct {
	mu       sync.Mutex
	listings map[string]*listing
}

type listing struct {
	byFolded       map[string][]string
	files, folders []string
	made           time.Time
	searches       atomic.Int32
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
	if found := r.findNear(".", strings.Split(name, "/")); found != name && found != r.Name {
		return found
	}
	return ""
}

// findNear returns a path below dir whose elements are each those given, in any case and Unicode form, or else near them.
func (r *reader) findNear(dir string, elements []string) string {
	if len(elements) == 0 {
		return dir
	}
	l := r.listing(dir)
	names := l.byFolded[intern.Fold(elements[0])]
	if names == nil && l.searches.Add(1) <= maxSearches {
		kind := l.folders
		if len(elements) == 1 {
			kind = l.files
		}
		if near, ok := nearname.Closest(elements[0], kind); ok {
			names = []string{near}
		}
	}
	for _, name := range names {
		if found := r.findNear(path.Join(dir, name), elements[1:]); found != "" {
			return found
		}
	}
	return ""
}

func (r *reader) listing(dir string) *listing {
	s := r.Source
	h := &s.hints
	h.mu.Lock()
	l, ok := h.listings[dir]
	h.mu.Unlock()
	if ok && time.Since(l.made) < listingLife {
		return l
	}
	var entries []datasource.Entry
	r.doIO(func() { entries, _ = s.conn.List(r.Context, dir) }) // without a listing there is just no hint
	l = &listing{byFolded: make(map[string][]string, len(entries)), made: time.Now()}
	for _, entry := range entries {
		folded := intern.Fold(entry.Name)
		l.byFolded[folded] = append(l.byFolded[folded], entry.Name)
		switch {
		case entry.IsDir:
			l.folders = append(l.folders, entry.Name)
		case !datasource.IsTemporary(entry.Name):
			l.files = append(l.files, entry.Name)
		}
	}
	if len(entries) >= minKeptListing {
		h.mu.Lock()
		defer h.mu.Unlock()
		if h.listings == nil || len(h.listings) >= maxKeptListings {
			h.listings = make(map[string]*listing)
		}
		h.listings[dir] = l
	}
	return l
}
