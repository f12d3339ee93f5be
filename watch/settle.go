package watch

import (
	"slices"
	"time"
)

const (
	// loneGap is the silence that ends a batch of one change, and burstGap that
	// which ends a larger one, where a little more delay is not felt.
	loneGap  = time.Millisecond
	burstGap = 10 * time.Millisecond
	// linger is how long a batch waits for a save that is visibly under way.
	linger = 20 * time.Millisecond
	// maxGather bounds those waits together, so that a stream of saves is delivered.
	maxGather = 100 * time.Millisecond
	// recheck is how often a silent writer is looked for. Some changes, such as
	// truncating by name, are followed by no close.
	recheck = 100 * time.Millisecond

	maxQuietPeriods = 40
	maxQuietGrowth  = 5
	maxHoldPeriods  = 6
)

type phase uint8

const (
	settled phase = iota // ready to be reported
	unsure               // changed, perhaps by a writer that is still at work
	created              // as unsure, and an empty file has a writer
	open                 // a writer has it open
	missing              // gone, perhaps only for a moment
)

// A change is what has happened to an item since it was last reported.
type change struct {
	phase       phase
	listed      bool      // its folder's list of entries changed with it
	first, last time.Time // of the events; first restarts when a writer is seen to begin
	movedIn     time.Time // of the last event, if that renamed the file into place
	next        time.Time // when the phase is to be reconsidered
	events      uint32
}

// A settler decides when changes are complete and which belong together. It does
// no I/O and reads no clock.
type settler struct {
	opts        Options
	seesCloses  bool
	looksHinder bool // a look at a file in a stream of saves may make one of them fail
	changes     map[item]*change

	due       time.Time // when take is to be called next; zero if nothing is pending
	lastEvent time.Time
	gathering time.Time // since when a settled change has waited for others

	// draft is the latest file to be created that nobody watches. It may be about
	// to be renamed over one that belongs in the batch.
	draft      item
	draftUntil time.Time
}

// note records an event on an item.
func (s *settler) note(it item, op op, listed bool, now time.Time) {
	c := s.touch(it, now)
	c.listed = c.listed || listed
	if op == opMovedIn {
		c.movedIn = now
	}
	switch {
	case op == opRemoved:
		s.enter(c, missing, now)
	case !s.seesCloses:
		s.enter(c, unsure, now)
	case op == opAttributes: // the phase stands
	case op == opCreated:
		s.enter(c, created, now)
	case op == opWritten:
		s.enter(c, open, now)
	default:
		s.enter(c, settled, now)
	}
}

// suspect records that an item may have changed unseen.
func (s *settler) suspect(it item, now time.Time) {
	if c := s.touch(it, now); c.phase != open {
		s.enter(c, unsure, now)
	}
}

// suspectQuiet is suspect for an item that has already had its quiet period.
func (s *settler) suspectQuiet(it item, now time.Time) {
	s.suspect(it, now)
	s.changes[it].next = now
}

// noteBystander records an event on a file that is not watched.
func (s *settler) noteBystander(it item, op op, now time.Time) {
	switch {
	case op == opCreated:
		s.draft, s.draftUntil = it, now.Add(linger)
	case it == s.draft && (op == opClosed || op == opRemoved):
		s.draft, s.draftUntil = item{}, now.Add(loneGap)
		if !s.due.IsZero() {
			s.due = earlier(s.due, s.draftUntil)
		}
	}
}

func (s *settler) touch(it item, now time.Time) *change {
	c := s.changes[it]
	if c == nil {
		c = &change{first: now}
		s.changes[it] = c
	}
	c.last, s.lastEvent, c.movedIn = now, now, time.Time{}
	c.events++
	s.due = earlier(s.due, now.Add(loneGap))
	return c
}

func (s *settler) enter(c *change, p phase, now time.Time) {
	if p == open && c.phase != open && s.seesCloses {
		c.first = now
	}
	c.phase = p
	switch {
	case p == open:
		c.next = earlier(now.Add(recheck), s.endOfHold(c))
	case p == missing:
		c.next = now.Add(s.opts.Grace)
	case s.seesCloses:
		c.next = now.Add(linger)
	default:
		c.next = earlier(now.Add(s.quietFor(c)), s.endOfUnrest(c))
	}
}

