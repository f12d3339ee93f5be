package reading

import (
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/fingerprint"
)

// Found is what a run has learnt of its files.
type Found struct {
	Own   fingerprint.Print
	Sides []fingerprint.File // those that were used
	// ReadsItself reports that the own file was also read as a side file, which for
	// an equal file elsewhere is another one.
	ReadsItself bool
	// Torn reports that a writer was at work while a careful run's loader streamed its file, or read parts of it.
	Torn bool
	// Err, if not nil, fails the load whatever the loader returned: its parts may be of two versions.
	Err error
	// The caller is now to keep these in the watch, or remove them: the own file, and side files.
	OwnWatched bool
	Watched    []string

	inputs []Input
}

func (found *Found) addSides(all *sides) {
	found.Watched = all.watched
	for _, s := range all.list {
		if s.used && s.input != nil {
			found.Sides, found.inputs = append(found.Sides, fingerprint.File{Name: s.name, Print: s.found}), append(found.inputs, s.input)
		}
	}
}

// Commit tells each used side file's Input what was found.
func (found *Found) Commit() {
	for i, input := range found.inputs {
		input.Use(found.Sides[i].Print)
	}
}

// End closes the stream and the parts, takes the buffer back, and makes later reads fail. The
// context must have been cancelled. It fills found even if a source ends the goroutine.
func (f *Files) End(found *Found) {
	f.mu.Lock()
	if f.ended, found.ReadsItself, found.OwnWatched = true, f.readsItself, f.ownWatched; f.sides != nil {
		found.addSides(f.sides)
	}
	f.mu.Unlock()

	f.ownMu.Lock()
	own, haveOwn, usedWhole, stream, parts, sentry := f.own, f.haveOwn, f.usedWhole, f.stream, f.parts, f.sentry
	defer f.reader.Source.withdraw(sentry)
	returnBuffer(f.borrowed)
	f.own, f.haveOwn, f.borrowed, f.parts = content{err: fault.ErrLoadEnded}, true, nil, nil
	f.ownMu.Unlock()
	if parts != nil {
		found.Own = unknown
		found.Own, found.Err = parts.end(stream, sentry)
		if found.Torn = found.Err != nil; usedWhole && own.err == nil && found.Own.Extent() == fingerprint.Parts {
			found.Own = own.print
		}
		return
	}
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
