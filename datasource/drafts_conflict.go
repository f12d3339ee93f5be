package datasource

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

// ErrConflict reports that a file changed under its draft, so that saving would lose that change.
var ErrConflict = errors.New("the file changed under the draft")

// recheckDelay is the pause before another look at a file that was locked or out of reach.
const recheckDelay = time.Second

// conflicts is the part of a Drafts that looks for them. Its lock guards all but reports.
type conflicts struct {
	reports    atomic.Uint64       // by the base's watch
	suspects   map[string]struct{} // drafts whose files are to be looked at
	checking   bool                // the goroutine that does so is running
	postponed  map[string]struct{} // suspects that could not be read for now
	recheck    *time.Timer         // makes them suspects again
	onConflict func(name string)
}

// OnConflict replaces the function that is told when a file changes under its draft, and again
// at each further change; nil is none. Over a base that cannot watch, or in a file that
// may not be read, a conflict shows only at Set or Save.
//
// f is called on a goroutine of d's, one call at a time, with no lock held. It may call
// any method but Close, and is not running once Close has returned.
func (d *Drafts) OnConflict(f func(name string)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.onConflict = f
}

func (d *Drafts) watchFile(ctx context.Context, name string) {
	if d.baseWatch != nil {
		d.baseWatch.Add(ctx, name)
	}
}

func (d *Drafts) unwatchFile(name string) {
	if d.baseWatch != nil {
		d.baseWatch.Remove(name)
	}
}

// suspect takes the base's changes. It must return quickly, so the reading is left to check.
func (d *Drafts) suspect(c Changes) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.reports.Add(1)
	for _, name := range c.Files {
		d.suspectLocked(name)
	}
	if c.All {
		for name := range d.drafts {
			d.suspectLocked(name)
		}
	}
}

func (d *Drafts) suspectLocked(name string) {
	if d.drafts[name] == nil {
		return
	}
	if d.suspects == nil {
		d.suspects = map[string]struct{}{}
	}
	d.suspects[name] = struct{}{}
	if !d.checking {
		d.checking = true
		d.checker.Go(d.checkSuspects)
	}
}

func (d *Drafts) checkSuspects() {
	for {
		d.mu.Lock()
		names := d.suspects
		d.suspects, d.checking = nil, len(names) > 0
		d.mu.Unlock()
		if len(names) == 0 {
			return
		}
		for name := range names {
			d.check(name)
		}
	}
}

// check looks at a draft's file, and tells of a conflict that is news.
func (d *Drafts) check(name string) {
	d.mu.RLock()
	dr, at := d.drafts[name], d.clock.Add(1)
	d.mu.RUnlock()
	if dr == nil {
		return
	}
	found, err := stateIn(d.ctx, d.base, name)
	if errors.Is(err, ErrNotFile) {
		found, err = fileState{kind: stateNotFile}, nil
	}

	var tell func(string)
	d.mu.Lock()
	switch {
	case d.drafts[name] != dr, d.saving[name] != nil: // a save has the file looked at when it ends
	case d.seen[name].at > at: // a save has ended since, and what was found may be from before it
		d.suspectLocked(name)
	case errors.Is(err, ErrTryAgain):
		d.postponeLocked(name)
	case err == nil: // Save gives any other error
		if dr.note(found); dr.inConflict() && dr.told != found {
			dr.told, tell = found, d.onConflict
		}
	}
	d.mu.Unlock()
	if tell != nil {
		tell(name)
	}
}

func (d *Drafts) postponeLocked(name string) {
	if d.postponed == nil {
		d.postponed = map[string]struct{}{}
		d.recheck = time.AfterFunc(recheckDelay, func() {
			d.mu.Lock()
			defer d.mu.Unlock()
			for name := range d.postponed {
				d.suspectLocked(name)
			}
			d.postponed = nil
		})
	}
	d.postponed[name] = struct{}{}
}
