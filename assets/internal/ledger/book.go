// Package ledger is the engine's side of pools and trackers: what each is still
// owed, and how much work that stands for. The caller's lock guards all of it.
package ledger

import (
	"cmp"
	"maps"
	"slices"

	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// A Book keeps, for each pool and tracker, its requests that have yet to settle,
// oldest first. S is what a request is for.
type Book[S any] struct {
	// PoolOwner and TrackerOwner are the engine as pools and trackers see it.
	PoolOwner    pool.Owner
	TrackerOwner tasking.Attendant
	// Gone reports that a subject has ended.
	Gone func(*S) bool

	accounts map[*pool.Pool]*Account[S]
	trackers map[*tasking.Tracker]*backlog[S]
	shared   map[*Share[S]]*accounts[S] // a share's accounts but for its first
}

// A Ticket is one request's place in its pool and trackers. The zero Ticket has none.
type Ticket[S any] struct {
	entry *pool.Entry
	debts *debt[S]
}

// A debt is an outcome that a pool or tracker has yet to be told.
type debt[S any] struct {
	subject    *S // nil for a group's listing
	backlog    *backlog[S]
	prev, next *debt[S] // in the backlog
	sibling    *debt[S] // in the ticket
}

type backlog[S any] struct {
	tracker     *tasking.Tracker // or else
	pool        *pool.Pool
	first, last *debt[S]
	listings    int
	attendants  []*func(*S)
}

// Pool returns the ticket's pool, or nil.
func (t *Ticket[S]) Pool() *pool.Pool {
	if t.entry == nil {
		return nil
	}
	return t.entry.Pool()
}

// Wanted reports that somebody is to be told of the request's outcomes.
func (t *Ticket[S]) Wanted() bool { return t.entry != nil || t.debts != nil }

// Enter puts a request in a pool, in place of any other, and reports false if that is closed.
func (b *Book[S]) Enter(t *Ticket[S], p *pool.Pool, id uint64) bool {
	return t.Pool() == p || b.enter(t, p.Add(b.PoolOwner, id), id)
}

// EnterGroup is Enter for a request that stands for others yet to be found.
func (b *Book[S]) EnterGroup(t *Ticket[S], p *pool.Pool, id uint64) bool {
	return b.enter(t, p.AddGroup(b.PoolOwner, id), id)
}

// EnterMember puts a request in the pool of the group that found it, if there is one.
func (b *Book[S]) EnterMember(t, group *Ticket[S], id uint64) {
	if group.entry != nil {
		b.enter(t, group.entry.AddMember(id), id)
	}
}

func (b *Book[S]) enter(t *Ticket[S], entry *pool.Entry, id uint64) bool {
	if entry == nil {
		return false
	}
	b.LeavePool(t)
	t.entry = entry
	a := b.accountOf(entry.Pool())
	if a.entries++; a.entries == 1 {
		a.since = id
	}
	return true
}

func (b *Book[S]) accountOf(p *pool.Pool) *Account[S] {
	a := b.accounts[p]
	if a == nil {
		if b.accounts == nil {
			b.accounts = map[*pool.Pool]*Account[S]{}
		}
		a = &Account[S]{backlog: &backlog[S]{pool: p}}
		b.accounts[p] = a
	}
	return a
}

// Expect notes that t's pool, and some more trackers, wait for an outcome of subject.
func (b *Book[S]) Expect(t *Ticket[S], subject *S, trackers []*tasking.Tracker) {
	if t.entry != nil && t.poolDebt() == nil {
		t.entry.Restart()
		b.accounts[t.Pool()].add(t, subject)
	}
	for _, tracker := range trackers {
		tracker.AddFrom(b.TrackerOwner)
		b.backlogOf(tracker).add(t, subject)
	}
}

func (b *Book[S]) backlogOf(t *tasking.Tracker) *backlog[S] {
	if b.trackers[t] == nil {
		if b.trackers == nil {
			b.trackers = map[*tasking.Tracker]*backlog[S]{}
		}
		b.trackers[t] = &backlog[S]{tracker: t}
	}
	return b.trackers[t]
}

// Settle gives t's pool and trackers an outcome. The pool may be given another later.
func (b *Book[S]) Settle(t *Ticket[S], err error) {
	if t.entry != nil {
		t.entry.Settle(err)
	}
	for ; t.debts != nil; t.debts = t.debts.sibling {
		l := t.debts.backlog
		if l.remove(t.debts); l.tracker != nil {
			l.tracker.Done(err)
			b.forgetIfIdle(l)
		}
	}
}

// LeavePool takes a request out of its pool, if it has one.
func (b *Book[S]) LeavePool(t *Ticket[S]) {
	if t.entry == nil {
		return
	}
	if link := t.poolDebt(); link != nil {
		(*link).backlog.remove(*link)
		*link = (*link).sibling
	}
	a := b.accounts[t.Pool()]
	if a.entries--; a.entries == 0 {
		a.unexplored, b.accounts[t.Pool()] = nil, &Account[S]{backlog: a.backlog} // its waiters stay, in case more come
		b.forgetIfIdle(a.backlog)
	}
	t.entry.Remove()
	t.entry = nil
}

func (t *Ticket[S]) poolDebt() **debt[S] {
	for link := &t.debts; *link != nil; link = &(*link).sibling {
		if (*link).backlog.tracker == nil {
			return link
		}
	}
	return nil
}

// Pools returns the pools that have requests, by name and then by age.
func (b *Book[S]) Pools() []*pool.Pool {
	pools := slices.SortedFunc(maps.Keys(b.accounts), func(p, q *pool.Pool) int {
		return cmp.Or(cmp.Compare(p.Name(), q.Name()), cmp.Compare(b.accounts[p].since, b.accounts[q].since))
	})
	return slices.DeleteFunc(pools, func(p *pool.Pool) bool { return b.accounts[p].entries == 0 })
}

// AttendPool calls follow with the subject of the pool's oldest request that has yet
// to settle, or nil: now, whenever that changes, and with nil when leave is called.
func (b *Book[S]) AttendPool(p *pool.Pool, follow func(*S)) (leave func()) {
	return b.attend(b.accountOf(p).backlog, follow)
}

// AttendTracker is AttendPool for a tracker.
func (b *Book[S]) AttendTracker(t *tasking.Tracker, follow func(*S)) (leave func()) {
	return b.attend(b.backlogOf(t), follow)
}

func (b *Book[S]) attend(l *backlog[S], follow func(*S)) (leave func()) {
	l.attendants = append(l.attendants, &follow)
	follow(l.oldest())
	return func() {
		l.attendants = slices.DeleteFunc(l.attendants, func(other *func(*S)) bool { return other == &follow })
		follow(nil)
		b.forgetIfIdle(l)
	}
}

func (b *Book[S]) forgetIfIdle(l *backlog[S]) {
	switch {
	case l.first != nil || len(l.attendants) > 0:
	case l.tracker != nil:
		delete(b.trackers, l.tracker)
	case b.accounts[l.pool].entries == 0:
		delete(b.accounts, l.pool)
	}
}

func (l *backlog[S]) oldest() *S {
	if l.first == nil {
		return nil
	}
	return l.first.subject
}

func (l *backlog[S]) add(t *Ticket[S], subject *S) {
	d := &debt[S]{subject: subject, backlog: l, prev: l.last, sibling: t.debts}
	if t.debts, l.last = d, d; subject == nil {
		l.listings++
	}
	if d.prev != nil {
		d.prev.next = d
	} else {
		l.setFirst(d)
	}
}

func (l *backlog[S]) remove(d *debt[S]) {
	if d.subject == nil {
		l.listings--
	}
	if d.next != nil {
		d.next.prev = d.prev
	} else {
		l.last = d.prev
	}
	if d.prev != nil {
		d.prev.next = d.next
	} else {
		l.setFirst(d.next)
	}
}

func (l *backlog[S]) setFirst(d *debt[S]) {
	l.first = d
	for _, follow := range l.attendants {
		(*follow)(l.oldest())
	}
}
