package remotepack

import (
	"context"
	"time"

	"github.com/larder-go/larder/datasource/internal/remote"
)

const (
	// gatherFor is how long the first wanted piece waits for its neighbours to be wanted too.
	gatherFor  = 2 * time.Millisecond
	maxFlights = 32
)

// An arrival is the wait for one piece.
type arrival struct {
	done chan struct{}
	data []byte // set, like err, before done is closed
	err  error

	// Guarded by version.mu.
	waiters int
	flying  bool
}

// get returns a piece's bytes, which must not be changed.
func (v *version) get(ctx context.Context, p *piece) ([]byte, error) {
	if data := v.atHand(p); data != nil {
		return data, nil
	}
	v.mu.Lock()
	if data := v.pack.memory.get(p.key); data != nil { // it has arrived since
		v.mu.Unlock()
		return data, nil
	}
	if p.kept = false; p.arrival == nil {
		p.arrival, v.queue = &arrival{done: make(chan struct{})}, append(v.queue, p)
	}
	a := p.arrival
	a.waiters++
	gather := !a.flying && !v.gathering
	v.gathering = v.gathering || gather
	v.mu.Unlock()
	if gather {
		v.pack.spawn(func() error { remote.Sleep(v.pack.file.Life(), gatherFor); return nil }, func(error) { v.dispatch(true) })
	}
	select {
	case <-a.done:
		return a.data, a.err
	case <-ctx.Done():
		v.mu.Lock()
		defer v.mu.Unlock()
		a.waiters--
		return nil, ctx.Err()
	}
}

func (v *version) atHand(p *piece) []byte {
	if data := v.pack.memory.get(p.key); data != nil || v.shelf == nil {
		return data
	}
	v.mu.Lock()
	suspect := p.suspect
	v.mu.Unlock()
	if !suspect {
		if data, _ := v.shelf.Get(p.key); int64(len(data)) == p.size {
			return data
		}
	}
	return nil
}

// dispatch starts flights for the wanted pieces, oldest first, which is the order of their priority.
func (v *version) dispatch(gathered bool) {
	var flights [][]*piece
	v.mu.Lock()
	v.gathering = v.gathering && !gathered
	for ; !v.gathering && len(v.queue) > 0 && v.flights < maxFlights; v.queue = v.queue[1:] {
		switch p := v.queue[0]; {
		case p.arrival == nil || p.arrival.flying:
		case p.arrival.waiters == 0:
			p.arrival = nil
		default:
			flights = append(flights, v.claimLocked(v.planLocked(p)))
		}
	}
	v.mu.Unlock()
	for _, pieces := range flights {
		f := &flight{version: v, pieces: pieces}
		v.pack.spawn(f.fly, f.land)
	}
}

func (v *version) claimLocked(pieces []*piece) []*piece {
	v.flights++
	for _, p := range pieces {
		if p.arrival == nil {
			p.arrival = &arrival{done: make(chan struct{})}
		}
		p.arrival.flying = true
	}
	return pieces
}

// settle ends the wait for a piece that a flight has claimed.
func (v *version) settle(p *piece, data []byte, err error) {
	v.mu.Lock()
	a := p.arrival
	if p.arrival = nil; err == nil {
		v.pack.memory.put(p.key, data)
		p.kept, p.suspect = v.shelf != nil, false
	}
	v.mu.Unlock()
	a.data, a.err = data, err
	close(a.done)
}

// distrust forgets the copies of an entry that turned out damaged, which may be of another version.
func (v *version) distrust(e *entry) {
	v.doubted.Store(true)
	for _, p := range e.pieces {
		v.mu.Lock()
		v.pack.memory.put(p.key, nil)
		p.kept, p.suspect = false, true
		v.mu.Unlock()
		if v.shelf != nil {
			v.shelf.Delete(p.key)
		}
	}
}
