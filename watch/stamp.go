package watch

import (
	"cmp"
	"hash/maphash"
	"io/fs"
	"os"
	"time"
)

const (
	// coarsestClock covers file systems that keep times to the nearest two
	// seconds. A younger file can change again without its times showing it.
	coarsestClock = 3 * time.Second
	// fineClock is the same for those that keep fractions, from a clock that ticks 64 times a second.
	fineClock = 32 * time.Millisecond
	// rereadEvery is how many polls pass between reads of an old file where the
	// system keeps no change time, so that a writer can hide behind the old times.
	rereadEvery = 16
)

var digestSeed = maphash.MakeSeed()

// A stamp is what polling remembers of an item. The zero stamp matches nothing.
type stamp struct {
	facts  facts
	digest uint64 // of the content or the entries; 0 if it was not needed
	young  bool   // the facts cannot vouch for the content
	skips  uint8  // polls since the digest was made

	// Only where handles hinder.
	doubted     bool  // it counts as changed, which spares reading the file to know
	folderTouch int64 // the folder's change time when it was listed
}

type facts struct {
	looked, exists      bool
	mode                fs.FileMode
	size                int64
	modTime, changeTime int64 // changeTime is 0 where the system has none
	inode               uint64
}

// blind reports that a writer can hide behind the old times.
func (f facts) blind() bool { return f.changeTime == 0 }

func (f facts) touched() time.Time { return time.Unix(0, cmp.Or(f.changeTime, f.modTime)) }

func (f facts) hasFineClock() bool { return f.changeTime%int64(10*time.Millisecond) != 0 }

func (f facts) isYoung() bool {
	tick := coarsestClock
	if handlesHinder && f.hasFineClock() {
		tick = fineClock
	}
	return time.Since(f.touched()).Abs() < tick
}

func (s *stamp) differs(old *stamp) bool {
	return s.doubted || s.facts != old.facts || old.digest != 0 && s.digest != 0 && s.digest != old.digest
}

// look makes an item's stamp, reading the file only if its facts leave room for
// doubt. old is the stamp before, or nil. It runs without the lock.
func (w *Watcher) look(it item, old *stamp) stamp {
	found, err := w.factsOf(it)
	switch {
	case err != nil || !found.mode.IsRegular():
		s := stamp{facts: facts{looked: true, exists: found.exists, mode: found.mode}}
		if found.mode.IsDir() && it.base == "" {
			w.list(it, found, &s, old)
		}
		return s
	case handlesHinder && old != nil:
		return w.lookSparingly(it, found, old)
	}
	s := stamp{facts: found, young: found.isYoung()}
	unchanged := old != nil && old.facts == s.facts
	switch {
	case s.young, unchanged && old.young, found.blind() && (!unchanged || old.skips >= rereadEvery):
		s.digest = w.digest(it, w.digestContent)
	case found.blind():
		s.digest, s.skips = old.digest, old.skips+1
	}
	return s
}

// lookSparingly is look for a system where reading a young file could break the save that is under way.
// If such a file may have changed again unseen, it counts as changed.
func (w *Watcher) lookSparingly(it item, found facts, old *stamp) stamp {
	s := stamp{facts: found, young: found.isYoung()}
	switch {
	case old.facts != found:
	case old.young && old.digest == 0:
		// A fine clock is waited for. With a coarse one the file is reported at once, and again when it is old.
		s.doubted = found.hasFineClock() || !s.young
	case s.young:
		s.digest = old.digest
	case old.young, found.blind() && (old.digest == 0 || old.skips >= rereadEvery):
		s.digest = w.digest(it, w.digestContent)
	case found.blind():
		s.digest, s.skips = old.digest, old.skips+1
	}
	return s
}

// list fills in a folder's digest. Where handles hinder, the folder's change time spares most listings.
// It is not trusted for good, since some drivers do not move it.
func (w *Watcher) list(it item, found facts, s, old *stamp) {
	s.folderTouch, s.young = found.changeTime, found.isYoung()
	if handlesHinder && !found.blind() && old != nil && old.folderTouch == s.folderTouch && !old.young && old.skips < rereadEvery {
		s.digest, s.skips = old.digest, old.skips+1
	} else {
		s.digest = w.digest(it, digestEntries)
	}
}

// digest never returns 0. What cannot be opened has a digest of its own.
func (w *Watcher) digest(it item, of func(*os.File) uint64) uint64 {
	file, err := w.open(it)
	if err != nil {
		return 2
	}
	defer file.Close()
	return of(file) | 1
}

// digestContent reads no more than maxDigested, so that one huge file cannot hold
// up the others. Writing so much takes long enough to show in the file's times.
func (w *Watcher) digestContent(file *os.File) uint64 {
	const maxDigested = 64 << 20
	var h maphash.Hash
	h.SetSeed(digestSeed)
	var buffer [16 << 10]byte
	for total := 0; total < maxDigested && !w.isDone(); {
		n, err := file.Read(buffer[:])
		h.Write(buffer[:n])
		if total += n; err != nil {
			break
		}
	}
	return h.Sum64()
}

// digestEntries does not depend on the order of the entries.
func digestEntries(folder *os.File) (sum uint64) {
	type entry struct {
		name string
		kind fs.FileMode
	}
	entries, _ := folder.ReadDir(-1) // a listing that is cut short differs, and is made again
	for _, e := range entries {
		if !IsTemporary(e.Name()) {
			sum += maphash.Comparable(digestSeed, entry{e.Name(), e.Type()})
		}
	}
	return sum
}
