package watch

import (
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// A finding is what a look at a file showed.
type finding struct {
	absent, empty bool
	restless      bool // it was written a moment ago, so nobody has looked for its writer
	writer        writerState
	facts         facts
}

type writerState uint8

const (
	writerUnknown writerState = iota
	writerAbsent
	writerPresent
)

// examine fills in the findings. It runs without the lock.
func (w *Watcher) examine(doubts []doubt) {
	for i := range doubts {
		if w.isDone() {
			return
		}
		doubts[i].finding = w.examineOne(doubts[i])
	}
}

func (w *Watcher) examineOne(d doubt) finding {
	facts, err := w.factsOf(d.item)
	found := finding{absent: isVanished(err), writer: writerAbsent, facts: facts}
	if err != nil || !facts.mode.IsRegular() {
		return found
	}
	found.empty = facts.size == 0
	switch {
	case handlesHinder && time.Since(facts.touched()).Abs() < w.opts.Quiet*2/3: // the rest is for the clock's tick
		found.restless = true
	case !d.movedIn.IsZero() && facts.modTime <= d.movedIn.UnixNano(): // it arrived whole, and is as it came
	default:
		found.writer = w.findWriter(d.item)
	}
	return found
}

func (w *Watcher) isDone() bool {
	select {
	case <-w.done:
		return true
	default:
		return false
	}
}

func (w *Watcher) stat(it item) (fs.FileInfo, error) {
	if !w.opts.Confined {
		return os.Stat(w.path(it))
	}
	root, err := os.OpenRoot(w.root)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return root.Stat(filepath.FromSlash(it.name()))
}

// open opens what factsOf has found to be a file or a folder.
func (w *Watcher) open(it item) (*os.File, error) {
	if !w.opts.Confined {
		return openPath(w.path(it))
	}
	root, err := os.OpenRoot(w.root)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return root.OpenFile(filepath.FromSlash(it.name()), readFlags, 0)
}
