package watch

import (
	"log/slog"
	"time"
)

// Options are the settings of a [Watcher]. Nil and the zero value are good defaults.
type Options struct {
	// Poll, if positive, makes the watcher look at the files this often and use
	// no events. Folders that are polled for want of a watch are looked at twice a second.
	Poll time.Duration
	// Portable uses fsnotify and a quiet period on Linux, as on macOS. Other systems ignore it.
	Portable bool
	// Confined does not follow symbolic links that are absolute or leave the root.
	Confined bool
	// Quiet is how long a file must be left alone where the system does not say
	// that its writer has finished. The default is 50 ms. A file that is never
	// left alone is reported after forty such periods. On Windows, where a look can
	// hinder a save, the period grows up to fivefold while a file keeps changing,
	// and such a file is reported after six times MaxHold.
	Quiet time.Duration
	// Grace is how long a file may be missing before that is reported. The default is 200 ms.
	Grace time.Duration
	// MaxHold is how long after its last write a file that is still open is held
	// back on Linux and Windows. The default is 5 s. One that is written without end is
	// reported after six such periods.
	MaxHold time.Duration
	// Logger, if not nil, receives one warning if the watcher has to poll.
	Logger *slog.Logger
}

func (o *Options) withDefaults() Options {
	var filled Options
	if o != nil {
		filled = *o
	}
	filled.Quiet = positiveOr(filled.Quiet, 50*time.Millisecond)
	filled.Grace = positiveOr(filled.Grace, 200*time.Millisecond)
	filled.MaxHold = positiveOr(filled.MaxHold, 5*time.Second)
	if filled.Logger == nil {
		filled.Logger = slog.New(slog.DiscardHandler)
	}
	return filled
}

func positiveOr(d, fallback time.Duration) time.Duration {
	if d > 0 {
		return d
	}
	return fallback
}

// Changes is a batch of changes that happened together. The lists are sorted.
// A name may be listed although its content is the same as before.
type Changes struct {
	// Files are added names that were written, created, removed or replaced.
	Files []string
	// Dirs are added folders that gained or lost an entry other than a temporary file.
	Dirs []string
	// All says that events were lost, so that anything may have changed.
	All bool
}

// Status is what a [Watcher] knows of a file.
type Status uint8

const (
	// StatusUnknown means that the watcher cannot tell: the file is not added, is
	// polled, or is watched on a system whose events arrive with a delay.
	StatusUnknown Status = iota
	// StatusQuiet means that every change to the file has been reported.
	StatusQuiet
	// StatusChanging means that a change has begun, and that a report of it will
	// follow. What was just read from the file may be torn.
	StatusChanging
)
