package watch

import (
	"path/filepath"
	"time"
)

// drainLocked turns the backend's events into pending changes, and reports
// whether there were any.
func (w *Watcher) drainLocked() (found bool) {
	if w.backend == nil || w.closed {
		return false
	}
	var now time.Time
	w.backend.drain(func(e event) {
		if !found {
			found, now = true, time.Now()
		}
		w.handleLocked(e, now)
	})
	if len(w.stale) > 0 {
		w.rerouteLocked()
	}
	return found
}

func (w *Watcher) handleLocked(e event, now time.Time) {
	if e.op == opOverflow {
		w.pending.suspect(item{}, now)
		for _, p := range w.places.byPath {
			w.loseLocked(p)
		}
		return
	}
	for _, p := range w.places.byID[e.id] {
		if e.op == opFolderLost {
			w.loseLocked(p)
			continue
		}
		if e.entry == "" {
			continue // the folder's own attributes, which its parent reports too
		}
		for _, f := range p.folders {
			w.handleEntryLocked(f, e, now)
		}
		for entry, c := range matching(p.crossings, p.spellings, e.entry) {
			w.handleCrossingLocked(step{p, entry}, c, e.op, now)
		}
	}
}

// handleEntryLocked deals with an event in a folder that holds added names.
func (w *Watcher) handleEntryLocked(f *folder, e event, now time.Time) {
	appeared := e.op == opCreated || e.op == opMovedIn
	listed := e.op.rebinds() && f.added[""] > 0 && !IsTemporary(e.entry)
	added := false
	for base := range matching(f.added, f.spellings, e.entry) {
		added = true
		it := item{f.name, base}
		w.pending.note(it, e.op, listed, now)
		if e.op == opRemoved {
			w.vouchLocked(it, facts{looked: true})
		}
		if appeared && isLink(w.path(it)) {
			f.index.void()
			if f.links[base] == nil {
				w.stale[f.newLink(base)] = struct{}{}
			}
		}
	}
	if added {
		return
	}
	if appeared {
		f.index.void()
	}
	// A new member is followed until it is whole, so that whoever lists the
	// folder next does not find it half written.
	if it := (item{f.name, e.entry}); listed || w.pending.changes[it] != nil {
		w.pending.note(it, e.op, listed, now)
	} else {
		w.pending.noteBystander(it, e.op, now)
	}
}

// handleCrossingLocked deals with an event on the way to a folder or to a link's target.
func (w *Watcher) handleCrossingLocked(s step, c *crossing, op op, now time.Time) {
	// New permissions may open a way that was shut.
	rebound := op.rebinds() ||
		op == opAttributes && c.mode.IsDir() && modeOf(filepath.Join(s.place.path, s.entry)) != c.mode
	if !rebound && c.mode.IsDir() {
		return
	}
	for r := range c.routes {
		if r.endsAt(s) {
			w.pending.note(item{r.folder.name, r.base}, op, false, now)
		}
		if rebound {
			w.stale[r] = struct{}{}
		}
	}
}

// loseLocked gives up the routes that use a place whose events can no longer be trusted.
func (w *Watcher) loseLocked(p *place) {
	for _, f := range p.folders {
		w.stale[f.route] = struct{}{}
	}
	for _, c := range p.crossings {
		for r := range c.routes {
			w.stale[r] = struct{}{}
		}
	}
}

// rerouteLocked follows the stale routes anew, and suspects what lies at their ends.
func (w *Watcher) rerouteLocked() {
	// A folder's links start from the folder, and the new one may have others.
	for r := range w.stale {
		if f := r.folder; r == f.route {
			f.index.void()
			for _, link := range f.links {
				w.stale[link] = struct{}{}
			}
		}
	}
	// All are released before any is followed, so that no place outlives its folder.
	for r := range w.stale {
		w.places.release(r)
	}
	for r := range w.stale {
		if r.folder.stamps == nil {
			w.followLocked(r)
		}
	}
	stale := w.stale
	w.stale = map[*route]struct{}{}
	now := time.Now()
	for r := range stale {
		if r.base == "" {
			w.refreshLocked(r.folder, now)
		} else {
			w.pending.suspect(item{r.folder.name, r.base}, now)
		}
	}
}

// refreshLocked takes stock of a folder name that may stand for another folder now.
func (w *Watcher) refreshLocked(f *folder, now time.Time) {
	for base := range f.added {
		w.pending.suspect(item{f.name, base}, now)
	}
	if f.route.end == nil {
		return
	}
	mayBeLink := func(base string) bool { return isLink(w.path(item{f.name, base})) }
	if len(f.added) > fewFiles {
		if links, _, err := scanLinks(f.route.end.path); err == nil {
			mayBeLink = func(base string) bool { return links[base] }
		}
	}
	for base := range f.added {
		if base != "" && mayBeLink(base) {
			w.followLinkLocked(f, base)
		}
	}
}
