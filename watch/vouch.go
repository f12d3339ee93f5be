package watch

import "time"

// On Windows an event may come well after the write, and the close has none of its own. A read that follows
// a report could meet the next save unnoticed. So the watcher remembers each file's facts as it last examined
// them, and Status compares.

// vouchLocked records the facts of an added file.
func (w *Watcher) vouchLocked(it item, found facts) {
	if !handlesHinder || it.base == "" || !w.isAddedLocked(it) {
		return
	}
	f := w.folders[it.dir]
	if f.vouched == nil {
		f.vouched = map[string]facts{}
	}
	f.vouched[it.base] = found
}

// suspectIfUnvouchedLocked starts a change for a file that has had one of which no event has told. It lets go
// of the lock while it asks the system.
func (w *Watcher) suspectIfUnvouchedLocked(it item) {
	var now facts
	w.unlocked(func() { now, _ = w.factsOf(it) })
	if w.closed || !w.isAddedLocked(it) || now.mode.IsDir() {
		return
	}
	f := w.folders[it.dir]
	before, examined := f.vouched[it.base]
	if examined && now != before || !examined && now.exists && now.touched().After(f.since) {
		w.pending.suspect(it, time.Now())
		w.wake.raise()
	}
}