// quietFor is how long a file must be left alone. Where looks hinder, that grows with the time for which it
// has been changing, so that a stream of saves at uneven intervals is not looked at in every longer gap.
func (s *settler) quietFor(c *change) time.Duration {
	if s.looksHinder {
		return min(s.opts.Quiet+c.last.Sub(c.first), maxQuietGrowth*s.opts.Quiet)
	}
	return s.opts.Quiet
}

// endOfUnrest is when a file that is never left alone is looked at all the same.
func (s *settler) endOfUnrest(c *change) time.Time {
	if s.looksHinder {
		return c.first.Add(maxHoldPeriods * s.opts.MaxHold)
	}
	return c.first.Add(maxQuietPeriods * s.opts.Quiet)
}

func (s *settler) endOfHold(c *change) time.Time {
	return earlier(c.last.Add(s.opts.MaxHold), c.first.Add(maxHoldPeriods*s.opts.MaxHold))
}

// A doubt is a change whose phase only a look at the file can end.
type doubt struct {
	item
	events  uint32 // of the change when the doubt arose
	movedIn time.Time
	finding finding
}

// doubts settles the changes whose time is up, and lists those that need a look.
func (s *settler) doubts(now time.Time) (doubts []doubt) {
	for it, c := range s.changes {
		switch {
		case c.phase == settled || now.Before(c.next):
		case c.phase == missing, it == item{}, c.phase == open && !now.Before(s.endOfHold(c)):
			c.phase = settled
		default:
			doubts = append(doubts, doubt{item: it, events: c.events, movedIn: c.movedIn})
		}
	}
	return doubts
}

// resolve applies what was found, except where a later event knows better.
func (s *settler) resolve(doubts []doubt, now time.Time) {
	for _, d := range doubts {
		c, found := s.changes[d.item], d.finding
		switch {
		case c.events != d.events && (s.seesCloses || now.Before(c.next)):
		case found.absent:
			s.enter(c, missing, now)
		case found.restless && now.Before(s.endOfUnrest(c)):
			c.last = now
			s.enter(c, unsure, now)
		case found.writer == writerPresent,
			c.phase == created && found.empty,
			c.phase == open && found.writer == writerUnknown:
			if s.enter(c, open, now); !now.Before(s.endOfHold(c)) {
				c.phase = settled
			}
		default:
			c.phase = settled
		}
	}
}

// take removes and returns the settled changes, unless more are about to join
// them, and sets the next due time.
func (s *settler) take(now time.Time, isAdded func(item) bool) Changes {
	ready := 0
	gap := loneGap
	wait := s.draftUntil
	s.due = time.Time{}
	for it, c := range s.changes {
		added := isAdded(it)
		if c.phase == settled {
			if added {
				ready++
			}
			s.gathering = earlier(s.gathering, now)
			continue
		}
		s.due = earlier(s.due, c.next)
		if c.phase != open && c.next.Sub(now) <= linger {
			wait = later(wait, c.next)
		}
		if added || c.phase != missing {
			wait = later(wait, c.last.Add(linger))
		}
	}
	if s.gathering.IsZero() {
		return Changes{}
	}
	if ready > 1 {
		gap = burstGap
	}
	wait = earlier(later(wait, s.lastEvent.Add(gap)), s.gathering.Add(maxGather))
	if now.Before(wait) {
		s.due = earlier(s.due, wait)
		return Changes{}
	}
	s.gathering = time.Time{}
	return s.takeSettled(isAdded)
}

func (s *settler) takeSettled(isAdded func(item) bool) (batch Changes) {
	for it, c := range s.changes {
		if c.phase != settled {
			continue
		}
		delete(s.changes, it)
		batch.All = batch.All || it == item{}
		if it.base != "" && isAdded(it) {
			batch.Files = append(batch.Files, it.name())
		}
		if (it.base == "" || c.listed) && isAdded(item{dir: it.dir}) {
			batch.Dirs = append(batch.Dirs, it.dir)
		}
	}
	if len(s.changes) == 0 {
		s.changes = map[item]*change{} // a map never shrinks, and ranging over it costs its peak size
	}
	slices.Sort(batch.Files)
	slices.Sort(batch.Dirs)
	batch.Dirs = slices.Compact(batch.Dirs)
	return batch
}

// earlier treats a zero a as never.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
