package delivery

import (
	"errors"
	"log/slog"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestValuesOfAKeyComeInOrderThoughAListenerAddsMoreOrExits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var o Ordered[string, int]
		o.Log = slog.New(slog.DiscardHandler)
		var got []int
		o.Add(func(v int) {
			if v == 1 && o.Queue("a", 2) == nil {
				runtime.Goexit()
			}
		})
		o.Add(func(v int) { got = append(got, v) })
		go o.Queue("a", 1)()
		if synctest.Wait(); !slices.Equal(got, []int{1, 2}) || o.Queue("a", 3) == nil {
			t.Errorf("got %v, or the key stayed busy", got)
		}
	})
}

type counter struct {
	version atomic.Uint64
	pins    atomic.Int32
}

func (c *counter) Version() uint64           { return c.version.Load() }
func (c *counter) Explain(cause error) error { return errors.Join(errors.New("explained"), cause) }

func (c *counter) Pin() (any, uint64, func()) {
	c.pins.Add(1)
	v := c.Version()
	return v, v, func() { c.pins.Add(-1) }
}

func TestSubscriberSkipsToTheNewestAndCanBeWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var hub Hub
		var feed counter
		s, calls := NewSubscription(&feed), make(chan any)
		hub.Set(s, func(v any) {
			if calls <- v; v == uint64(4) {
				panic("boom")
			}
		})
		for range 3 {
			feed.version.Add(1)
			hub.Notify(s)
			synctest.Wait()
		}
		if got := []any{<-calls, <-calls}; !slices.Equal(got, []any{uint64(1), uint64(3)}) {
			t.Errorf("got %v", got)
		}
		feed.version.Add(1)
		hub.Notify(s)
		synctest.Wait()
		wait := hub.Waiter(s)
		go func() { <-calls }()
		if wait(); hub.Failure(s) == nil || feed.pins.Load() != 0 {
			t.Errorf("failure %v, with %d pins", hub.Failure(s), feed.pins.Load())
		}
	})
}
