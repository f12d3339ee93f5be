package pool

import (
	"cmp"
	"slices"
)

// An Owner serves requests, which it knows by numbers of its choosing. It must
// be comparable. A pool calls it with no lock held, perhaps concurrently, and
// perhaps for requests that have just ended.
type Owner interface {
	// Unload ends the requests.
	Unload(ids []uint64)
	// Bytes returns the size of what the requests hold.
	Bytes(ids []uint64) int64
}

// An Entry is a request's place in a pool, for its [Owner] to report through.
// Its methods are safe for concurrent use, never call an Owner, and do nothing
// once the entry has left the pool.
type Entry struct {
	pool *Pool
	id   uint64

	// Guarded by the pool's lock.
	index int32
	owner uint16
	state entryState
	group bool
}

type entryState uint8

const (
	removed entryState = iota
	loading
	loaded
	failed
)

func compareEntries(a, b *Entry) int { return cmp.Compare(a.id, b.id) }

// Add enters a request that is loading. It returns nil if the pool is closed.
func (p *Pool) Add(owner Owner, id uint64) *Entry { return p.add(owner, id, false) }

// AddGroup enters a request for requests that are not known yet, such as a
// folder's files. It counts as one itself only until it succeeds. It returns
// nil if the pool is closed.
func (p *Pool) AddGroup(owner Owner, id uint64) *Entry { return p.add(owner, id, true) }

func (p *Pool) add(owner Owner, id uint64, group bool) *Entry {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil
	}
	index := slices.Index(p.owners, owner)
	if index < 0 {
		index = len(p.owners)
		p.owners = append(p.owners, owner)
		p.changed.Send()
	}
	p.shown, p.worked = 0, 0
	p.additions++
	return p.addLocked(&Entry{id: id, owner: uint16(index), group: group})
}

// AddMember enters a request that a group has found. Progress does not fall for
// it. It returns nil if the group has left the pool.
func (e *Entry) AddMember(id uint64) *Entry {
	p := e.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if e.state == removed {
		return nil
	}
	return p.addLocked(&Entry{id: id, owner: e.owner})
}

func (p *Pool) addLocked(e *Entry) *Entry {
	e.pool, e.index = p, int32(len(p.entries))
	p.entries = append(p.entries, e)
	p.moveLocked(e, loading, nil)
	return e
}

// Pool returns the pool that the entry was added to.
func (e *Entry) Pool() *Pool { return e.pool }

// Settle gives the request's outcome: nil for success. A later call replaces it.
func (e *Entry) Settle(err error) {
	if err != nil {
		e.move(failed, err)
	} else {
		e.move(loaded, nil)
	}
}

// Restart says that a settled request is loading again.
func (e *Entry) Restart() { e.move(loading, nil) }

// Remove takes the request out of the pool.
func (e *Entry) Remove() { e.move(removed, nil) }

func (e *Entry) move(to entryState, err error) {
	p := e.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if e.state == removed {
		return
	}
	p.moveLocked(e, to, err)
	if to != removed {
		return
	}
	last := len(p.entries) - 1
	p.entries[e.index] = p.entries[last]
	p.entries[e.index].index = e.index
	p.entries[last] = nil
	p.entries = p.entries[:last]
	p.departed++
	if p.loading == 0 {
		p.departed = 0
	}
	if last == 0 {
		p.entries, p.owners = nil, nil
	}
}

func (p *Pool) moveLocked(e *Entry, to entryState, err error) {
	p.countLocked(e, -1)
	delete(p.failures, e)
	e.state = to
	p.countLocked(e, 1)
	if err != nil {
		if p.failures == nil {
			p.failures = make(map[*Entry]error)
		}
		p.failures[e] = err
	}
	if p.loading == 0 {
		p.shown, p.worked = 1, 1
		p.changed.Send()
	}
}

func (p *Pool) countLocked(e *Entry, n int) {
	switch {
	case e.state == loading:
		p.loading += n
	case e.state == loaded && e.group:
		p.listed += n
	}
}
