package watch

import (
	"io/fs"
	"slices"
)

// A place is a real folder with a watch on it. It lasts while a route uses it.
type place struct {
	path      string // without links
	id        watchID
	contents  bool                 // writes are watched too
	folders   []*folder            // whose routes end here
	crossings map[string]*crossing // by entry
	spellings spellings            // of crossings
}

// A crossing is an entry that routes pass through.
type crossing struct {
	mode   fs.FileMode
	routes map[*route]struct{}
}

func (p *place) cross(entry string, mode fs.FileMode, r *route) {
	c := p.crossings[entry]
	if c == nil {
		c = &crossing{mode: mode, routes: map[*route]struct{}{}}
		p.crossings[entry] = c
		p.spellings.add(entry)
	}
	c.routes[r] = struct{}{}
	r.steps = append(r.steps, step{p, entry})
}

// A placeTable shares the backend's watches among routes.
type placeTable struct {
	backend backend
	quirks  quirks
	byPath  map[string]*place
	byID    map[watchID][]*place // several after a rename, or with a bind mount
}

func newPlaceTable(b backend) placeTable {
	t := placeTable{backend: b, byPath: map[string]*place{}, byID: map[watchID][]*place{}}
	if b != nil {
		t.quirks = b.quirks()
	}
	return t
}

// watch returns the place at path, which the caller must put on a route. root is "" until the route has reached it.
func (t *placeTable) watch(root, path string, contents bool) (*place, error) {
	p := t.byPath[path]
	if p != nil && (p.contents || !contents) {
		return p, nil
	}
	id, err := t.add(root, path, contents)
	if err != nil {
		return nil, err
	}
	if p == nil {
		p = &place{path: path, id: id, crossings: map[string]*crossing{}, spellings: t.quirks.newSpellings()}
		t.byPath[path] = p
		t.byID[id] = append(t.byID[id], p)
	} else if id != p.id && len(t.byID[id]) == 0 {
		// Another folder has taken the path. The event that says so is queued, and will renew p.
		t.backend.remove(id)
	}
	p.contents = contents
	return p, nil
}

func (t *placeTable) add(root, path string, contents bool) (watchID, error) {
	if b, ok := t.backend.(recursiveBackend); ok {
		return b.addUnder(root, path)
	}
	return t.backend.add(path, contents)
}

// release takes a route off its places. Releasing twice is harmless.
func (t *placeTable) release(r *route) {
	if r.end != nil && r.base == "" {
		r.end.folders = slices.DeleteFunc(r.end.folders, func(f *folder) bool { return f == r.folder })
		t.dropIfUnused(r.end)
	}
	for _, s := range r.steps {
		c := s.place.crossings[s.entry]
		if c == nil {
			continue // the route passed it twice
		}
		if delete(c.routes, r); len(c.routes) == 0 {
			delete(s.place.crossings, s.entry)
			s.place.spellings.remove(s.entry)
			t.dropIfUnused(s.place)
		}
	}
	r.steps, r.end = nil, nil
}

func (t *placeTable) dropIfUnused(p *place) {
	if len(p.folders) > 0 || len(p.crossings) > 0 {
		return
	}
	delete(t.byPath, p.path)
	t.byID[p.id] = slices.DeleteFunc(t.byID[p.id], func(other *place) bool { return other == p })
	if len(t.byID[p.id]) == 0 {
		delete(t.byID, p.id)
		t.backend.remove(p.id)
	}
}
