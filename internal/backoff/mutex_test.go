package backoff

import (
	"runtime"
	"sync"
	"testing"
)

func TestMutexExcludesHoweverItIsTaken(t *testing.T) {
	for _, processors := range []int{1, 4} {
		useProcessors(t, processors)
		refresh()
		const rounds = 2000
		var m Mutex
		var wg sync.WaitGroup
		count := 0
		locks := []func(){m.Lock, m.Lock, m.LockYielding, m.LockYielding}
		for _, lock := range locks {
			wg.Go(func() {
				for i := range rounds {
					lock()
					before := count
					if i == rounds/2 { // outlasts every waiter's patience
						for range 2 * yieldsBeforeSleep {
							runtime.Gosched()
						}
					}
					count = before + 1
					m.Unlock()
				}
			})
		}
		if wg.Wait(); count != rounds*len(locks) {
			t.Errorf("%d processors: count = %d, want %d", processors, count, rounds*len(locks))
		}
	}
}
