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

	ownMu    sync.Mutex
	own      content
	haveOwn  bool
	borrowed *[]byte // the pooled buffer that own lies in
	stream   *stream
	sentry   *sentry // for the stream of a careful run

	mu          sync.Mutex
	sides       []*side
	sideNamed   map[string]*side
	sideTurns   *semaphore.Weighted // made with sideNamed
	watched     []string            // what was added to the watch
	watchedOne  [1]string
	readsItself bool
	ended       bool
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
func (f *Files) Init(s Setup) { f.reader.Setup, f.watched = s, f.watchedOne[:0] }

// Watch adds a file to the source's watch, if it has one. Do it before the file is read.
func (f *Files) Watch(name string) {
	w := f.reader.Source.StartWatch()
	if w == nil {
		return
	}
	w.Add(f.reader.Context, name)
	f.mu.Lock()
	ended := f.ended
	if !ended {
		f.watched = append(f.watched, name)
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
	switch {
	case f.haveOwn:
	case borrow && f.reader.Source.quick():
		f.borrowed = borrowBuffer(largestBuffer)
		f.own = f.reader.read(f.reader.Name, *f.borrowed, nil)
		f.own.data, f.borrowed = fitBuffer(f.own.data, f.borrowed)
	default:
		f.own = f.reader.read(f.reader.Name, nil, nil)
	}
	own := f.own
	if f.haveOwn = true; !borrow && f.borrowed != nil {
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
	s := f.sideNamed[name]
	if s == nil {
		if f.sideNamed == nil {
			f.sideNamed, f.sideTurns = map[string]*side{}, semaphore.NewWeighted(allSiblings)
		}
		s = &side{name: name, found: unknown, content: content{err: fault.ErrLoadEnded, print: unknown}}
		f.sideNamed[name], f.sides = s, append(f.sides, s)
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
		s.content = f.reader.read(name, nil, f.sideTurns)
	})
	return s.content
}

// HasSides reports that some side file has been read.
func (f *Files) HasSides() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.sides) > 0 || f.readsItself
}

// OwnMatches reports that a loader which found p in the asset's file would find the same now.
func (f *Files) OwnMatches(p fingerprint.Print) bool {
	if p.Extent() == fingerprint.Prefix {
		return f.reader.startsWith(p)
	}
	return f.readOwn(false).matches(p)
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

// Found is what a run has learnt of its files.
type Found struct {
	Own   fingerprint.Print
	Sides []fingerprint.File // those that were used
	// ReadsItself reports that the own file was also read as a side file, which for
	// an equal file elsewhere is another one.
	ReadsItself bool
	// Torn reports that a writer was at work while a careful run's loader streamed its file.
	Torn bool
	// Watched are the names that the caller is now to keep in the watch, or remove.
	Watched []string

	inputs []Input
}

// Commit tells each used side file's Input what was found.
func (found *Found) Commit() {
	for i, input := range found.inputs {
		input.Use(found.Sides[i].Print)
	}
}

// End closes the stream, takes the buffer back, and makes later reads fail. The
// context must have been cancelled. It fills found even if a source ends the goroutine.
func (f *Files) End(found *Found) {
	f.mu.Lock()
	f.ended, found.ReadsItself, found.Watched = true, f.readsItself, f.watched
	for _, s := range f.sides {
		if s.used && s.input != nil {
			found.Sides, found.inputs = append(found.Sides, fingerprint.File{Name: s.name, Print: s.found}), append(found.inputs, s.input)
		}
	}
	f.mu.Unlock()

	f.ownMu.Lock()
	own, haveOwn, stream, sentry := f.own, f.haveOwn, f.stream, f.sentry
	defer f.reader.Source.withdraw(sentry)
	returnBuffer(f.borrowed)
	f.own, f.haveOwn, f.borrowed = content{err: fault.ErrLoadEnded}, true, nil
	f.ownMu.Unlock()
	if found.Own = own.print; stream == nil {
		return
	}
	found.Own = unknown
	if streamed := stream.end(); !haveOwn || own.tooLarge() {
		found.Own = streamed
	} else if own.matches(streamed) {
		found.Own = own.print
	}
	found.Torn = f.reader.beingWritten(f.reader.Name) || sentry != nil && sentry.tripped.Load()
}
