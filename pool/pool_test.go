package pool_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/pool"
)

// downloads is an owner whose requests weigh 100 bytes each.
type downloads struct{ unloaded []uint64 }

func (d *downloads) Unload(ids []uint64)      { d.unloaded = append(d.unloaded, ids...) }
func (d *downloads) Bytes(ids []uint64) int64 { return 100 * int64(len(ids)) }

func Example() {
	level, owner := pool.New("level-1"), new(downloads)
	first, second := level.Add(owner, 1), level.Add(owner, 2)
	first.Settle(nil)
	fmt.Println(level.Progress())
	second.Settle(errors.New("no such file"))
	fmt.Println(level.Wait(context.Background()))
	level.Unload()
	fmt.Println(owner.unloaded)
	// Output:
	// 0.5
	// no such file
	// [1 2]
}

func TestProgressFallsOnlyWhenTheCallerAdds(t *testing.T) {
	p, owner := pool.New(""), new(downloads)
	var got []float64
	look := func() { got = append(got, p.Progress()) }
	look()
	a, b, c, group := p.Add(owner, 1), p.Add(owner, 2), p.Add(owner, 3), p.AddGroup(owner, 4)
	look()
	a.Settle(nil)
	b.Settle(nil)
	a.Remove()
	look()
	member := group.AddMember(5)
	b.Restart()
	look()
	for _, e := range []*pool.Entry{b, c, group, member} {
		e.Settle(nil)
	}
	look()
	p.Add(owner, 6)
	look()
	if want := []float64{1, 0, 0.5, 0.5, 1, 5.0 / 6}; !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	if got, want := p.Stats(), (pool.Stats{Total: 4, Loading: 1, Bytes: 500}); got != want {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}

func TestWaitEndsWithItsContextOrTheRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, one, two := pool.New(""), new(downloads), new(downloads)
		p.Add(one, 1)
		late := p.Add(two, 1)
		ctx, cancel := context.WithCancel(t.Context())
		results := make(chan error)
		go func() { results <- p.Wait(ctx) }()
		go func() { results <- p.Wait(t.Context()) }()
		synctest.Wait()
		cancel()
		if err := <-results; !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		p.Close()
		late.Settle(errors.New("too late"))
		if err := <-results; err != nil || len(one.unloaded) != 1 || len(two.unloaded) != 1 || p.Add(one, 2) != nil {
			t.Fatalf("after Close: %v, unloaded %v and %v", err, one.unloaded, two.unloaded)
		}
	})
}

// measured is an owner that says how its work stands, and counts who waits.
type measured struct {
	downloads
	work    pool.Work
	waiters atomic.Int32
}

func (m *measured) Work(*pool.Pool) pool.Work { return m.work }

func (m *measured) Attend(context.Context, *pool.Pool) func() {
	m.waiters.Add(1)
	return func() { m.waiters.Add(-1) }
}

func TestWorkNeverFallsByItselfAndIsWholeOnlyAtTheEnd(t *testing.T) {
	p, owner := pool.New(""), new(measured)
	entry := p.Add(owner, 1)
	var got []float64
	for _, fraction := range []float64{0.5, 0.2, 1} {
		owner.work = pool.Work{Fraction: fraction, BytesDone: 1, BytesTotal: 2}
		got = append(got, p.Work().Fraction)
	}
	entry.Settle(nil)
	if !slices.Equal(got, []float64{0.5, 0.5, 0.999}) || p.Work() != (pool.Work{Fraction: 1, BytesDone: 1, BytesTotal: 2}) {
		t.Errorf("got %v, and then %+v", got, p.Work())
	}
}

func TestOwnerHearsOfAWaitThatBeganBeforeItCame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, late := pool.New(""), new(measured)
		p.Add(new(downloads), 1)
		go func() { _ = p.Wait(t.Context()) }()
		synctest.Wait()
		p.Add(late, 1)
		synctest.Wait()
		during := late.waiters.Load()
		p.Unload()
		if synctest.Wait(); during != 1 || late.waiters.Load() != 0 {
			t.Errorf("%d waited, and then %d", during, late.waiters.Load())
		}
	})
}
