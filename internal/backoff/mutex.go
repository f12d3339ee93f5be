package backoff

import (
	"runtime"
	"sync"
)

// Each of these waits costs some tens of microseconds of processor time, which outlasts nearly every hold.
const (
	spinsBeforeSleep  = 100
	spinsBeforeYield  = 2
	yieldsBeforeSleep = 300
	pausesPerSpin     = 16
)

// A Mutex is a [sync.Mutex] for a lock that is taken often and held briefly. Its waiters are slow to
// sleep, since a thread that has slept can take milliseconds to get a core again.
type Mutex struct{ sync.Mutex }

// Lock spins before it sleeps, so the goroutine seldom loses its processor.
func (m *Mutex) Lock() {
	if !m.TryLock() && !m.spin(spinsBeforeSleep) {
		m.sleep()
	}
}

// LockYielding is Lock for a worker. It lets other goroutines run while it waits, as the holder
// may be one that is waiting for a processor.
func (m *Mutex) LockYielding() {
	if m.TryLock() || m.spin(spinsBeforeYield) {
		return
	}
	for i := 0; i < yieldsBeforeSleep && parallel.Load(); i++ {
		if runtime.Gosched(); m.TryLock() {
			return
		}
	}
	m.sleep()
}

func (m *Mutex) spin(times int) (locked bool) {
	for i := 0; i < times && parallel.Load(); i++ {
		if pause(pausesPerSpin); m.TryLock() {
			return true
		}
	}
	return false
}

func (m *Mutex) sleep() {
	refresh()
	m.Mutex.Lock()
}
