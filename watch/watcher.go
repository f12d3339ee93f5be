package watch

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/larder-go/larder/internal/backoff"
)

// A Watcher reports changes to names below one root folder.
//
// Names are relative to the root, with "/" between elements, none of them empty,
// "." or ".."; the root itself is ".". Any other name is ignored. Additions are
// counted: a name is watched until it has been removed as often as it was added.
// All methods are safe for concurrent use, and do nothing after Close.
type Watcher struct {
	root      string
	notify    func(Changes)
	opts      Options
	wake      signal
	done      chan struct{}
	running   sync.WaitGroup
	closeOnce sync.Once

	// mu is never held while notify or the logger runs.
	mu      backoff.Mutex
	closed  bool
	backend backend // nil if everything is polled
	folders map[string]*folder
	places  placeTable
	stale   map[*route]struct{} // to be followed anew at the end of a drain
	pending settler
	// reporting is the batch that notify has now, and asked its files whose Status was wanted meanwhile.
	reporting, asked []string
	polling          bool  // the poller runs
	refusal          error // why the system first refused a watch
}

// New starts a watcher with no names in it. The root need not exist; a relative
// one is resolved now. notify is called with each batch, from one goroutine, and
// may call any method but Close.
func New(root string, notify func(Changes), opts *Options) (*Watcher, error) {
	open := openNative
	if opts != nil && opts.Portable && runtime.GOOS != "windows" {
		open = openPortable
	}
	return start(root, notify, opts.withDefaults(), open)
}

func start(root string, notify func(Changes), opts Options, open func(signal) (backend, error)) (*Watcher, error) {
	if notify == nil {
		return nil, errors.New("watch: notify is nil")
	}
	abs, err := filepath.Abs(root)
	if err != nil {
		return nil, fmt.Errorf("watch %s: %w", root, err)
	}
	w := &Watcher{
		root: abs, notify: notify, opts: opts,
		wake: make(signal, 1), done: make(chan struct{}),
		folders: map[string]*folder{}, stale: map[*route]struct{}{},
	}
	if opts.Poll <= 0 {
		w.backend, w.refusal = open(w.wake)
	}
	w.places = newPlaceTable(w.backend)
	w.pending = settler{opts: opts, seesCloses: w.isExact(), looksHinder: handlesHinder, changes: map[item]*change{}}
	w.running.Go(w.run)
	return w, nil
}

func (w *Watcher) isExact() bool { return w.backend != nil && w.backend.exact() }

// An item is a file in a folder, or with no base the folder's list of entries.
// The zero item stands for everything.
type item struct{ dir, base string }

func itemOf(name string) item {
	if i := strings.LastIndexByte(name, '/'); i > 0 {
		return item{name[:i], name[i+1:]}
	}
	return item{".", name}
}

// name returns the item's path from the root.
func (it item) name() string {
	switch {
	case it.base == "":
		return it.dir
	case it.dir == ".":
		return it.base
	}
	return it.dir + "/" + it.base
}

func (w *Watcher) path(it item) string { return filepath.Join(w.root, filepath.FromSlash(it.name())) }

func isBelowRoot(name string) bool {
	for element := range strings.SplitSeq(name, "/") {
		if element == "" || element == "." || element == ".." {
			return false
		}
	}
	return filepath.Separator == '/' || !strings.ContainsAny(name, `\:`) && filepath.IsLocal(name)
}

// Add watches a file, which need not exist, nor need its folders. If the file is
// read after Add returns, any change that the read missed is reported.
func (w *Watcher) Add(name string) {
	if isBelowRoot(name) {
		w.add(itemOf(name))
	}
}

// Remove undoes one Add.
func (w *Watcher) Remove(name string) {
	if isBelowRoot(name) {
		w.remove(itemOf(name))
	}
}

// AddDir watches the list of a folder's entries, as Add does a file.
func (w *Watcher) AddDir(dir string) {
	if dir == "." || isBelowRoot(dir) {
		w.add(item{dir: dir})
	}
}

