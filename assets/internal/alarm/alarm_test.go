package alarm

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestAlarmsWithinAGrainRingTogetherAndCanBeMovedOrCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var rung []string
		start := time.Now()
		c := Clock[string]{Ring: func(due func(func(string) bool)) {
			mu.Lock()
			defer mu.Unlock()
			rung = append(rung, fmt.Sprint(time.Since(start), slices.Sorted(due)))
		}}
		mu.Lock()
		for key, ms := range map[string]time.Duration{"a": 60, "b": 100, "moved": 70, "cancelled": 10} {
			c.Set(key, start.Add(ms*time.Millisecond), 50*time.Millisecond)
		}
		c.Set("moved", start.Add(123*time.Millisecond), 0)
		c.Cancel("cancelled")
		mu.Unlock()
		time.Sleep(time.Second)
		mu.Lock()
		defer mu.Unlock()
		if want := []string{"100ms [a b]", "123ms [moved]"}; !slices.Equal(rung, want) || len(c.at)+len(c.times) > 0 {
			t.Errorf("got %q", rung)
		}
	})
}
