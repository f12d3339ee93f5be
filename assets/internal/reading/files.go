package reading

import (
	"bytes"
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/tasking"
)

// A Run is who reads. Its methods are called with no lock of the engine held.
type Run interface {
	// Track is called before a side file is first read, so that no change to it is
	// missed. It reports whether the file is watched already, or gives a nil Input
	// if the run has ended.
	Track(name string) (in Input, watched bool)
	// Now returns the start of a span, and Traced ends one of reading.
	Now() time.Time
	Traced(start time.Time, bytes int64)
}

// An Input is told, by [Found.Commit], what the loader found in a side file that it used.
type Input interface{ Use(fingerprint.Print) }

// Setup is what a run's reads need.
type Setup struct {
	Context context.Context
	Source  *Source
	Task    *tasking.Task
	Run     Run
	Name    string // of the asset's own file
	// Careful says not to accept a file that is being written.
	Careful bool
	// Whole says not to stream a file that can be read at once.
	Whole bool
}

// Files are the files of one run. Each is read at most once. After Init they are safe for concurrent use.
type Files struct {
	reader reader

	ownMu     sync.Mutex
	own       content
	haveOwn   bool
	borrowed  *[]byte // the pooled buffer that own lies in
	usedWhole bool    // own was not just compared, or read in place of parts
	stream    *stream
	parts     version // nil until the loader asks for parts
	sentry    *sentry // for the stream or the parts of a careful run

	mu          sync.Mutex
	sides       *sides // nil until there is one
	ownWatched  bool   // it was added to the watch
	readsItself bool
	ended       bool
}

type sides struct {
	list    []*side
	named   map[string]*side
	watched []string // those that were added to the watch
	turns   *semaphore.Weighted
}

type side struct {
	name  string
	input Input
	once  sync.Once
	content

	// Guarded by mu.
	used  bool // by the loader, not just to see if it changed
	found fingerprint.Print
}

// Init must be called first.
func (f *Files) Init(s Setup) { f.reader.Setup = s }

// Watch adds a file to the source's watch, if it has one. Do it before the file is read.
func (f *Files) Watch(name string) {
	w := f.reader.Source.StartWatch()
	if w == nil {
		return
	}
	w.Add(f.reader.Context, name)
	f.mu.Lock()
	ended := f.ended
	if name == f.reader.Name {
		f.ownWatched = true
	} else if !ended {
		f.sides.watched = append(f.sides.watched, name)
	}
	f.mu.Unlock()
	if ended {
		w.Remove(name)
	}
}

// Own returns the asset's file. With borrow it may lie in a buffer that End takes back.
func (f *Files) Own(borrow bool) ([]byte, error) {
	own := f.readOwn(borrow)
	return own.data, own.err
}

func (f *Files) readOwn(borrow bool) content {
	f.ownMu.Lock()
	defer f.ownMu.Unlock()
	f.loadOwnLocked(borrow)
	if f.usedWhole = true; borrow {
		return f.own
	}
	return f.keepableOwnLocked()
}

func (f *Files) loadOwnLocked(borrow bool) {
	switch {
	case f.haveOwn:
	case f.parts != nil:
		f.own = f.parts.whole()
	case borrow && f.reader.Source.quick():
		f.borrowed = borrowBuffer(largestBuffer)
		f.own = f.reader.read(f.reader.Name, *f.borrowed, nil)
		f.own.data, f.borrowed = fitBuffer(f.own.data, f.borrowed)
	default:
		f.own = f.reader.read(f.reader.Name, nil, nil)
	}
	f.haveOwn = true
}

func (f *Files) keepableOwnLocked() content {
	own := f.own
	if f.borrowed != nil {
		own.data = bytes.Clone(own.data)
	}
	return own
}

// Side returns a file that the value is built from, by its path from the source's root.
func (f *Files) Side(name string) ([]byte, error) {
	c := f.readSide(name, true)
	return c.data, c.err
}

func (f *Files) readSide(name string, used bool) content {
	f.mu.Lock()
	if name == f.reader.Name {
		f.readsItself = f.readsItself || used
		f.mu.Unlock()
		return f.readOwn(false)
	}
	if f.sides == nil {
		f.sides = &sides{named: map[string]*side{}, turns: semaphore.NewWeighted(allSiblings)}
	}
	s := f.sides.named[name]
	if s == nil {
		s = &side{name: name, found: unknown, content: content{err: fault.ErrLoadEnded, print: unknown}}
		f.sides.named[name], f.sides.list = s, append(f.sides.list, s)
	}
	s.used = s.used || used
	f.mu.Unlock()

	s.once.Do(func() {
		input, watched := f.reader.Run.Track(name)
		if input == nil {
			return
		}
		defer func() {
			f.mu.Lock()
			defer f.mu.Unlock()
			s.input, s.found = input, s.print
		}()
		if !watched {
			f.Watch(name)
		}
		s.content = f.reader.read(name, nil, f.sides.turns)
	})
	return s.content
}

// HasSides reports that some side file has been read.
func (f *Files) HasSides() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sides != nil || f.readsItself
}

// OwnMatches reports that a loader which found p in the asset's file would find the same now.
func (f *Files) OwnMatches(p fingerprint.Print) bool {
	switch p.Extent() {
	case fingerprint.Prefix:
		return f.reader.startsWith(p)
	case fingerprint.Parts, fingerprint.Unknown:
		return false // only the loader knows which parts; if it finds the same, its value is dropped
	}
	f.ownMu.Lock()
	defer f.ownMu.Unlock()
	f.loadOwnLocked(false)
	return f.own.matches(p)
}

// SidesMatch is OwnMatches for side files. They do not count as used for that.
func (f *Files) SidesMatch(files []fingerprint.File) bool {
	for _, file := range files {
		if !f.readSide(file.Name, false).matches(file.Print) {
			return false
		}
	}
	return true
}

// Progress returns how many bytes have arrived, and of how many that are known of. It takes no lock.
func (f *Files) Progress() (arrived, size int64) {
	arrived = f.reader.arrived.Load()
	return arrived, max(arrived, f.reader.expected.Load())
}
