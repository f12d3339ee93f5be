package watch

import (
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/fsnotify/fsnotify"
)

var errRestless = errors.New("the folder's entries keep vanishing while they are opened")

// pathWatcher is the part of fsnotify's Watcher that differs between systems.
type pathWatcher interface {
	Add(path string) error
	Remove(path string) error
	Close() error
}

// portable is the backend on fsnotify. A goroutine of its own takes events and
// errors at once, because fsnotify's Add and Remove may wait until they are taken.
type portable struct {
	inner   pathWatcher
	system  quirks
	budget  *budget // if the system opens entries
	stopped chan struct{}

	// Guarded by the watcher's lock.
	ids       map[string]watchID          // by pathKey
	watches   map[watchID][]portableWatch // several if one folder was added in several spellings
	lastID    watchID
	leftovers bool // a watch could not be removed

	mu    sync.Mutex
	queue []fsnotify.Event
	lost  bool
}

type portableWatch struct {
	path    string
	account *account // nil unless the system opens entries
}

func openPortable(arrived signal) (backend, error) {
	inner, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	b := newPortable(inner, quirksOf(runtime.GOOS), processBudget())
	go b.collect(inner, arrived)
	return b, nil
}

func newPortable(inner pathWatcher, system quirks, budget *budget) *portable {
	return &portable{
		inner: inner, system: system, budget: budget, stopped: make(chan struct{}),
		ids: map[string]watchID{}, watches: map[watchID][]portableWatch{},
	}
}

func (b *portable) collect(from *fsnotify.Watcher, arrived signal) {
	defer close(b.stopped)
	for {
		var e fsnotify.Event
		var err error
		var open bool
		select {
		case e, open = <-from.Events:
		case err, open = <-from.Errors:
		}
		if !open {
			return
		}
		b.mu.Lock()
		switch {
		case isVanished(err): // a folder went while fsnotify looked at it, and its event follows
		case err != nil, len(b.queue) == maxQueuedEvents:
			b.lost = true
		default:
			b.queue = append(b.queue, e)
		}
		b.mu.Unlock()
		arrived.raise()
	}
}

func (b *portable) pathKey(path string) string {
	if b.system.foldsNames {
		return foldName(path)
	}
	return path
}

func (b *portable) exact() bool    { return false }
func (b *portable) quirks() quirks { return b.system }

func (b *portable) add(path string, _ bool) (_ watchID, err error) {
	id, known := b.ids[b.pathKey(path)]
	if slices.ContainsFunc(b.watches[id], func(w portableWatch) bool { return w.path == path }) {
		return id, nil
	}
	var charged *account
	if b.system.opensEntries {
		if charged, err = b.budget.open(path); err != nil {
			return 0, err
		}
		if b.leftovers && !known {
			b.shedEntries(path, charged)
		}
	}
	if err := b.addWhole(path); err != nil {
		charged.close()
		return 0, err
	}
	if !known {
		b.lastID++
		id = b.lastID
		b.ids[b.pathKey(path)] = id
	}
	b.watches[id] = append(b.watches[id], portableWatch{path, charged})
	return id, nil
}

// addWhole undoes an Add that failed among a folder's entries, since fsnotify
// keeps those that it had opened: perhaps every descriptor that the process may have.
func (b *portable) addWhole(path string) error {
	const tries = 3
	for range tries {
		err := b.inner.Add(path)
		if err == nil || !b.system.opensEntries {
			return err
		}
		_ = b.inner.Remove(path) // fails if nothing was opened
		if !isVanished(err) || !modeOf(path).IsDir() {
			return err
		}
	}
	return errRestless
}

// shedEntries closes what fsnotify keeps open of a folder that moved while it was watched: its files, under
// their old names, which would hide those of a new folder at path. Each call fails if there is nothing.
func (b *portable) shedEntries(path string, of *account) {
	for name := range of.entries {
		entry := filepath.Join(path, name)
		if _, watched := b.ids[b.pathKey(entry)]; !watched {
			_ = b.inner.Remove(entry)
		}
	}
}

func (b *portable) remove(id watchID) {
	for _, w := range b.watches[id] {
		delete(b.ids, b.pathKey(w.path))
		if b.inner.Remove(w.path) != nil && w.account != nil { // the folder has moved or is gone
			b.shedEntries(w.path, w.account)
			b.leftovers = true // those whose events were still on their way
		}
		w.account.close()
	}
	delete(b.watches, id)
}

func (b *portable) drain(handle func(event)) {
	b.mu.Lock()
	queue, lost := b.queue, b.lost
	b.queue, b.lost = nil, false
	b.mu.Unlock()
	for _, e := range queue {
		// One name stands both for a folder's entry and for a watched folder itself.
		name, op := filepath.Clean(e.Name), opOfEvent(e)
		if id, ok := b.ids[b.pathKey(filepath.Dir(name))]; ok {
			handle(event{id: id, entry: filepath.Base(name), op: op})
			for _, w := range b.watches[id] {
				if w.path == filepath.Dir(name) && w.account.note(filepath.Base(name), op) {
					handle(event{id: id, op: opFolderLost}) // to be added again, and refused
				}
			}
		}
		if id, ok := b.ids[b.pathKey(name)]; ok && op == opRemoved {
			handle(event{id: id, op: opFolderLost})
		}
	}
	if lost {
		handle(event{op: opOverflow})
	}
}

func opOfEvent(e fsnotify.Event) op {
	switch {
	case e.Has(fsnotify.Remove), e.Has(fsnotify.Rename):
		return opRemoved
	case e.Has(fsnotify.Create):
		return opCreated
	case e.Has(fsnotify.Write):
		return opWritten
	}
	return opAttributes
}

func (b *portable) close() error {
	err := b.inner.Close()
	<-b.stopped
	for _, spelt := range b.watches {
		for _, w := range spelt {
			w.account.close()
		}
	}
	return err
}
