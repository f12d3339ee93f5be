package driver

import (
	"sync"
	"sync/atomic"

	"github.com/larder-go/larder/tasking"
)

// A spread is one call of Parallel. Its helpers take no slot from the scheduler, so a
// load that arrives starts at once and a part that waits cannot cause a deadlock. They
// stand in for workers that are idle, and leave between two parts when those are not.
type spread struct {
	t       *Attempt
	part    func(i int) error
	count   int64
	next    atomic.Int64
	stopped atomic.Bool
	helpers sync.WaitGroup

	mu       sync.Mutex
	err      error // of the lowest part that failed
	failedAt int64
}

// Parallel runs part for 0 to n-1, here and in the place of idle workers.
func (t *Attempt) Parallel(n int, part func(i int) error) error {
	s := &spread{t: t, part: part, count: int64(n)}
	tasking.Protect(func() error {
		for s.recruit(); s.step(); {
			s.recruit()
		}
		return nil
	}, func(panicked error) {
		defer s.helpers.Wait() // also after Goexit, since the others use the loader's buffers
		s.failLoad(panicked)
	})
	return s.err
}

// idleWorkers is negative if more are borrowed than are idle.
func (d *Driver) idleWorkers() int64 {
	return int64(d.opts.Workers-max(d.scheduler.Stats().Running, 1)) - d.borrowed.Load()
}

func (s *spread) recruit() {
	d := s.t.d
	for range min(d.idleWorkers(), s.count-s.next.Load()-1) {
		d.borrowed.Add(1)
		s.helpers.Add(1)
		go tasking.Protect(func() error {
			for d.idleWorkers() >= 0 && s.step() {
			}
			return nil
		}, func(panicked error) {
			defer s.helpers.Done()
			d.borrowed.Add(-1)
			s.failLoad(panicked)
		})
	}
}

// step runs the next part, and reports whether there was one. Parts begin in order, so
// all below one that fails are run, and the error does not depend on the number of helpers.
func (s *spread) step() bool {
	if s.stopped.Load() {
		return false
	}
	// Before a part is taken, since one that is taken must run: the next may be waiting for it.
	if err := s.t.ctx.Err(); err != nil {
		if s.next.Load() < s.count {
			s.fail(s.count, err)
		}
		return false
	}
	i := s.next.Add(1) - 1
	if i >= s.count {
		return false
	}
	if err := s.part(int(i)); err != nil {
		s.fail(i, err)
	}
	return true
}

// failLoad makes a part's panic, if there was one, the load's error on whichever goroutine it ran.
func (s *spread) failLoad(panicked error) {
	if panicked != nil {
		s.fail(-1, panicked)
		s.t.whileCurrent(func() { s.t.note().fatal = panicked })
	}
}

func (s *spread) fail(i int64, err error) {
	s.stopped.Store(true)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil || i < s.failedAt {
		s.err, s.failedAt = err, i
	}
}
