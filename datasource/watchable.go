package datasource

import (
	"context"
	"log/slog"
)

// Watchable is an optional interface of a [Connection] that can report changes.
type Watchable interface {
	// Watch starts a watch with no names in it. It does not wait for I/O, and
	// fails with [errors.ErrUnsupported] if this connection cannot watch. A
	// connection may have several watches, which do not affect each other.
	Watch(opts WatchOptions) (Watch, error)
}

// WatchOptions say where a [Watch] reports to.
type WatchOptions struct {
	// Notify receives each batch of settled changes. It returns quickly, may
	// be called from any goroutine, and may call any method of the watch but
	// Close, so the source must hold no lock while it runs.
	Notify func(Changes)
	// Logger, if not nil, receives warnings such as a fall back to polling.
	Logger *slog.Logger
}

// Changes is a batch of changes that happened together. It may name files that
// nobody added or that did not change after all; the engine compares content.
type Changes struct {
	// Files were written, created, removed or replaced.
	Files []string
	// Dirs are folders that gained or lost an entry.
	Dirs []string
	// All says that anything may have changed, as after lost events.
	All bool
}

// A Watch reports changes to the names that were added to it. Additions are
// counted: a name is watched until it has been removed as often as it was
// added. All methods are safe for concurrent use, and do nothing after Close.
type Watch interface {
	// Add watches a file, which need not exist, nor need its folders. If the
	// file is read after Add returns, any change that the read missed is reported.
	Add(ctx context.Context, name string)
	// Remove undoes one Add. It does not wait for I/O.
	Remove(name string)
	// AddDir watches the list of a folder's entries, as Add does a file.
	AddDir(ctx context.Context, dir string)
	// RemoveDir undoes one AddDir.
	RemoveDir(dir string)
	// Status tells what is known of an added file at this instant. It does not
	// wait for Notify, nor for I/O, except that a folder on Windows asks the
	// system for the file's size and times.
	Status(name string) Status
	// Close ends the watch. Once it returns, Notify is not running and is not called again.
	Close() error
}

// Status is what a [Watch] knows of a file.
type Status uint8

const (
	// StatusUnknown means that the watch cannot tell without I/O, as when it polls.
	StatusUnknown Status = iota
	// StatusQuiet means that the file has not changed since Notify was last called for it.
	StatusQuiet
	// StatusChanging means that a write has begun and Notify will be called
	// for it. What was just read from the file may be torn.
	StatusChanging
)
