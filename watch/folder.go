package watch

import "time"

// A folder holds the names that were added under one folder name. Its fields are
// guarded by the watcher's lock.
type folder struct {
	name string
	// added counts the additions of each base name; "" is the list of entries.
	added     map[string]int32
	spellings spellings // of added

	// Either events watch the folder, through its routes, or it is polled and has stamps.
	route  *route
	links  map[string]*route // of the added files that are symbolic links
	index  linkIndex
	stamps map[string]*stamp

	since   time.Time        // of the first addition
	vouched map[string]facts // of the added files that have been examined, on Windows
}

func (w *Watcher) isAddedLocked(it item) bool {
	f := w.folders[it.dir]
	return f != nil && f.added[it.base] > 0
}

func (w *Watcher) add(it item) {
	w.mu.LockYielding()
	defer w.mu.Unlock()
	if w.closed {
		return
	}
	f := w.folders[it.dir]
	if f == nil {
		f = &folder{name: it.dir, added: map[string]int32{}, spellings: w.places.quirks.newSpellings(), since: time.Now()}
		w.folders[it.dir] = f
		f.route = &route{folder: f}
		w.followLocked(f.route)
	}
	known := len(f.added)
	if f.added[it.base]++; len(f.added) > known {
		f.spellings.add(it.base)
	}
	if f.stamps == nil && it.base != "" && w.mayBeLinkLocked(f, it.base) && w.holdsLocked(f, it.base) {
		w.followLinkLocked(f, it.base)
	}
	if f.stamps != nil && f.stamps[it.base] == nil {
		var first stamp
		w.unlocked(func() { first = w.look(it, nil) })
		if w.holdsLocked(f, it.base) && f.stamps[it.base] == nil {
			f.stamps[it.base] = &first
		}
	}
}

// holdsLocked tells, after the lock was let go, whether a name is still watched through f.
func (w *Watcher) holdsLocked(f *folder, base string) bool {
	return !w.closed && f.added[base] > 0
}

func (w *Watcher) remove(it item) {
	w.mu.Lock()
	defer w.mu.Unlock()
	f := w.folders[it.dir]
	if w.closed || f == nil {
		return
	}
	if f.added[it.base] > 1 {
		f.added[it.base]--
		return
	}
	delete(f.added, it.base)
	f.spellings.remove(it.base)
	delete(f.stamps, it.base)
	delete(f.vouched, it.base)
	if link := f.links[it.base]; link != nil {
		w.places.release(link)
		delete(f.links, it.base)
	}
	if len(f.added) == 0 {
		w.places.release(f.route)
		delete(w.folders, it.dir)
	}
}

// followLinkLocked watches the way to the target of a file that may be a link.
func (w *Watcher) followLinkLocked(f *folder, base string) {
	if f.stamps == nil && f.links[base] == nil {
		w.followLocked(f.newLink(base))
	}
}

func (f *folder) newLink(base string) *route {
	if f.links == nil {
		f.links = map[string]*route{}
	}
	f.links[base] = &route{folder: f, base: base}
	return f.links[base]
}

// followLocked watches a route, or failing that polls its folder.
func (w *Watcher) followLocked(r *route) {
	f := r.folder
	if w.backend != nil {
		err := w.places.follow(r, w.root, w.opts.Confined)
		if err == nil {
			return
		}
		if w.refusal == nil {
			w.refusal = err
			w.wake.raise()
		}
	}
	w.places.release(f.route)
	for _, link := range f.links {
		w.places.release(link)
	}
	f.links, f.stamps = nil, map[string]*stamp{}
	for base := range f.added {
		f.stamps[base] = &stamp{} // matches no file, so the first poll reports what events may have missed
	}
	if !w.polling {
		w.polling = true
		w.running.Go(w.poll)
	}
}