// RemoveDir undoes one AddDir.
func (w *Watcher) RemoveDir(dir string) { w.remove(item{dir: dir}) }

// Status tells what is known of an added file at this instant, so that a reader
// that asks after reading learns whether a writer got in its way. On Linux it
// takes in every event that the kernel has. On Windows it asks for the file's
// size and times, without opening it.
func (w *Watcher) Status(name string) Status {
	it := itemOf(name)
	w.mu.Lock()
	defer w.mu.Unlock()
	if handlesHinder && w.isAddedLocked(it) && w.pending.changes[it] == nil {
		w.suspectIfUnvouchedLocked(it)
	}
	if w.closed || !w.isAddedLocked(it) {
		return StatusUnknown
	}
	if w.drainLocked() {
		w.wake.raise()
	}
	if w.pending.changes[it] != nil {
		return StatusChanging
	}
	// The receiver may or may not have taken in the report that is under way.
	// StatusChanging is safe either way, provided that the report is made again.
	if _, found := slices.BinarySearch(w.reporting, name); found {
		w.asked = append(w.asked, name)
		return StatusChanging
	}
	if w.isExact() && w.folders[it.dir].stamps == nil {
		return StatusQuiet
	}
	return StatusUnknown
}

// Close ends the watch and drops changes that have not settled. Once it returns,
// notify is not running, and no goroutine or descriptor is left.
func (w *Watcher) Close() (err error) {
	w.closeOnce.Do(func() {
		w.mu.Lock()
		w.closed = true
		w.mu.Unlock()
		close(w.done)
		w.running.Wait()
		if w.backend != nil {
			err = w.backend.close()
		}
		w.mu.Lock()
		w.folders, w.places, w.pending.changes = nil, placeTable{}, nil
		w.mu.Unlock()
	})
	return err
}

// run takes in events and reports changes until Close.
func (w *Watcher) run() {
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	var warn sync.Once
	for {
		next, refusal := w.advance()
		if refusal != nil {
			warn.Do(func() {
				w.opts.Logger.Warn("cannot watch for changes, so polling for them; "+adviceFor(refusal),
					"root", w.root, "error", refusal)
			})
		}
		if next.IsZero() {
			timer.Stop()
		} else {
			timer.Reset(time.Until(next))
		}
		select {
		case <-w.wake:
		case <-timer.C:
		case <-w.done:
			return
		}
	}
}

// advance reports what has settled. It returns when to look again, the zero time
// if nothing is pending, and the reason for polling if that was not chosen.
func (w *Watcher) advance() (next time.Time, refusal error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for !w.closed {
		w.drainLocked()
		now := time.Now()
		if w.pending.due.IsZero() || now.Before(w.pending.due) {
			return w.pending.due, w.refusal
		}
		if doubts := w.pending.doubts(now); len(doubts) > 0 {
			w.unlocked(func() { w.examine(doubts) })
			for _, d := range doubts {
				w.vouchLocked(d.item, d.finding.facts)
			}
			w.drainLocked()
			w.pending.resolve(doubts, now)
		}
		if c := w.pending.take(now, w.isAddedLocked); c.All || len(c.Files)+len(c.Dirs) > 0 {
			w.reportLocked(c)
		}
	}
	return time.Time{}, w.refusal
}

func (w *Watcher) reportLocked(c Changes) {
	if w.closed {
		return
	}
	w.reporting = slices.Clone(c.Files)
	w.unlocked(func() { w.notify(c) })
	again := w.asked
	w.reporting, w.asked = nil, nil
	if len(again) > 0 && !w.closed {
		slices.Sort(again)
		w.unlocked(func() { w.notify(Changes{Files: slices.Compact(again)}) })
	}
}

func (w *Watcher) unlocked(f func()) {
	w.mu.Unlock()
	defer w.mu.Lock()
	f()
}
